"""Positions as ``Holdings``, with notes on what was understood, left out, or looks wrong."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd

from varlp.data.files.cells.grid import quoted
from varlp.data.holdings import valuation
from varlp.data.holdings.headers import column_role
from varlp.data.holdings.options import CONVERTED, USE_WEIGHTS, Answers
from varlp.data.holdings.positions import Position
from varlp.data.holdings.result import Holdings
from varlp.data.holdings.tables import HoldingsTable
from varlp.data.notes import Action, Note, day
from varlp.data.prices import Prices
from varlp.errors import VarlpError

STALE_DAYS = 14  # prices that end longer ago than this get a note
PRICE_GAP = 1.4  # a close that is this factor away from the file's price gets a note
MOST_NAMED = 8
OF_PRICES = "prices"  # the topic of notes that cast no doubt on the reading


class UnpricedShares(VarlpError):
    """Every position is in shares that have no price. Loading ``tickers`` would mend that."""

    def __init__(self, message: str, tickers: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.tickers = tickers


def weigh(
    file: str, rows: list[Position], prices: Prices | None, answers: Answers, notes: list[Note]
) -> Holdings:
    """``notes`` are those made so far, and ``rows`` include the file's totals."""
    positions = [row for row in rows if row.kind != "total"]
    if all(position.kind == "cash" for position in positions):
        raise VarlpError(f"{file}: there is no position other than cash; give at least one ticker.")
    notes += _on_totals(positions, [row for row in rows if row.kind == "total"])
    unit = valuation.interpret_numbers(file, positions, answers.amounts)
    closes = pd.Series() if prices is None else prices.frame.ffill().iloc[-1].dropna()
    at_close = valuation.value_by_quantity(positions, closes)

    use_weights = _needs_weights(positions)
    currency = USE_WEIGHTS if use_weights else valuation.choose_currency(file, positions, answers)
    unvalued = []
    if currency == USE_WEIGHTS:
        whole = None
        _check_weights(file, positions)
    else:
        if currency != CONVERTED:
            unvalued = [each for each in positions if each.currency not in ("", currency)]
            positions = [each for each in positions if each.currency in ("", currency)]
            notes.append(_note("dropped", f"Left out, as they are not in {currency}: {_names(unvalued)}."))
        notes += [*_on_partial_list(positions), *_on_price_gaps(at_close, closes)]
        whole = _weigh_by_value(file, positions)
    if unsized := [position for position in positions if math.isnan(position.weight)]:
        text = f"Left out, as they have no value, no weight and no shares with a price: {_names(unsized)}."
        notes.append(_note("dropped", text))

    sized = [position for position in positions if not math.isnan(position.weight)]
    weights = _sum_by_label(position for position in sized if position.kind != "cash")
    if weights.empty:
        raise VarlpError(f"{file}: apart from cash, every position is zero or left out; give at least one.")
    basis = _basis(positions, unit, whole, bool(at_close), prices)
    understood = _note("info", _understood(file, Holdings(weights, whole), basis))
    notes = [
        understood,
        *_on_ticker_column(positions[0].table),
        *notes,
        *_on_positions(sized, weights, prices),
    ]
    unknown = dict.fromkeys(_label(position) for position in unvalued + unsized if position.kind != "cash")
    return Holdings(weights, whole, tuple(notes), tuple(unknown))


def _needs_weights(positions: list[Position]) -> bool:
    """Whether only the weights give every position a size."""
    lacking = [position for position in positions if math.isnan(position.value)]
    weighted = [position for position in positions if not math.isnan(position.weight)]
    if len(lacking) == len(positions):
        return bool(weighted)
    return bool(lacking) and len(weighted) == len(positions) and positions[0].table.size_role != "value"


def _check_weights(file: str, positions: list[Position]) -> None:
    accounts: dict[tuple[int, str], float] = defaultdict(float)
    for position in positions:
        if not math.isnan(position.weight):
            accounts[id(position.table), position.cell("account")] += position.weight
    if len(accounts) > 1 and sum(accounts.values()) > 1.5 and min(accounts.values()) > 0.5:
        raise VarlpError(
            f"{file}: its {len(accounts)} accounts each have their own weights, which cannot be added up; "
            "give values or shares, or one account alone."
        )


def _weigh_by_value(file: str, positions: list[Position]) -> float:
    """Set each weight to the position's share of the whole, and return the whole."""
    if all(math.isnan(position.value) for position in positions):
        raise UnpricedShares(
            f"{file}: no position can be valued, as there are no prices for {_names(positions)}; "
            "load their prices, or give weights or values.",
            tuple(dict.fromkeys(each.label for each in positions if each.kind == "ticker")),
        )
    valuation.fill_from_weights(file, positions)
    whole = valuation.total_value(positions)
    if not 1e-9 * sum(abs(each.value) for each in positions if not math.isnan(each.value)) < whole < math.inf:
        raise VarlpError(
            f"{file}: the positions add up to {whole:,.2f}, and weights need a whole above zero; "
            "add a row for the cash, or give weights."
        )
    for position in positions:
        position.weight = position.value / whole
    return whole


