"""Long tables: a row for each stock and date, and a column that says which stock."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.files import tickers
from varlp.data.files.fields import are_fields, choose_price, fields_beside
from varlp.data.files.grid import matches
from varlp.data.files.options import Options
from varlp.data.files.quotes import Cells, Layout
from varlp.data.files.table import Table
from varlp.data.files.vocabulary import KEY_ROLES, PRICE_ROLES, role

Codes = NDArray[np.intp]


def long_layout(table: Table, options: Options) -> Layout | None:
    """The layout, if a column tells the rows' stocks apart."""
    if len(table.date_columns) > 1:
        return None
    # In a table of anything, a lone column of names such as Value and Low names the series.
    field_column = None if options.as_table and len(table.survey.texts) < 2 else _field_column(table)
    key = _key_column(table, field_column, options)
    if key is None and field_column is None:
        return None
    grid, labels = table.grid, table.header.labels
    headers = {c: labels[c] for c in table.numbers if c != key and labels[c] and role(labels[c]) != "permno"}
    column = choose_price(grid, headers, table.survey.empty, options)
    if key is None:
        owners, stocks = np.zeros(len(table.rows), dtype=np.intp), [tickers.from_title(grid.title)]
    else:
        owners, stocks = _stocks(table, key, options)
    empty = table.survey.empty
    if field_column is not None:
        codes, fields = _encode(table, field_column)
        headers, empty = dict(enumerate(fields)), frozenset()

    def cells(at: int) -> Cells:
        if field_column is None:
            return Cells(headers[at], [at], owners[None], [0])
        return Cells(headers[at], [column], np.where(codes == at, owners, -1)[None], [0])

    price = column if field_column is None else choose_price(grid, headers, empty, options)
    beside = {field: cells(at) for field, at in fields_beside(headers, price, empty).items()}
    return Layout("long", stocks, cells(price), beside)


def _encode(table: Table, column: int) -> tuple[Codes, list[str]]:
    """Each row's position among the column's distinct cells, and those cells."""
    encoded = table.grid.block(table.rows, [column]).dictionary_encode()
    return encoded.indices.to_numpy().astype(np.intp), encoded.dictionary.to_pylist()


def _field_column(table: Table) -> int | None:
    """The column of a melted table that says whether a row is an open, a close or a volume."""
    if len(table.numbers) > 2:
        return None
    for column in table.survey.texts:
        cells = _encode(table, column)[1]
        named = role(table.header.labels[column]) in KEY_ROLES
        if not named and any(role(cell) in PRICE_ROLES for cell in cells) and are_fields(cells):
            return column
    return None


def _key_column(table: Table, field_column: int | None, options: Options) -> int | None:
    """The column named for the stock or, failing that, the text that best tells rows of one date apart."""
    labels, survey = table.header.labels, table.survey
    moments = pd.factorize(table.dates.days[0].astype(np.int64) * 86_400 + table.dates.seconds[0])[0]
    distinct = moments.max() + 1
    one_field = any(map(options.is_price_column, labels)) if options.as_table else table.header.has_fields
    if distinct == len(moments) and not one_field and len(table.numbers) > 1:
        return None

    def is_key(column: int) -> bool:
        if column in survey.texts:
            return True
        # Numbers can be tickers, as in Tokyo, but ID can also be a row number, and TIC a stock.
        cells = table.grid.block(table.rows, [column])
        whole = not matches(cells, r".*\d[.,]\d.*").any() and not matches(cells, "").all()
        return bool(whole and len(cells.unique()) < len(cells))

    columns = sorted({*survey.texts, *table.numbers} - {field_column})
    named = [column for key in KEY_ROLES for column in columns if role(labels[column]) == key]
    if (key := next(filter(is_key, named), None)) is not None:
        return key
    if distinct == len(moments):
        return None
    pairs = {
        column: len(pd.unique(_encode(table, column)[0] * distinct + moments))
        for column in survey.texts
        if column != field_column
    }
    key = max(pairs, key=pairs.__getitem__, default=None)
    # One repeated date with another remark beside it does not make a table long.
    return key if key is not None and pairs[key] > 1.2 * distinct else None


def _stocks(table: Table, key: int, options: Options) -> tuple[Codes, list[str]]:
    codes, cells = _encode(table, key)
    if role(table.header.labels[key]) == "permno":
        names = _latest_tickers(table, codes, cells)
    else:
        spellings: dict[str, str] = {}
        names = [tickers.spelled(cell, options) for cell in cells]
        names = [spellings.setdefault(name.casefold(), name) for name in names]
    stocks = {name: at for at, name in enumerate(dict.fromkeys(filter(None, names)))}
    owners = np.array([stocks.get(name, -1) for name in names])[codes]
    if (owners < 0).any():
        place = table.grid.place(table.rows[(owners < 0).argmax()])
        if (owners < 0).mean() > 0.5:
            raise table.grid.fault(f"{place} and most others name no stock; put the ticker on every row.")
        table.grid.note("dropped", f"{(owners < 0).sum()} of the rows, first {place}, name no stock.")
    return owners, list(stocks)


def _latest_tickers(table: Table, codes: Codes, permnos: list[str]) -> list[str]:
    """A company keeps its PERMNO, while tickers change and are given out again."""
    column = next((c for c in table.survey.texts if role(table.header.labels[c]) == "ticker"), None)
    if column is None:
        return permnos
    ticker_codes, cells = _encode(table, column)
    rows = np.argsort(table.dates.days[0], kind="stable")
    rows = rows[np.array([bool(cell) for cell in cells])[ticker_codes[rows]]]
    latest = pd.Series(ticker_codes[rows]).groupby(codes[rows]).last().to_dict()
    names = [tickers.from_cell(cells[latest[at]]) if at in latest else p for at, p in enumerate(permnos)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({p})" for name, p in zip(names, permnos, strict=True)]
