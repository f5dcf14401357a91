"""Rows that repeat other rows: lots beneath their own sum, and totals that no word gives away."""

import math
import re
from itertools import takewhile

import numpy as np

from varlp.arrays import Floats
from varlp.data.holdings.positions import LIKE_TOTALS, Position
from varlp.data.holdings.tickers import TickerIndex

_GROUP = re.compile(
    r"(?i)^$|^sum$|^nav$|equit(y|ies)$|stocks$|shares$|etfs|funds$|bonds$|account|portfolio|depot"
)


def without_repeats(positions: list[Position], index: TickerIndex) -> list[Position]:
    """One table's rows, less the lots that repeat a row, and with every total marked as one."""
    positions = _without_repeated_lots(positions)
    _use_labelled_totals(positions, index)
    _mark_unlabelled_totals(positions)
    return positions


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
            at += _rows_adding_up_to(position.size, np.array([lot.size for lot in positions[at:stop]]))
    return kept


def _is_marked_lot(position: Position) -> bool:
    return any(
        re.fullmatch(r"(?i)(tax )?lot( ?\d+)?", cell) for cell in position.table.sheet.rows[position.row]
    )


def _may_be_lot_of(summary: Position, lot: Position) -> bool:
    return (lot.kind == "other" and not lot.label) or (_is_marked_lot(lot) and lot.label == summary.label)


def _use_labelled_totals(positions: list[Position], index: TickerIndex) -> None:
    """ "AAPL Total" names the blank rows above it, as in a pivot table. "Total cash" may be the only cash."""
    has_cash = any(position.kind == "cash" for position in positions)
    for at, total in enumerate(positions):
        if total.kind != "total":
            continue
        ticker = index.find(total.label.rpartition(" ")[0])
        if index.is_ticker(ticker):
            for lot in takewhile(
                lambda above: above.kind == "other" and not above.label, reversed(positions[:at])
            ):
                lot.label = ticker
                lot.kind = "ticker"
        if not has_cash and re.fullmatch(r"(?i)total cash|cash total", total.label):
            total.kind = "cash"


def _mark_unlabelled_totals(positions: list[Position]) -> None:
    """A row with no ticker and no price is a total if it is the sum of the rows just above or just below it.

    Round amounts add up by chance, so a row with one must also be blank or be named like a group.
    """
    counted = [each for each in positions if each.kind != "total" and not math.isnan(each.size)]
    if not counted or _are_whole_weights(counted):
        return
    others = [at for at, each in enumerate(counted) if each.kind == "other" and not each.price > 0]
    sizes = np.array([each.size for each in counted])
    are_subtotals = _are_subtotals(sizes, others)
    for at in sorted([*others, *(at for at, each in enumerate(counted) if each.label in LIKE_TOTALS)]):
        position = counted[at]
        is_group = bool(_GROUP.search(position.label))
        is_round = float(f"{position.size:.3g}") == position.size
        stop = next((other for other in others if other > at), len(sizes))
        above = sizes[:at][::-1]
        rows = max(
            _rows_adding_up_to(position.size, run) for run in (above[above != 0], sizes[at + 1 : stop])
        )
        may_be_of_one = is_group and position.kind == "other" and math.isnan(position.quantity)
        if (
            (are_subtotals and position.kind == "other")
            or (rows == 1 and may_be_of_one)
            or (rows > 1 and (is_group or not is_round))
        ):
            position.kind = "total"
            sizes[at] = 0


def _are_subtotals(sizes: Floats, rows: list[int]) -> bool:
    """Whether each of several rows is the sum of its own group, as a sector is of its stocks."""
    groups = np.split(sizes, rows)
    above = [groups[0].sum(), *(group[1:].sum() for group in groups[1:-1])]
    below = [group[1:].sum() for group in groups[1:]]
    return len(rows) > 1 and any(np.allclose(sums, sizes[rows], rtol=0.005) for sums in (above, below))


def _are_whole_weights(positions: list[Position]) -> bool:
    """Weights that add up to 100% have no total among them."""
    whole = sum(position.size for position in positions)
    may_be_weights = positions[0].table.size_role in ("weight", "amount")
    return may_be_weights and any(math.isclose(whole, one, rel_tol=0.01) for one in (1, 100))


def _rows_adding_up_to(total: float, sizes: Floats) -> int:
    """How many of the first ``sizes`` add up to ``total``, but for rounding; 0 if no count does."""
    matches = np.flatnonzero(np.abs(np.cumsum(sizes) - total) <= 2e-4 * abs(total))
    return int(matches[0]) + 1 if len(matches) else 0