def _sum_by_label(positions: Iterable[Position]) -> pd.Series:
    """Lots and accounts are added up, and closed positions dropped."""
    sums: dict[str, float] = defaultdict(float)
    for position in positions:
        sums[_label(position)] += position.weight
    return pd.Series({label: weight for label, weight in sums.items() if abs(weight) > 1e-14}, dtype=float)


def _basis(
    positions: list[Position], unit: str | None, whole: float | None, at_close: bool, prices: Prices | None
) -> str:
    """Which numbers the weights come from, in words."""
    table = positions[0].table
    if unit == "equal":
        return "equal weights"
    role = "weight" if whole is None and "weight" in table.columns else table.size_role or ""
    header = table.header(role)
    column = f" in {quoted(header)}" if header not in ("amount", role) else ""
    if whole is None:
        return f"the weights{column}" + {"percent": ", as percent", "fractions": ", as fractions"}.get(
            unit or "", ""
        )
    if role == "value" or unit == "money":
        return f"the values{column}"
    price = f"the close of {day(prices.frame.index[-1])}" if prices and at_close else "the listed prices"
    return f"the shares{column} at {price}"


def _understood(file: str, holdings: Holdings, basis: str) -> str:
    count = len(holdings.weights)
    shorts = int((holdings.weights < 0).sum())
    text = f"{file}: {count:,} position{'s' * (count > 1)}" + (f" ({shorts:,} short)" if shorts else "")
    if abs(holdings.cash) >= 0.0005:
        text += f" and {abs(holdings.cash):.1%} {'cash' if holdings.cash > 0 else 'borrowed'}"
    if holdings.value is not None:
        text += f", worth {holdings.value:,.0f}"
    return f"{text}, from {basis}."


def _on_ticker_column(table: HoldingsTable) -> Iterator[Note]:
    header = table.header("ticker")
    if column_role(header) != "ticker":
        yield _note("info", f"The tickers were taken from {quoted(header)}.")


def _on_totals(positions: list[Position], totals: list[Position]) -> Iterator[Note]:
    """The file's own totals are a check on the reading."""
    if not totals:
        return
    places = [f"{total.label} on {total.place}" if total.label else total.place for total in totals]
    yield _note("info", f"Totals are not positions: {_some(places)}.")
    stated = [total.size for total in totals if not math.isnan(total.size)]
    if not stated or totals[0].table.size_role == "quantity":
        return
    sizes = [each for each in positions if not math.isnan(each.size)]
    found = [sum(each.size for each in sizes), sum(each.size for each in sizes if each.kind != "cash")]
    if not any(math.isclose(one, other, rel_tol=0.002) for one in found for other in [*stated, sum(stated)]):
        text = f"The positions add up to {found[0]:,.2f}, but the last total given is {stated[-1]:,.2f}"
        yield _note("flagged", f"{text}; check that no row is missing or counted twice.")


def _on_partial_list(positions: list[Position]) -> Iterator[Note]:
    stated = sum(position.weight for position in positions)
    if 0 < stated < 0.95:
        text = f"The listed weights add up to {stated:.1%}, so this may be only part of a portfolio"
        yield _note("flagged", f"{text}. The positions listed are taken as the whole.")


def _on_price_gaps(at_close: list[Position], closes: pd.Series) -> Iterator[Note]:
    far = [
        each
        for each in at_close
        if each.price > 0 and abs(math.log(closes[each.label] / each.price)) > math.log(PRICE_GAP)
    ]
    if far:
        text = f"The last close is far from the listed price for {_names(far)}"
        yield _note("flagged", f"{text}; check for a split, another currency or old prices.")


def _on_positions(positions: list[Position], weights: pd.Series, prices: Prices | None) -> Iterator[Note]:
    if cash := [position for position in positions if position.kind == "cash"]:
        yield _note("info", f"Counted as cash: {_names(cash)}.")
    held = [position for position in positions if position.kind != "cash"]
    seen: dict[str, list[Position]] = defaultdict(list)
    for position in held:
        seen[_label(position)].append(position)
    if repeated := [rows[0] for rows in seen.values() if len(rows) > 1]:
        yield _note("info", f"Several rows were added up for {_names(repeated)}.")
    if zero := [rows[0] for label, rows in seen.items() if label not in weights.index]:
        yield _note("info", f"Left out, as they come to zero: {_names(zero)}.")
    if prices is None:
        return
    missing = weights[~weights.index.isin(prices.frame.columns)].sort_values(key=abs, ascending=False)
    if len(missing):
        listed = _some([f"{label} ({weight:.1%})" for label, weight in missing.items()])
        yield Note("flagged", OF_PRICES, f"There are no prices for {listed}, so their risk is not covered.")
    last = prices.frame.index[-1]
    if (date.today() - last.date()).days > STALE_DAYS:
        yield Note(
            "flagged",
            OF_PRICES,
            f"The prices end on {day(last)}, so every figure is as of that day, not today.",
        )


def _label(position: Position) -> str:
    return position.label or f"Unnamed on {position.place}"


def _names(positions: Iterable[Position]) -> str:
    return _some(list(dict.fromkeys(map(_label, positions))))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _note(action: Action, text: str) -> Note:
    return Note(action, "holdings", text)
