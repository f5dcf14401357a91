"""Whether columns under unknown headers are stocks, or the fields of one stock."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np

from varlp.data.files.cells.grid import matches
from varlp.data.files.layout.column_statistics import ENOUGH_ROWS, ColumnKind, ColumnSample, sample_columns
from varlp.data.files.layout.compound_headers import split_compound_headers
from varlp.data.files.layout.dated_table import DatedTable
from varlp.data.files.layout.fields import MAX_FIELDS, is_not_stock, roles_of
from varlp.data.files.layout.price_column import which_price
from varlp.data.files.options import EVERY_COLUMN
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.numbers import CURRENCIES, MISSING
from varlp.data.files.parsing.vocabulary import FIELD_ROLES, PRICE_ROLES, fold, role

_KEYS = ("permno", "ticker", "code")


def kinds_among_stocks(table: DatedTable, sample: ColumnSample) -> dict[int, ColumnKind]:
    """The kind of each column, allowing that a constant one may be the price of a halted stock."""
    kinds = sample.kinds()
    prices = [sample.values[column] for column, kind in kinds.items() if kind == "price"]
    if not prices:
        return {column: "price" if kind in ("code", "volume") else kind for column, kind in kinds.items()}
    whole_prices = not any(np.nanmax(values % 1) for values in prices)  # yen or won
    for column in [column for column, kind in kinds.items() if kind == "code"]:
        label = table.labels[column]
        decimals = not matches(table.cells(column), rf"\d+|\d{{5,}}\.0|{MISSING}").all()
        if role(label) not in _KEYS and (decimals or (tickers.is_ticker(label) and whole_prices)):
            kinds[column] = "price"
    return kinds


def as_one_stock(table: DatedTable) -> DatedTable | None:
    """The table with its headers taken as fields, if that is what they are. In doubt, the user is asked."""
    labels = table.labels
    options = table.grid.options
    headers = {column: labels[column] for column in table.numbers if labels[column]}
    settled = table.header.has_fields or options.as_table or options.chooses(EVERY_COLUMN)
    if settled or len(table.date_columns) > 1 or not 1 < len(headers) <= 5 * MAX_FIELDS:
        return None
    sample = sample_columns(table.grid, table.rows, list(headers))
    kinds = kinds_among_stocks(table, sample)
    if len(split_compound_headers(headers, sample, kinds, options)) > 1:
        return None
    named = [column for column, header in headers.items() if is_not_stock(header, capitals=True)]
    # Value may be the one stock's price, or a series like Growth. Among several tickers it is their worth.
    among_tickers = sum(map(tickers.is_symbol, headers.values())) > 1
    values = [column for column in named if fold(labels[column]) == "value" and not among_tickers]
    prices = [c for c, kind in kinds.items() if kind == "price" and (c not in named or c in values)]
    prices = prices or [column for column in named if role(labels[column]) in PRICE_ROLES]
    constants = _constants(table, kinds)
    keys = [column for column in constants if role(labels[column]) in _KEYS]
    # Strong evidence of one stock's table: a key, or numbers that behave as codes or volumes. Weak evidence:
    # a column headed Volume, or one that says NYSE on every row, since both often stand beside stocks.
    strong = bool(keys) or any(kinds[column] in ("code", "volume") for column in kinds.keys() - named)
    weak = bool(constants) or any(role(labels[column]) in FIELD_ROLES for column in named)
    if not 0 < len(prices) <= MAX_FIELDS:
        return None

    keyed = any(role(labels[column]) != "code" for column in keys)
    changes = any(kinds[column] == "change" and role(header) for column, header in headers.items())
    as_fields = replace(table.header, has_fields=True, stocks=())
    if prices == values or _fields_confirmed(headers, sample, prices, keyed, strong or changes):
        return replace(table, header=as_fields)
    owned = keyed or (len(prices) == 1 and bool(keys))
    if not (
        owned or values or _in_doubt([labels[column] for column in prices], sample, prices, strong, weak)
    ):
        return None
    if not options.chooses(*headers.values()):
        bar = sample.find_bar(prices)
        choices = [labels[column] for column in (bar.inside if bar else prices)]
        raise which_price(table.grid, choices, or_stocks=not bar or len(table.rows) < ENOUGH_ROWS)
    # A key column names the stock by itself. Of other codes, short ones are those of industries or markets.
    names = [cell for cell in constants.values() if not cell.isdigit() or len(cell) > 4]
    return replace(table, header=replace(as_fields, stock=names[0] if len(names) == 1 and not keys else None))


def _constants(table: DatedTable, kinds: dict[int, ColumnKind]) -> dict[int, str]:
    """The columns that may identify the table's one stock, each with its last distinct cell."""
    found = {}
    for column in sorted({*table.texts, *kinds}):
        if kinds.get(column, "code") != "code" or role(table.labels[column]) == "calendar":
            continue
        cells = list(filter(None, table.cells(column).unique().to_pylist()))
        if column in kinds:
            identifies = 0 < len(cells) < len(table.rows)
        else:
            symbol = any(tickers.is_ticker(cell) and not re.fullmatch(CURRENCIES, cell) for cell in cells[:1])
            identifies = len(cells) == 1 and (symbol or role(table.labels[column]) in _KEYS)
        if identifies:
            found[column] = cells[-1]
    return found


def _fields_confirmed(
    headers: dict[int, str], sample: ColumnSample, prices: list[int], keyed: bool, strong: bool
) -> bool:
    """Whether the numbers confirm that headers which could be tickers (PRC, or H, L and C) are fields."""
    columns = {field: column for column, field in roles_of(headers).items()}
    price = next((columns[field] for field in PRICE_ROLES if field in columns), None)
    if price is None:
        return keyed and len(prices) == 1
    if {"high", "low"} <= columns.keys() and sample.within(columns["high"], columns["low"], [price]):
        return sample.ratio(columns["high"], columns["low"]) < 1.25
    alone = all(column == price or role(headers[column]) or sample.near(column, price) for column in prices)
    return keyed or (strong and alone and len(headers[price]) > 1)


def _in_doubt(headers: list[str], sample: ColumnSample, prices: list[int], strong: bool, weak: bool) -> bool:
    """Whether the columns are related enough to be one stock's. Under tickers, that takes more evidence."""
    pairs = list(combinations(prices, 2))

    def most(related: list[tuple[int, int]]) -> bool:
        """Whether most columns are in one of these pairs."""
        return 2 * len({column for pair in related for column in pair}) > len(prices)

    near = [pair for pair in pairs if sample.near(*pair)]
    tied = [pair for pair in near if sample.tied(*pair)]
    if weak and len(sample.values[prices[0]]) < ENOUGH_ROWS:
        tied = [pair for pair in near if sample.near(*pair, moves=1)]
    multiples = [pair for pair in pairs if sample.proportional(*pair)]
    if len(headers) > 1 and len({fold(header) for header in headers}) == 1:
        return False  # Stock 1, Stock 2
    if all(map(tickers.is_ticker, headers)):
        return (strong and most(near + multiples)) or ((weak or len(tied) > 2) and most(tied))
    if strong or most(tied) or sample.find_bar(prices):
        return True
    alike = (weak or len(prices) > 2) and most([pair for pair in multiples if pair in near])
    return alike or most([pair for pair in multiples if sample.ratio(*pair) > 100])
