"""Choosing a stock's price among its columns."""

from collections.abc import Collection, Mapping, Sequence

from varlp.data.files.cells.grid import CellGrid, Positions, quoted
from varlp.data.files.layout.column_statistics import sample_columns
from varlp.data.files.layout.dated_table import DatedTable
from varlp.data.files.layout.fields import MAX_FIELDS, roles_of
from varlp.data.files.options import EVERY_COLUMN, AmbiguousFile
from varlp.data.files.parsing.vocabulary import BAR, FIELD_ROLES, PRICE_ROLES, role

_ADJUSTERS = ("factor", "gain", "return")  # best first


def choose_fields(
    table: DatedTable, headers: Mapping[int, str], rows: Positions
) -> tuple[int, dict[str, int]]:
    """The column of a stock's price, and by role the other columns to read with it.

    Known headers decide. Failing those, the numbers on ``rows``, which are one stock's, do.
    """
    if len(headers) == 1 and not any(headers.values()):
        return next(iter(headers)), {}
    grid = table.grid
    roles = set(roles_of(headers).values())
    if grid.options.as_table or len(headers) < 2 or None not in roles or roles.intersection(PRICE_ROLES):
        price = choose_price(grid, headers, table.empty)
        return price, {} if grid.options.as_table else fields_beside(headers, price, table.empty)

    sample = sample_columns(grid, rows, list(headers))
    prices = [column for column, kind in sample.kinds().items() if kind == "price" and sample.moves(column)]
    bar = sample.find_bar(prices) if len(prices) <= MAX_FIELDS else None
    likely = {column: headers[column] for column in (bar.inside if bar else prices)} or headers
    answered = grid.options.chooses(*headers.values())
    price = choose_price(grid, headers if answered else likely, table.empty)
    if not answered:
        grid.note("info", f"{quoted(headers[price])} is the only column that moves like a price.")
    beside = fields_beside(headers, price, table.empty)
    if "high" not in beside and bar and price in bar.inside:
        opens = [column for column in bar.inside if column != price]
        found = {"high": bar.high, "low": bar.low} | ({"open": opens[0]} if len(opens) == 1 else {})
        shown = ", ".join(f"{quoted(headers[column])} as the {field}" for field, column in found.items())
        grid.note("info", f"by their values, the day's other prices were read: {shown}.")
        beside |= found
    return price, beside


def choose_price(grid: CellGrid, headers: Mapping[int, str], empty: Collection[int] = ()) -> int:
    """Among one stock's columns: the user's choice, else the adjusted close, the close or the price."""
    if chosen := [column for column, header in headers.items() if grid.options.chooses(header)]:
        return chosen[0]
    filled = {column: header for column, header in headers.items() if column not in empty} or headers
    roles = roles_of(filled)
    for wanted in () if grid.options.as_table else PRICE_ROLES:
        found = [column for column in filled if roles[column] == wanted]
        if len(found) > 1:
            raise which_price(grid, [headers[column] for column in found])
        if found:
            if wanted == "adjusted" and len(headers) > 1:
                grid.note("info", f"the prices are the adjusted closes in {quoted(headers[found[0]])}.")
            return found[0]
    if len(filled) == 1 and (grid.options.as_table or role(*filled.values()) not in FIELD_ROLES):
        return next(iter(filled))
    raise which_price(grid, list(filled.values()))


def which_price(grid: CellGrid, headers: Sequence[str], or_stocks: bool = False) -> Exception:
    """The question to ask when no column is plainly the close, or the columns may be stocks after all."""
    choices = [header for header in dict.fromkeys(headers) if header]
    if len(choices) < min(2, len(headers)) or not choices:
        noun = grid.options.noun
        return grid.fault(f"the {noun} columns have no headers that tell them apart; name each one.")
    doubt = f"no single column is plainly the {'value to use' if grid.options.as_table else 'closing price'}"
    if or_stocks:
        doubt = "the columns may be fields of one stock, or each a stock"
        choices.append(EVERY_COLUMN)
    if grid.options.price_column:
        doubt += f", and none is named {quoted(grid.options.price_column)}"
    return AmbiguousFile(grid.file, doubt, "price_column", choices)


def fields_beside(headers: Mapping[int, str], price: int, empty: Collection[int] = ()) -> dict[str, int]:
    """By role, the columns that adjust a stock's price for splits, or make a day's bar with it."""
    roles = roles_of(headers)
    own = roles[price]
    found: dict[str, int] = {}
    # Of High and Adj High, prefer the one that is adjusted in the same way as the price.
    for column in sorted(headers, key=lambda c: _is_adjusted(headers[c]) != (own == "adjusted")):
        if column != price and column not in empty:
            found.setdefault(roles[column] or "", column)
    wanted = [] if own == "adjusted" else [field for field in _ADJUSTERS if field in found][:1]
    if {"high", "low"} <= found.keys() and own in (*PRICE_ROLES, None):
        wanted += BAR
        if not (own == "adjusted" and _is_adjusted(headers[found["high"]])):
            wanted += ("close", "price") if own == "adjusted" else ("adjusted",)
    return {field: found[field] for field in wanted if field in found}


def _is_adjusted(header: str) -> bool:
    return role(header) == "adjusted" or "adj" in header.lower()
