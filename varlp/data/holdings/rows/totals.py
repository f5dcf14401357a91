"""Rows that repeat other rows: lots beneath their own sum, and totals that no word gives away."""

import math
import re

import numpy as np

from varlp.arrays import Floats
from varlp.data.files.cells.grid import quoted
from varlp.data.holdings.rows.kinds import LIKE_TOTALS
from varlp.data.holdings.rows.positions import Position
from varlp.data.holdings.typed import LIST

_GROUP = re.compile(
    r"(?i)^$|^sum$|^nav$|(equity|equities|stocks|shares|funds|bonds)$|etfs|account|portfolio|depot"
)
_ALL_ACCOUNTS = re.compile(r"(?i)(all|combined|consolidated|aggregated?)( (accounts?|portfolios?))?")
_LOT = re.compile(r"(?i)(tax )?lot( ?\d+)?")


def without_repeats(positions: list[Position]) -> list[Position]:
    """One table's rows, less the lots that repeat a row, and with every total marked as one."""
    if not positions or positions[0].table.sheet.grid.title == LIST:
        return positions
    positions = _without_repeated_lots(positions)
    _mark_all_accounts(positions)
    if not any(position.kind == "cash" for position in positions):
        for position in positions:
            if re.fullmatch(r"(?i)total cash|cash total", position.label):
                position.kind = "cash"
    counted = [each for each in positions if each.kind != "total" and not math.isnan(each.size)]
    if counted and not _are_whole_weights(counted):
        _mark_unlabelled_totals(counted)
    return positions


def _mark_all_accounts(positions: list[Position]) -> None:
    """The rows for all the accounts together are totals, if each account's own rows are listed too."""
    combined = [each for each in positions if _ALL_ACCOUNTS.fullmatch(each.cell("account"))]
    single = {each.label for each in positions if not _ALL_ACCOUNTS.fullmatch(each.cell("account"))}
    for position in combined:
        if position.label in single:
            position.kind = "total"


def _without_repeated_lots(positions: list[Position]) -> list[Position]:
    """Drop the lots that are listed beneath their own sum: those marked "Lot", and those with no ticker."""
    kept: list[Position] = []
    at = 0
    while at < len(positions):
        position = positions[at]
        kept.append(position)
        at += 1
        if position.kind in ("ticker", "contract") and not _is_marked_lot(position):
            stop = at
            while stop < len(positions) and _may_be_lot_of(position, positions[stop]):
                stop += 1
            at += _rows_adding_up_to(position, np.array([lot.size for lot in positions[at:stop]]))
    return kept


def _is_marked_lot(position: Position) -> bool:
    return any(map(_LOT.fullmatch, position.table.sheet.rows[position.row]))


def _may_be_lot_of(summary: Position, lot: Position) -> bool:
    return (lot.kind == "other" and not lot.label) or (_is_marked_lot(lot) and lot.label == summary.label)


def _mark_unlabelled_totals(positions: list[Position]) -> None:
    """A row with no ticker and no price may be the sum of the rows just above or just below it.

    Round amounts add up by chance, so one of them also takes a name such as "Equities", or a table in
    which every such row is a sum, as sectors are. Otherwise the table is refused.
    """
    sizes = np.array([each.size for each in positions])
    is_suspect = np.array(
        [(each.kind == "other" or each.label in LIKE_TOTALS) and not each.price > 0 for each in positions]
    )
    spans = {}  # how many rows each suspect is the sum of
    for at in np.flatnonzero(is_suspect).tolist():
        runs = [sizes[:at][::-1], sizes[at + 1 :]]
        runs += [sizes[:at][~is_suspect[:at]][::-1], sizes[at:][~is_suspect[at:]]]  # around subtotals
        spans[at] = max(_rows_adding_up_to(positions[at], run) for run in runs)
    all_are_sums = len(spans) > 1 and all(spans.values())
    are_subtotals = all_are_sums and max(spans.values()) > 1
    for at, span in spans.items():
        position = positions[at]
        is_group = bool(_GROUP.search(position.label))
        is_round = float(f"{position.size:.3g}") == position.size
        is_group_of_one = (
            span == 1 and is_group and position.kind == "other" and math.isnan(position.quantity)
        )
        if are_subtotals or is_group_of_one or (span > 1 and (is_group or not is_round)):
            position.kind = "total"
        elif span > 1 or (all_are_sums and np.ptp(sizes[is_suspect])):  # equal amounts are common
            raise position.table.sheet.grid.fault(
                f"{quoted(position.label)} on {position.place} equals the sum of the rows next to it; "
                "remove it if it is a total, or else give it a ticker."
            )
    if sums := [at for at in spans if positions[at].kind == "total"]:
        _mark_cash_subtotal(positions, sums)


def _mark_cash_subtotal(positions: list[Position], sums: list[int]) -> None:
    """Where groups of stocks have unlabelled sums above or below them, the cash may have one too."""
    cash = [each for each in positions if each.kind == "cash"]
    if sums == [len(positions) - 1] or len(cash) < 2:  # a grand total says nothing of groups
        return
    total, *parts = cash if sums[0] == 0 or positions[0].kind == "cash" else cash[::-1]
    is_sum = _rows_adding_up_to(total, np.array([each.size for each in parts])) == len(parts)
    if is_sum and math.isnan(total.quantity):
        total.kind = "total"


def _are_whole_weights(positions: list[Position]) -> bool:
    """Weights that add up to 100% have no total among them."""
    whole = sum(position.size for position in positions)
    may_be_weights = positions[0].table.size_role in ("weight", "amount")
    return may_be_weights and any(math.isclose(whole, one, rel_tol=0.01) for one in (1, 100))


def _rows_adding_up_to(total: Position, sizes: Floats) -> int:
    """How many of the first ``sizes`` add up to ``total``, but for rounding; 0 if no count does."""
    rounding = 5e-3 if total.table.size_role == "weight" else 2e-4
    matches = np.flatnonzero(np.abs(np.cumsum(sizes) - total.size) < rounding * abs(total.size))
    return int(matches[0]) + 1 if len(matches) else 0
