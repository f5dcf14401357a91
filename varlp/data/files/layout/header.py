"""Finding the header among the rows above the data, which may also hold titles and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from varlp.data.files.layout.column_types import ColumnTypes
from varlp.data.files.layout.fields import are_fields, roles_of
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.date_formats import is_date, is_full_date
from varlp.data.files.parsing.numbers import CURRENCIES, is_number
from varlp.data.files.parsing.vocabulary import KEY_ROLES, PRICE_ROLES, role

HEADER_ROWS = 12  # how far above the data a label may be

_FRACTION = re.compile(r"[\d,.]*\d[.,]\d+(e[+-]?\d+)?")
_BLOOMBERG = re.compile(r".+ (Equity|Index|Curncy|Comdty)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """A label for each column. The labels name fields (Open, Close) if ``has_fields``, and else stocks."""

    labels: list[str]
    last_row: int  # -1 if there is no header
    has_fields: bool = False
    stocks: Sequence[str] = ()  # a second row that may name the stock of each field
    stock: str | None = None  # the one stock that a row above the fields names


def find_header(types: ColumnTypes) -> Header:
    """The lowest row of fields if there is one, else the row that best names the columns."""
    above = range(max(0, types.first_row - HEADER_ROWS), types.first_row)
    rows = {at: row for at in above if _is_labels(row := _labels(types, at), at, types)}
    if not rows:
        return Header([""] * types.grid.width, -1)
    titles = [row for row in rows.values() if not _is_field_row(row, types)]
    rows = _below_summary(rows, types)
    field_rows = [at for at, row in rows.items() if _is_field_row(row, types)]
    field_rows = field_rows or _unknown_fields(rows, types)
    others = {at: row for at, row in rows.items() if at not in field_rows}
    best = max(others, key=lambda at: (_merit(others[at], types), at), default=None)
    # pandas puts the name of the index, and nothing else, on a row of its own.
    index_rows = [at for at, row in rows.items() if role(row[types.dates[0]]) == "date"]
    if best is not None and not field_rows:
        return Header(rows[best], max([best, *index_rows]))

    at = field_rows[-1]
    stocks = [] if best is None else rows[best]
    labels = _spread(rows[at], stocks) if best is not None and best > at else rows[at]
    return Header(labels, max(at, best or 0, *index_rows), True, stocks, _stock_in_title(titles, types))


def _below_summary(rows: dict[int, list[str]], types: ColumnTypes) -> dict[int, list[str]]:
    """The rows of labels, without those of a table of figures that stands above a complete header."""
    for at, row in reversed(rows.items()):
        corner = row[types.dates[0]]
        distinct = {row[column] for column in types.filled} - {""}
        if (role(corner) == "date" or not corner) and len(distinct) == len(types.filled):
            above = range(min(rows), at)
            figures = [up for up in above if is_number(types.grid.block([up], types.numbers)).any()]
            return {kept: labels for kept, labels in rows.items() if kept > max(figures, default=-1)}
    return rows


def _labels(types: ColumnTypes, at: int) -> list[str]:
    """A row's cells as labels, each above its own column."""
    row = [cell if cell.strip("-–—.") else "" for cell in types.grid.row(at)]
    lengths = types.grid.lengths
    # R writes no header above its row names.
    if types.dates[0] == 0 and lengths[at] + 1 == lengths[types.first_row] == len(row):
        shifted = role(row[0]) != "date" and row[0] and types.grid.width - 1 not in types.empty
        return ["", *row[:-1]] if shifted else row
    return row


def _is_labels(row: list[str], at: int, types: ColumnTypes) -> bool:
    """Whether a row may be a header, unlike prices with a faulty date, or ``Start Date, 1/2/2024``."""
    values = [row[column] for column in types.numbers]
    corner = row[types.dates[0]]
    # Right above the numbers, or over all of them, a label may look like a month.
    heads = not is_date(corner) and (at == types.first_row - 1 or (len(values) > 1 and all(values)))
    if any(map(is_full_date if heads else is_date, row)):
        return False
    if role(corner) != "date" and any(_FRACTION.fullmatch(cell) for cell in values):
        return False
    return not (corner[:1].isdigit() and any(cell.isdigit() for cell in values))


def _is_field_row(row: list[str], types: ColumnTypes) -> bool:
    headers = [row[column] for column in types.numbers if row[column]]
    return role(row[types.dates[0]]) != "ticker" and are_fields(headers)


def _unknown_fields(rows: dict[int, list[str]], types: ColumnTypes) -> list[int]:
    """Where two rows identify the columns only as a pair, the one that is more likely to hold the fields."""
    filled = types.filled
    named = {at: row for at, row in rows.items() if len({row[column] for column in filled} - {""}) > 1}
    if len(named) != 2 or len(types.dates) > 1:
        return []
    (top, upper), (bottom, lower) = named.items()
    levels = {top: [_spread(upper, lower)[c] for c in filled], bottom: [lower[c] for c in filled]}
    alone = any(len(set(level)) == len(filled) for level in levels.values())
    if alone or len(set(zip(*levels.values(), strict=True))) < len(filled):
        return []

    def as_fields(at: int) -> tuple[bool, bool, int]:
        priced = set(PRICE_ROLES).intersection(roles_of(dict(enumerate(set(levels[at])))).values())
        return bool(priced), not all(map(tickers.is_ticker, levels[at])), at

    return [max(levels, key=as_fields)]


def _merit(row: list[str], types: ColumnTypes) -> tuple[bool, bool, int]:
    """A sort key: a good header has distinct labels, and a word such as Date or Ticker above the dates."""
    filled = [column for column in types.filled if column < types.grid.lengths[types.first_row]]
    columns = filled if len(types.dates) == 1 else [*types.numbers, *types.dates]
    distinct = len({row[column] for column in columns} - {""})
    marked = role(row[types.dates[0]]) in ("date", "time", "ticker")
    return distinct >= min(2, len(filled)), marked and distinct > 0, distinct


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Repeat each merged cell of the upper row over all the labels below it."""
    spread = list(upper)
    for column in range(1, len(spread)):
        if lower[column] and not spread[column]:
            spread[column] = spread[column - 1]
    return spread


def _stock_in_title(rows: list[list[str]], types: ColumnTypes) -> str | None:
    """The stock that a row above the fields names, if that row cannot be a mere title or unit."""
    for row in rows:
        cells = [cell for cell in row if cell and not re.fullmatch(CURRENCIES, cell)]
        if not cells:
            continue
        if len(set(cells[1:])) == 1 and role(cells[0]) in ("date", *KEY_ROLES):
            return cells[1]
        alone = len(set(cells)) == 1 and role(cells[0]) != "date"
        over_each = len(types.numbers) > 1 and all(row[column] for column in types.numbers)
        symbol = len(rows) == 1 and tickers.is_symbol(cells[0]) and not cells[0].isdigit()
        if alone and (over_each or symbol or _BLOOMBERG.fullmatch(cells[0])):
            return cells[0]
    return None
