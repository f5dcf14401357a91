"""The rows of a grid that have a date. Every other row is passed over, noted or refused."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varlp.data.files.cells.grid import CellGrid, Indices, Mask, and_more, matches, quoted, to_mask
from varlp.data.files.layout.column_types import ColumnTypes, find_column_types
from varlp.data.files.layout.date_columns import choose_date_columns, second_table_across
from varlp.data.files.layout.header import Header, find_header
from varlp.data.files.parsing.date_formats import split_times
from varlp.data.files.parsing.dates import ParsedDates, read_dates
from varlp.data.files.parsing.numbers import MISSING, is_number
from varlp.data.files.parsing.vocabulary import role

_SECOND_TABLE = "looks like the header of a second table; give each table its own file"


@dataclass(frozen=True)
class DatedTable:
    """A header and the rows below it that have a date. ``dates`` is parallel to ``rows``."""

    grid: CellGrid
    header: Header
    rows: Indices
    date_columns: list[int]  # one, or one for each stock
    dates: ParsedDates
    numbers: list[int]  # the columns that could be prices
    texts: list[int]
    empty: frozenset[int]  # those of ``numbers`` that hold nothing

    @property
    def labels(self) -> list[str]:
        return self.header.labels

    def cells(self, column: int) -> pa.Array:
        """A column's cells on the dated rows."""
        return self.grid.block(self.rows, [column])


@dataclass(frozen=True)
class FieldCells:
    """The cells that hold one field, such as the close, for all the stocks."""

    header: str  # as messages and the preview show it
    columns: list[int]
    owners: Indices  # each cell's index in the layout's stocks, or -1; broadcasts to [column, row]
    calendars: list[int]  # for each column, its position in the table's date columns


@dataclass(frozen=True)
class Layout:
    """A table's stocks, the cells of their prices, and by role those of other fields such as the high."""

    name: str  # as the preview shows it
    stocks: list[str]
    prices: FieldCells
    beside: dict[str, FieldCells]


def find_table(grid: CellGrid) -> DatedTable:
    """Locate the header and read the dates."""
    types = find_column_types(grid)
    grid = types.grid
    header = find_header(types)
    columns = choose_date_columns(types, header)
    if grid.column_lines is not None and (start := second_table_across(types, header.labels, columns)):
        raise grid.fault(f"{grid.place(0, start)} {_SECOND_TABLE}.")
    rows = np.arange(header.last_row + 1, grid.height)
    dates = read_dates(grid, rows, columns)
    dated = np.logical_or.reduce(~np.isnat(dates.days))
    if grid.options.as_table and (end := _second_table(types, header, rows, dated, columns[0])):
        grid.note("dropped", f"only the first table was read; another starts on {grid.place(end)}.")
        rows, dated = rows[rows < end], dated[rows < end]
    _check_undated(types, header, rows, dated, columns[0])
    kept = np.flatnonzero(dated)
    rows = rows[kept]
    _check_lengths(grid, header, rows)

    seconds = dates.seconds[:, kept]
    clock = _clock_column(types, header) if len(columns) == 1 else None
    if clock is not None and not seconds.any():
        cells = pc.replace_substring_regex(grid.block(rows, [clock]), r"^(\d\d?)(\d\d)(\d\d)$", r"\1:\2:\3")
        seconds = split_times(pc.replace_substring_regex(cells, r"^(\d\d?)(\d\d)$", r"\1:\2"))[1][None]
    numbers = [column for column in types.numbers if column != clock and column not in columns]
    dates = ParsedDates(dates.days[:, kept], seconds, dates.style)
    return DatedTable(grid, header, rows, columns, dates, numbers, types.texts, types.empty)


def _clock_column(types: ColumnTypes, header: Header) -> int | None:
    """The column of times of day, or of numbers such as 930 under a header that is not the ticker TIME."""
    named = [column for column in types.numbers if role(header.labels[column]) == "time"]
    named = [column for column in named if header.has_fields or not header.labels[column].isupper()]
    return next(iter(types.clocks + named), None)


