"""Long tables: a row for each stock and date, and a column that says which stock."""

import numpy as np

from varlp.data.files import tickers
from varlp.data.files.choice import choose_fields
from varlp.data.files.fields import are_fields, choose_price, fields_beside
from varlp.data.files.keys import encode, key_column, of_one_class, stocks_of
from varlp.data.files.options import Options
from varlp.data.files.quotes import Cells, Layout
from varlp.data.files.table import Table
from varlp.data.files.vocabulary import KEY_ROLES, PRICE_ROLES, role


def long_layout(table: Table, options: Options) -> Layout | None:
    """The layout, if a column tells the rows' stocks apart."""
    if len(table.date_columns) > 1:
        return None
    # In a table of anything, a lone column of names such as Value and Low names the series.
    field_column = None if options.as_table and len(table.survey.texts) < 2 else _field_column(table)
    key = key_column(table, field_column, options)
    if key is None and field_column is None:
        return None
    grid, labels = table.grid, table.header.labels
    if key is None:
        owners, stocks = np.zeros(len(table.rows), dtype=np.intp), [tickers.from_title(grid.title)]
    else:
        owners, stocks = stocks_of(table, key, options)
    headers = {c: labels[c] for c in table.numbers if c != key and labels[c] and role(labels[c]) != "permno"}
    column, beside = choose_fields(
        table, headers, lambda: table.rows[owners == np.bincount(owners[owners >= 0]).argmax()], options
    )
    if field_column is None:
        owners = of_one_class(table, owners, column, options)
        cells = {at: Cells(header, [at], owners[None], [0]) for at, header in headers.items()}
        price = column
    else:
        codes, fields = encode(table, field_column)
        headers = dict(enumerate(fields))
        price = choose_price(grid, headers, (), options)
        beside = {} if options.as_table else fields_beside(headers, price, ())
        cells = {
            at: Cells(headers[at], [column], np.where(codes == at, owners, -1)[None], [0])
            for at in (price, *beside.values())
        }
    return Layout("long", stocks, cells[price], {field: cells[at] for field, at in beside.items()})


def _field_column(table: Table) -> int | None:
    """The column of a melted table that says whether a row is an open, a close or a volume."""
    if len(table.numbers) > 2:
        return None
    for column in table.survey.texts:
        cells = encode(table, column)[1]
        named = role(table.header.labels[column]) in KEY_ROLES
        if not named and any(role(cell) in PRICE_ROLES for cell in cells) and are_fields(cells):
            return column
    return None
