"""Tables whose columns belong to stocks: one column each, or a group of fields each."""

from bisect import bisect
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from varlp.data.files.cells.grid import matches, quoted
from varlp.data.files.layout.column_statistics import sample_columns
from varlp.data.files.layout.compound_headers import order_header_rows, split_compound_headers
from varlp.data.files.layout.dated_table import DatedTable, FieldCells, Layout
from varlp.data.files.layout.fields import NOT_SERIES, is_not_stock, roles_of
from varlp.data.files.layout.one_stock import kinds_among_stocks
from varlp.data.files.layout.price_column import choose_fields
from varlp.data.files.options import ReadOptions
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.numbers import MISSING, is_number
from varlp.data.files.parsing.vocabulary import PRICE_ROLES, fold, role

WIDE = "wide"

_ROW_NUMBERS = ("", "index", "id", "no", "nr", "row", "obs", "unnamed")


class _Column(NamedTuple):
    at: int
    stock: str
    field: str  # empty if the column is the stock's only one


def wide_layout(table: DatedTable, options: ReadOptions) -> Layout:
    """Give each column its stock, then choose each stock's price."""
    columns = _labelled(table)
    if options.as_table and not _needs_a_field(table, columns, options):
        described = _by_label(table, columns)
    elif table.header.has_fields:
        described = _by_field(table, columns, options)
    else:
        described = _by_stock(table, columns, options)
    groups: dict[tuple[str, int, int], dict[int, str]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for at, name, field in described:
        stock = tickers.spelled(name, options)
        seen[stock, field] += 1  # a repeated column is read too, so that a conflict comes to light
        groups[stock, _calendar(table, at), seen[stock, field]][at] = field
    # A repeat of a column that is not the price has nothing to conflict with.
    groups = {key: group for key, group in groups.items() if key[2] == 1 or _has_price(group, table)}
    stocks = {stock: at for at, stock in enumerate(dict.fromkeys(stock for stock, _, _ in groups))}
    found: dict[str, list[_Column]] = defaultdict(list)
    unused: list[str] = []
    for (stock, _, _), group in groups.items():
        price, beside = choose_fields(table, group, lambda: table.rows, options)
        others = [group[at] for at in group if at not in (price, *beside.values())]
        unused += [field for field in others if role(field) in (None, "price", "other")]
        for field, at in {"": price, **beside}.items():
            found[field].append(_Column(at, stock, group[at]))
    _note_left_out(table, list(dict.fromkeys(filter(None, unused))), "the price")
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
    return Layout(_name(table, len(stocks), bool(prices.header)), list(stocks), prices, cells)


def _name(table: DatedTable, stocks: int, has_fields: bool) -> str:
    if len(table.date_columns) > 1:
        return "dates for each stock"
    if not has_fields:
        return WIDE
    return "one stock" if stocks == 1 else "fields for each stock"


def _has_price(group: dict[int, str], table: DatedTable) -> bool:
    return len(table.date_columns) > 1 or any(field in PRICE_ROLES for field in roles_of(group).values())


def _calendar(table: DatedTable, column: int) -> int:
    """The date column that serves a column: the nearest to its left, unless dates follow their prices."""
    follow = table.date_columns[-1] > max(table.numbers[-1], column) or (
        table.date_columns[0] > 0 and table.date_columns[-1] == table.grid.width - 1
    )
    position = bisect(table.date_columns, column) - (not follow)
    return min(max(position, 0), len(table.date_columns) - 1)


def _labelled(table: DatedTable) -> list[int]:
    """The numeric columns, without row numbers and spacers."""
    labels, columns = table.header.labels, []
    for column in table.numbers:
        if fold(labels[column]) in _ROW_NUMBERS and not labels[column].isdigit():
            cells = table.grid.block(table.rows, [column])
            blank = matches(cells, MISSING).all() and not labels[column]
            leading = column < table.date_columns[0] or column == table.grid.width - 1
            counting = leading and matches(cells, r"\d+").all() and len(cells.unique()) == len(cells)
            if blank or (counting and len(table.numbers) > 1):
                continue
        columns.append(column)
    if not columns:
        raise table.grid.fault(f"there are dates but no {table.grid.noun}s; add a column of them.")
    return columns


def _needs_a_field(table: DatedTable, columns: list[int], options: ReadOptions) -> bool:
    """Whether a table that need not be prices has fields to choose from, rather than a column a series."""
    labels = [table.header.labels[column] for column in columns]
    chosen = any(map(options.is_price_column, labels))
    return table.header.has_fields and (chosen or len(labels) == 1 or len(set(labels)) < len(labels))


def _by_label(table: DatedTable, columns: list[int]) -> list[_Column]:
    """Every column of numbers as a series, under its own header."""
    grid, labels = table.grid, table.header.labels
    if len(columns) == 1 and not any(labels):
        return [_Column(columns[0], tickers.from_title(grid.title), "")]
    names = _names(table, columns)
    parts = [c for c, name in names.items() if role(name) in NOT_SERIES and is_not_stock(name, False)]
    left_out = [labels[column] for column in sorted({*table.types.texts, *parts}) if labels[column]]
    kept = sorted({*names, *_mostly_text(table, left_out)} - set(parts)) or columns
    _note_left_out(table, left_out, "series")
    return [_Column(column, names.get(column, labels[column]), "") for column in kept]


def _names(table: DatedTable, columns: list[int]) -> dict[int, str]:
    names = {column: table.header.labels[column] or _beside(table, column) for column in columns}
    for column, name in names.items():
        if not name:
            raise table.grid.fault(f"column {column + 1} has numbers but no header; name it or remove it.")
    return names


def _by_stock(table: DatedTable, columns: list[int], options: ReadOptions) -> list[_Column]:
    """Headers that are stocks, alone or joined to a field as in ``AAPL.Close``."""
    grid, labels = table.grid, table.header.labels
    own_name = tickers.from_title(grid.title)
    if len(columns) == 1 and not any(labels):
        return [_Column(columns[0], own_name, "")]
    names = _names(table, columns)
    sample = sample_columns(table, columns, table.rows, options)
    kinds = kinds_among_stocks(table, sample)
    splits = split_compound_headers(names, sample, kinds, options)
    priced = {stock for stock, field in splits.values() if roles_of({0: field})[0] in (*PRICE_ROLES, None)}
    priced |= {name for column, name in names.items() if column not in splits}
    if not priced:
        priced = {stock for stock, _ in splits.values()}  # with no close anywhere, the user is asked
    capitals = any(tickers.is_symbol(name) for name in names.values())
    described, left_out = [], [labels[column] for column in table.types.texts if labels[column]]
    for column, name in names.items():
        stock, field = splits.get(column, (name, ""))
        if field and stock in priced:
            described.append(_Column(column, stock, field))
        elif field or is_not_stock(name, capitals):
            left_out.append(name)
        elif kinds[column] in ("code", "volume"):
            grid.note("dropped", f"{quoted(name)} was left out: its numbers look like {kinds[column]}s.")
        else:
            described.append(_Column(column, name, ""))
    described += [_Column(c, labels[c], "") for c in _mostly_text(table, left_out)]
    if not described:
        raise grid.fault("no column holds prices; add a column of closing prices.")
    _note_left_out(table, left_out)
    return sorted(described)


def _beside(table: DatedTable, column: int) -> str:
    """A ticker may stand above its stock's dates rather than its prices."""
    label = table.header.labels[column - 1] if column - 1 in table.date_columns else ""
    return label if len(table.date_columns) > 1 and role(label) != "date" else ""


def _mostly_text(table: DatedTable, left_out: list[str]) -> list[int]:
    """Stocks with more error cells than prices, which the survey took for columns of text."""
    labels = table.header.labels
    found = [
        column
        for column in table.types.texts
        if tickers.is_symbol(labels[column]) and is_number(table.grid.block(table.rows, [column])).any()
    ]
    for column in found:
        left_out.remove(labels[column])
    return found


def _by_field(table: DatedTable, columns: list[int], options: ReadOptions) -> list[_Column]:
    """Headers that are fields. The stocks are named in another row, or by the file."""
    grid, header = table.grid, table.header
    fields = {column: header.labels[column] for column in columns}
    repeats = Counter(filter(None, fields.values()))
    names = _names_above(table, columns)
    if names and (len(table.date_columns) > 1 or max(repeats.values(), default=0) > 1):
        if not set(PRICE_ROLES) & set(map(role, fields.values())):
            sample = sample_columns(table, columns, table.rows, options)
            names, fields = order_header_rows(names, fields, sample)
        return [_Column(column, names[column], field) for column, field in fields.items()]

    own_name = header.stock or tickers.from_title(grid.title)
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
    """Under an unknown header, the names of stocks that never share a moment look like remarks."""
    for column in table.types.texts:
        label, cells = table.header.labels[column], table.grid.block(table.rows, [column])
        always_words = matches(cells, r"\pL.*").all()
        if role(label) is None and always_words and len(cells.unique()) > 1:
            text = f"all rows were read as one stock; if {quoted(label)} names several, head it Ticker."
            table.grid.note("flagged", text)


def _names_above(table: DatedTable, columns: list[int]) -> dict[int, str] | None:
    """Each column's stock, from a row that names it above the column or above the first of its group."""
    if table.header.stocks is None:
        return None
    spread, dates = list(table.header.stocks), set(table.date_columns)
    for column in range(1, len(spread)):
        if not spread[column] and column not in dates:
            spread[column] = spread[column - 1]
    names = {column: spread[column] for column in columns}
    return names if all(names.values()) else None


def _note_left_out(table: DatedTable, headers: list[str], what: str = "prices") -> None:
    if headers:
        shown = ", ".join(map(quoted, headers[:10])) + (" and others" if len(headers) > 10 else "")
        table.grid.note("info", f"left out as not {what}: {shown}.")
