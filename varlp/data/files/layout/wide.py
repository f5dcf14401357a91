"""Wide tables, whose columns belong to stocks: one column each, or a group of fields each."""

from bisect import bisect
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from varlp.data.files.cells.grid import matches, quoted
from varlp.data.files.layout.column_statistics import sample_columns
from varlp.data.files.layout.compound_headers import split_compound_headers, stock_score
from varlp.data.files.layout.dated_table import DatedTable, FieldCells, Layout
from varlp.data.files.layout.fields import NOT_SERIES, is_not_stock, roles_of
from varlp.data.files.layout.one_stock import kinds_among_stocks
from varlp.data.files.layout.price_column import choose_fields
from varlp.data.files.options import EVERY_COLUMN
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.numbers import MISSING, is_number
from varlp.data.files.parsing.vocabulary import PRICE_ROLES, fold, role

WIDE = "wide"

_ROW_NUMBERS = ("", "index", "id", "no", "nr", "row", "obs", "unnamed")


class _Column(NamedTuple):
    at: int
    stock: str
    field: str  # empty if the column is the stock's only one


def wide_layout(table: DatedTable) -> Layout:
    """Give each column its stock, then choose each stock's price."""
    groups: dict[tuple[str, int, int], dict[int, str]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for at, name, field in _describe_columns(table):
        stock = tickers.series_name(name, table.grid.options)
        seen[stock, field] += 1  # a repeated column is read too, so that a conflict comes to light
        groups[stock, _calendar(table, at), seen[stock, field]][at] = field
    stocks: dict[str, int] = {}
    found: dict[str, list[_Column]] = defaultdict(list)
    unused: list[str] = []
    for (stock, _, repeat), group in groups.items():
        if (
            repeat > 1
            and len(table.date_columns) == 1
            and set(PRICE_ROLES).isdisjoint(roles_of(group).values())
        ):
            continue  # a repeat of a column that is not the price has nothing to conflict with
        stocks.setdefault(stock, len(stocks))
        price, beside = choose_fields(table, group, table.rows)
        others = [group[at] for at in group if at not in (price, *beside.values())]
        unused += [field or stock for field in others if role(field) in (None, "price", "other")]
        for field, at in {"": price, **beside}.items():
            found[field].append(_Column(at, stock, group[at]))
    _note_left_out(table, list(dict.fromkeys(unused)), "the price")
    cells = {
        field: FieldCells(
            ", ".join(dict.fromkeys(column.field for column in columns if column.field)),
            [column.at for column in columns],
            np.array([[stocks[column.stock]] for column in columns]),
            [_calendar(table, column.at) for column in columns],
        )
        for field, columns in found.items()
    }
    prices = cells.pop("")
    name = ("one stock" if len(stocks) == 1 else "fields for each stock") if prices.header else WIDE
    name = name if len(table.date_columns) == 1 else "dates for each stock"
    return Layout(name, list(stocks), prices, cells)


def _describe_columns(table: DatedTable) -> list[_Column]:
    """The stock and the field of each column that is to be read."""
    options = table.grid.options
    columns = _value_columns(table)
    labels = [table.labels[column] for column in columns]
    # If the numbers need not be prices, Close and Volume are two series, unless they repeat or one is chosen.
    one_field = options.chooses(*labels) or len(labels) == 1 or len(set(labels)) < len(labels)
    if table.header.has_fields and (one_field or not options.as_table):
        return _by_field(table, columns)
    if len(columns) == 1 and not any(table.labels):
        return [_Column(columns[0], tickers.from_title(table.grid.title), "")]
    names = {column: table.labels[column] or _label_over_dates(table, column) for column in columns}
    for column, name in names.items():
        if not name:
            place = f"column {column + 1}" if table.grid.column_lines is None else table.grid.place(0, column)
            raise table.grid.fault(f"{place} has numbers but no header; name it or remove it.")
    return _by_series(table, names) if options.as_table else _by_stock(table, names)


def _calendar(table: DatedTable, column: int) -> int:
    """Which date column dates a column: the nearest to its left, unless dates follow their prices."""
    first, last = table.date_columns[0], table.date_columns[-1]
    follow = last > max(table.numbers[-1], column) or (first > 0 and last == table.grid.width - 1)
    position = bisect(table.date_columns, column) - (not follow)
    return min(max(position, 0), len(table.date_columns) - 1)


def _value_columns(table: DatedTable) -> list[int]:
    """The columns of numbers, without row numbers and spacers."""
    columns = []
    for column in table.numbers:
        label = table.labels[column]
        if fold(label) in _ROW_NUMBERS and not label.isdigit():
            cells = table.cells(column)
            blank = matches(cells, MISSING).all() and not label
            outer = column < table.date_columns[0] or column == table.grid.width - 1
            counting = outer and matches(cells, r"\d+").all() and len(cells.unique()) == len(cells)
            if blank or (counting and len(table.numbers) > 1):
                continue
        columns.append(column)
    if not columns:
        raise table.grid.fault(f"there are dates but no {table.grid.options.noun}s; add a column of them.")
    return columns


def _by_series(table: DatedTable, names: dict[int, str]) -> list[_Column]:
    """Numbers that need not be prices: each column is a series, but for the likes of Year and Month."""
    skipped = {c for c, name in names.items() if role(name) in NOT_SERIES and is_not_stock(name, False)}
    kept = sorted({*names, *_mostly_errors(table)} - skipped)
    _note_left_out(table, [table.labels[c] for c in sorted({*table.texts, *skipped} - set(kept))], "series")
    return [_Column(column, names.get(column, table.labels[column]), "") for column in kept or names]


def _by_stock(table: DatedTable, names: dict[int, str]) -> list[_Column]:
    """Headers that are stocks, alone or joined to a field as in ``AAPL.Close``."""
    grid = table.grid
    sample = sample_columns(grid, table.rows, list(names))
    kinds = kinds_among_stocks(table, sample)
    splits = split_compound_headers(names, sample, kinds, grid.options)
    with_fields = {stock for stock, _ in splits.values()}
    priced = {stock for stock, field in splits.values() if roles_of({0: field})[0] in (*PRICE_ROLES, None)}
    priced |= {name for column, name in names.items() if column not in splits}
    priced = priced or with_fields  # with no close anywhere, the user is asked
    moving = {name for column, name in names.items() if name in with_fields and sample.moves(column)}
    capitals = any(tickers.is_symbol(name) for name in names.values())
    each_is_stock = grid.options.chooses(EVERY_COLUMN)
    rescued = _mostly_errors(table)
    described = [_Column(column, table.labels[column], "") for column in rescued]
    left_out = [table.labels[column] for column in table.texts if column not in rescued]
    for column, name in names.items():
        stock, field = splits.get(column, (name, ""))
        # Beside a column AAPL that moves, a constant AAPL Price is a target or a cost, and not the price.
        if field and stock in priced and (stock not in moving or sample.moves(column)):
            described.append(_Column(column, stock, field))
        elif field or (is_not_stock(name, capitals) and not (fold(name) == "value" and each_is_stock)):
            left_out.append(name)
        elif kinds[column] in ("code", "volume") and name not in with_fields:  # else a field takes its place
            grid.note("dropped", f"{quoted(name)} was left out: its numbers look like {kinds[column]}s.")
        else:
            described.append(_Column(column, name, ""))
    if not described:
        raise grid.fault("no column holds prices; add a column of closing prices.")
    _note_left_out(table, left_out, "prices")
    return sorted(described)


def _label_over_dates(table: DatedTable, column: int) -> str:
    """A ticker may stand above its stock's dates rather than its prices."""
    label = table.labels[column - 1] if column - 1 in table.date_columns else ""
    return label if len(table.date_columns) > 1 and role(label) != "date" else ""


def _mostly_errors(table: DatedTable) -> list[int]:
    """Stocks with more error cells than prices, which were classified as columns of text."""
    return [c for c in table.texts if tickers.is_symbol(table.labels[c]) and is_number(table.cells(c)).any()]


def _by_field(table: DatedTable, columns: list[int]) -> list[_Column]:
    """Headers that are fields. The stocks are named in another row, or by the file."""
    grid = table.grid
    fields = {column: table.labels[column] for column in columns}
    repeats = Counter(filter(None, fields.values()))
    names = _names_above(table, columns)
    if names and (len(table.date_columns) > 1 or max(repeats.values(), default=0) > 1):
        if not set(PRICE_ROLES) & set(map(role, fields.values())):
            sample = sample_columns(grid, table.rows, columns)
            if stock_score(fields, names, sample) > stock_score(names, fields, sample):
                names, fields = fields, names
        return [_Column(column, names[column], field) for column, field in fields.items()]

    own_name = table.header.stock or tickers.from_title(grid.title)
    if len(table.date_columns) > 1:
        grid.note("flagged", "no row names the stocks, so they are numbered from the left.")
        return [_Column(c, f"{own_name} {_calendar(table, c) + 1}", field) for c, field in fields.items()]
    if len(fields) > 1 and len({fold(field) for field in fields.values()}) == 1 < len(set(fields.values())):
        return [_Column(column, field, "") for column, field in fields.items()]  # Price 1, Price 2
    _flag_changing_labels(table)
    if any(not field and column > table.date_columns[0] for column, field in fields.items()):
        grid.note("flagged", "a column has numbers but no header and was left out.")
    return [_Column(column, own_name, field) for column, field in fields.items() if field]


def _flag_changing_labels(table: DatedTable) -> None:
    """Flag a column of words under an unknown header: it may name stocks that never share a date."""
    for column in table.texts:
        label, cells = table.labels[column], table.cells(column)
        if role(label) is None and matches(cells, r"\pL.*").all() and len(cells.unique()) > 1:
            text = f"all rows were read as one stock; if {quoted(label)} names several, head it Ticker."
            table.grid.note("flagged", text)


def _names_above(table: DatedTable, columns: list[int]) -> dict[int, str] | None:
    """Each column's stock, from a row that names it above the column or above the first of its group."""
    if not table.header.stocks:
        return None
    spread = list(table.header.stocks)
    for column in range(1, len(spread)):
        if not spread[column] and column not in table.date_columns:
            spread[column] = spread[column - 1]
    names = {column: spread[column] for column in columns}
    return names if all(names.values()) else None


def _note_left_out(table: DatedTable, headers: list[str], what: str) -> None:
    if headers := list(filter(None, headers)):
        shown = ", ".join(map(quoted, headers[:10])) + (" and others" if len(headers) > 10 else "")
        table.grid.note("info", f"left out as not {what}: {shown}.")
