"""Tables with several columns of dates: whether one of them dates every price, or each dates its own."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa

from varlp.data.files.cells.grid import quoted
from varlp.data.files.layout.column_types import ColumnTypes
from varlp.data.files.layout.header import Header
from varlp.data.files.options import EVERY_COLUMN, AmbiguousFile, is_named
from varlp.data.files.parsing.vocabulary import PRICE_ROLES, role

FIRST_CELLS = 20  # enough to tell a header from prices

Blocks = dict[int, list[int]]  # for each column of dates, the columns of numbers beside it


def choose_date_columns(types: ColumnTypes, header: Header) -> list[int]:
    """All the date columns if the headers show that each dates the prices beside it, else the main one.

    If each could have its own prices but the headers do not show it, the user is asked.
    """
    grid = types.grid
    labels = header.labels
    names = {column: labels[column] or f"column {column + 1}" for column in types.dates}
    chosen = [column for column, name in names.items() if is_named(name, grid.options.date_column)]
    main = min(chosen or names, key=lambda c: (labels[c].lower() != "date", role(labels[c]) != "date"))
    others = ", ".join(sorted({quoted(names[c]) for c in names if _cells(types, c) != _cells(types, main)}))
    # A stock that the source did not know leaves its date column without any dates.
    words = {name for name in names.values() if role(name) == "date"}
    columns = sorted({*names, *(column for column in types.empty if labels[column] in words)})
    blocks = _blocks(types, header, columns)
    if blocks and not others:
        return columns
    if blocks and (_headers_repeat(labels, blocks) or is_named(EVERY_COLUMN, grid.options.date_column)):
        grid.note("info", f"there are {len(names)} sets of dates, and each dates only the numbers beside it.")
        return columns
    if blocks and not chosen and grid.column_lines is None:
        doubt = f"{quoted(names[main])} may date all the columns, or each date column only those beside it"
        raise AmbiguousFile(grid.file, doubt, "date_column", [names[main], *names.values(), EVERY_COLUMN])
    if others:
        grid.note("info", f"the dates are those in {quoted(names[main])}, not those in {others}.")
    return [main]


def second_table_across(types: ColumnTypes, labels: list[str], date_columns: list[int]) -> int | None:
    """In a transposed grid, the column at which a table starts that cannot safely be joined to the first."""
    first = date_columns[0]
    start = min([types.filled[0] + 1, *(column for column in types.dates if column > first + 1)])
    for column in range(start, types.filled[-1]):
        if column in date_columns and column - 1 in types.empty and labels[column - 1]:
            return column - 1  # a title of its own, such as Dividends
        if column in date_columns or _cells(types, column) == _cells(types, first):
            continue
        cells = list(filter(None, _cells(types, column)[:FIRST_CELLS].to_pylist()))
        years = [int(cell) for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)]
        is_years = len(years) == len(cells) and set(np.diff(years)) in ({1}, {-1})
        is_labels = column not in types.numbers and len(set(cells)) == len(cells) > 1
        if is_years or is_labels or labels[column] == labels[first] != "":
            return column
    return None


def _cells(types: ColumnTypes, column: int) -> pa.Array:
    return types.grid.block(np.arange(types.first_row, types.grid.height), [column])


def _blocks(types: ColumnTypes, header: Header, columns: list[int]) -> Blocks:
    """The numbers after each date column, or else before each. Empty unless every block has a price."""
    labels = header.labels
    values = set(types.numbers)
    if types.grid.column_lines is None and any(role(label) in ("ticker", "permno") for label in labels):
        return {}  # a long table
    after = {start: range(start + 1, stop) for start, stop in pairwise([*columns, len(labels)])}
    before = {stop: range(start + 1, stop) for start, stop in pairwise([-1, *columns])}
    alternating = all(date + 1 in values for date in columns) and not header.has_fields
    for spans in (after, before):
        blocks = {date: [c for c in span if c in values and labels[c]] for date, span in spans.items()}
        prices = [[c for c in block if role(labels[c]) in PRICE_ROLES] for block in blocks.values()]
        if alternating or all(prices if header.has_fields else blocks.values()):
            return blocks
    return {}


def _headers_repeat(labels: list[str], blocks: Blocks) -> bool:
    """Whether all blocks have the same header over their dates (but for a ticker), or over their prices.

    ``Date1`` repeats in ``Date2``, and ``date`` in pandas' ``date.1``. A lone ``date2`` may be anything.
    """

    def words(*columns: int) -> frozenset[str]:
        text = " ".join(re.sub(r"\.+\d+$", "", labels[column]) for column in columns)
        return frozenset(re.findall(r"[^\W_]+", re.sub(r"\d+", "0", text.casefold())))

    over_dates = {words(date) for date in blocks}
    without_tickers = {words(date) - words(*block) for date, block in blocks.items()}
    over_prices = {tuple(labels[column] for column in block) for block in blocks.values()}
    return 1 in (len(over_dates), len(without_tickers), len(over_prices))
