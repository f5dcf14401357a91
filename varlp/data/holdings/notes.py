"""The notes on a reading: what was understood, what was left out, and what looks wrong."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd

from varlp.data.files.cells.grid import quoted
from varlp.data.holdings.layout.headers import column_role
from varlp.data.holdings.layout.tables import HoldingsTable
from varlp.data.holdings.rows.positions import Position
from varlp.data.holdings.tickers import TickerIndex, quote_currency
from varlp.data.notes import Action, Note, day
from varlp.data.prices import Prices

STALE_DAYS = 14  # prices that end longer ago than this get a note
PRICE_GAP = 1.4  # a close that is this factor away from the file's price gets a note
MOST_NAMED = 8
# Not Ireland, Bermuda and the like, where many American stocks are registered.
_FOREIGN = "AU|CA|DE|DK|ES|FI|FR|GB|IN|IT|JP|NO|SE"
_FOREIGN_ISIN = re.compile(rf"(?:{_FOREIGN})[A-Z0-9]{{9}}\d")
_FOREIGN_COUNTRY = re.compile(
    rf"(?i){_FOREIGN}|UK|Australia|Canada|Germany|Denmark|Spain|Finland|France|United Kingdom|India|Italy"
    r"|Japan|Norway|Sweden"
)
_COUNTRY_HEADER = re.compile(r"(?i)country|location|domicile")


def is_near(price: float, close: float) -> bool:
    return 1 / PRICE_GAP < price / close < PRICE_GAP


def note(action: Action, text: str) -> Note:
    return Note(action, "holdings", text)


def basis(table: HoldingsTable, unit: str | None, whole: float | None, closes: Prices | None) -> str:
    """Which numbers the weights come from, in words. ``closes`` are the prices that valued any shares."""
    if unit == "equal":
        return "equal weights"
    role = "weight" if whole is None and "weight" in table.columns else table.size_role or ""
    header = table.header(role)
    column = f" in {quoted(header)}" if header not in ("amount", role) else ""
    if whole is None:
        return f"the weights{column}" + (f", as {unit}" if unit in ("percent", "fractions") else "")
    if role == "value" or unit == "money":
        return f"the values{column}"
    price = f"the close of {day(closes.frame.index[-1])}" if closes else "the listed prices"
    return f"the shares{column} at {price}"


def understood(file: str, weights: pd.Series, whole: float | None, basis: str) -> Note:
    count = len(weights)
    shorts = int((weights < 0).sum())
    cash = 1 - weights.sum()
    text = f"{file}: {count:,} position{'s' * (count > 1)}" + (f" ({shorts:,} short)" if shorts else "")
    if abs(cash) >= 0.0005:
        text += f" and {abs(cash):.1%} {'cash' if cash > 0 else 'borrowed'}"
    if whole is not None:
        text += f", worth {whole:,.0f}"
    return note("info", f"{text}, from {basis}.")


def on_totals(positions: list[Position], totals: list[Position]) -> Iterator[Note]:
    """The file's own totals are a check on the reading."""
    if not totals:
        return
    places = [f"{total.label} on {total.place}" if total.label else total.place for total in totals]
    yield note("info", f"Totals are not positions: {_some(places)}.")
    stated = [total.size for total in totals if not math.isnan(total.size)]
    if not stated or totals[0].table.size_role == "quantity":
        return
    sizes = [each for each in positions if not math.isnan(each.size)]
    found = [sum(each.size for each in sizes), sum(each.size for each in sizes if each.kind != "cash")]
    if not any(math.isclose(one, other, rel_tol=0.002) for one in found for other in [*stated, sum(stated)]):
        text = f"The positions add up to {found[0]:,.2f}, but the last total given is {stated[-1]:,.2f}"
        yield note("flagged", f"{text}; check that no row is missing or counted twice.")


def on_valuation(positions: list[Position], at_close: list[Position], closes: pd.Series) -> Iterator[Note]:
    """The file's own weights and prices are a check on the values."""
    stated = sum(position.weight for position in positions)
    if 0 < stated < 0.95:
        text = f"The listed weights add up to {stated:.1%}, so this may be only part of a portfolio"
        yield note("flagged", f"{text}. The positions listed are taken as the whole.")
    listed = [each for each in at_close if each.price > 0]
    if far := [each for each in listed if not is_near(each.price, closes[each.label])]:
        text = f"The last close is far from the listed price for {names(far)}"
        yield note("flagged", f"{text}; check for a split, another currency or old prices.")


def on_foreign_homes(stocks: list[Position], index: TickerIndex) -> Iterator[Note]:
    """An American stock's ticker beside a foreign ISIN or country may be another company's, as with MRK."""
    american = [each for each in stocks if each.label in index.priced and quote_currency(each.label) == "USD"]
    if foreign := list(filter(_has_foreign_home, american)):
        text = f"The ISIN or country is not American for {names(foreign)}; check that the prices are the same"
        yield note("flagged", f"{text} company's, or give the ticker its exchange's suffix, as in MRK.DE.")


def _has_foreign_home(position: Position) -> bool:
    cells = position.table.sheet.rows[position.row]
    headers = position.table.headers
    countries = [cell for cell, header in zip(cells, headers, strict=False) if _COUNTRY_HEADER.search(header)]
    return any(map(_FOREIGN_ISIN.fullmatch, cells)) or any(map(_FOREIGN_COUNTRY.fullmatch, countries))


def on_left_out(positions: list[Position], reason: str) -> Iterator[Note]:
    if positions:
        yield note("dropped", f"Left out, as they {reason}: {names(positions)}.")


def on_positions(positions: list[Position], weights: pd.Series) -> Iterator[Note]:
    header = positions[0].table.header("ticker")
    if column_role(header) != "ticker":
        yield note("info", f"The tickers were taken from {quoted(header)}.")
    if cash := [position for position in positions if position.kind == "cash"]:
        yield note("info", f"Counted as cash: {names(cash)}.")
    rows = Counter(position.label for position in positions if position.kind != "cash")
    if repeated := [label for label, count in rows.items() if count > 1]:
        yield note("info", f"Several rows were added up for {_some(repeated)}.")
    if zero := [label for label in rows if label not in weights.index]:
        yield note("info", f"Left out, as they come to zero: {_some(zero)}.")


def on_prices(weights: pd.Series, prices: Prices | None) -> Iterator[str]:
    if prices is None:
        return
    missing = weights[~weights.index.isin(prices.frame.columns)].sort_values(key=abs, ascending=False)
    if len(missing):
        listed = _some([f"{label} ({weight:.1%})" for label, weight in missing.items()])
        yield f"There are no prices for {listed}, so their risk is not covered."
    last = prices.frame.index[-1]
    if (date.today() - last.date()).days > STALE_DAYS:
        yield f"The prices end on {day(last)}, so every figure is as of that day, not today."


def names(positions: Iterable[Position]) -> str:
    return _some(list(dict.fromkeys(position.label for position in positions)))


def _some(labels: list[str]) -> str:
    more = f" and {len(labels) - MOST_NAMED:,} more" if len(labels) > MOST_NAMED else ""
    return ", ".join(labels[:MOST_NAMED]) + more