def _second_table(
    types: ColumnTypes, header: Header, rows: Indices, dated: Mask, date_column: int
) -> int | None:
    """The row on which a second table starts: one with other labels, a new title, or repeated dates."""
    grid = types.grid
    titles = {cell for row in range(header.last_row + 1) for cell in grid.row(row)}
    for row in rows[~dated & (rows > rows[dated][0]) & (rows < grid.height - 1)].tolist():
        cells = grid.block([row], types.numbers)
        numbers = is_number(grid.block([row + 1], types.numbers))
        if is_number(cells).any() or not numbers.any() or matches(cells, MISSING)[numbers].any():
            continue
        start = row
        while not dated[start - 1 - rows[0]] and not is_number(grid.block([start - 1], types.numbers)).any():
            start -= 1
        earlier = grid.block(rows[rows < row], [date_column]).to_pylist()
        again = grid.row(row + 1)[date_column] in earlier and not types.texts
        if again or not all(titles.issuperset(grid.row(each)) for each in range(start, row + 1)):
            return start
    return None


def _check_undated(types: ColumnTypes, header: Header, rows: Indices, dated: Mask, date_column: int) -> None:
    """Note the totals, units and footers that are left out. Refuse undated prices, and a second table."""
    grid = types.grid
    undated = rows[~dated]
    if not len(undated):
        return
    shape = (len(types.numbers), len(undated))
    cells = grid.block(undated, types.numbers)
    numeric = np.logical_or.reduce(is_number(cells).reshape(shape))
    filled = ~matches(cells, MISSING).reshape(shape).all(axis=0)
    repeats = np.zeros(len(undated), dtype=bool)
    for above in range(max(0, header.last_row - 2), header.last_row + 1):
        labels = grid.block(np.full(len(undated), above), types.numbers)
        repeats |= filled & to_mask(pc.equal(cells, labels)).reshape(shape).all(axis=0)
    inside = (undated > rows[dated][0]) & (undated < rows[dated][-1])
    date_cells = grid.block(undated, [date_column])
    # A new title over a repeated header starts another stock's table.
    titles = {cell for above in range(header.last_row + 1) for cell in grid.row(above)}
    titled = inside & np.isin(undated + 1, undated[repeats])
    titled[titled] = [not titles.issuperset(grid.row(row)) for row in undated[titled]]
    if header.has_fields and not types.texts:  # so does a ticker between one stock's rows
        titled |= inside & matches(date_cells, r"[A-Z][A-Z.-]{0,6}") & ~matches(date_cells, MISSING)
    faulty = ~repeats & (titled | (inside & filled) | (numeric & matches(date_cells, r"\d.*")))
    if faulty.any():
        at = int(faulty.argmax())
        place = grid.place(undated[at])
        if numeric[at]:
            cause = f"{place} has {grid.options.noun}s, but {quoted(date_cells[at])} is not a date"
            raise grid.fault(f"{cause}; correct it or remove the row.")
        raise grid.fault(f"{place} {_SECOND_TABLE}.")
    left_out = undated[~repeats & (numeric | inside)]
    if len(left_out):
        first = f"{grid.place(left_out[0])} ({quoted(' '.join(grid.row(left_out[0])))})"
        grid.note("dropped", f"{first}{and_more(len(left_out))} has no date and was left out.")


def _check_lengths(grid: CellGrid, header: Header, rows: Indices) -> None:
    """Refuse lines with too many cells and flag those with too few: their prices may be misaligned."""
    if not grid.separator:
        return
    named = max((column + 1 for column, label in enumerate(header.labels) if label), default=0)
    allowed = max(named, grid.lengths[: header.last_row + 1].max(initial=0)) if named else grid.width
    beyond = np.arange(allowed, grid.width)
    extra = to_mask(pc.not_equal(grid.block(rows, beyond), "")).reshape(len(beyond), len(rows)).any(axis=0)
    if extra.any():
        fix = "put numbers that hold a comma in quotation marks, or give every column a header"
        raise grid.fault(f"{grid.place(rows[extra.argmax()])} has more cells than the header; {fix}.")
    short = rows[grid.lengths[rows] < named]
    if len(short):
        lines = grid.place(short[0]) + and_more(len(short))
        grid.note("flagged", f"{lines} has fewer cells than the header; its last were taken as empty.")
