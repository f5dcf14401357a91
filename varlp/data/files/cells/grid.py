"""A file or sheet as a rectangle of text, and helpers for its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from varlp import limits
from varlp.data.files.options import NoTable, ReadOptions
from varlp.data.notes import Action, Note
from varlp.errors import VarlpError

Positions = Sequence[int] | NDArray[np.intp]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Values = NDArray[np.float64]

MAX_COLUMNS = 10 * limits.MAX_STOCKS  # room for each stock's open, high, low, volume and so on
MAX_CELLS = 10_000 * limits.MAX_STOCKS


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Trimmed cells with no empty rows, held in one Arrow array so that whole columns parse at once.

    A number that a workbook or Parquet file stores as a number is written whole or with an exponent
    (1.234e0), so that its point is never taken for a thousands separator.
    """

    file: str
    title: str  # names the stock when the cells do not
    options: ReadOptions
    cells: pa.Array  # column after column
    lines: Indices  # each row's number in the file
    lengths: Indices  # how many cells each row had in the file
    separator: str = ""  # empty unless the file is text
    sheet: str = ""  # empty unless the file is a workbook
    column_lines: Indices | None = None  # in a transposed grid, each column's line in the file
    notes: list[Note] = field(default_factory=list)  # grows as the grid is read

    @property
    def height(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.cells) // self.height

    def block(self, rows: Positions, columns: Positions) -> pa.Array:
        """The cells of some rows, column after column."""
        if len(columns) == 1 and len(rows) and (np.diff(rows) == 1).all():
            return self.cells.slice(columns[0] * self.height + rows[0], len(rows))
        starts = np.asarray(columns, dtype=np.intp)[:, None] * self.height
        return self.cells.take((starts + np.asarray(rows, dtype=np.intp)).ravel())

    def row(self, row: int) -> list[str]:
        return self.block([row], np.arange(self.width)).to_pylist()

    def transposed(self) -> "CellGrid":
        check_size(self.file, self.width, self.height)
        cells = self.cells.take(np.arange(len(self.cells)).reshape(self.width, self.height).T.ravel())
        lengths = np.full(self.width, self.height)
        lines = np.arange(self.width) + 1
        return replace(self, cells=cells, lines=lines, lengths=lengths, column_lines=self.lines)

    def place(self, row: int, column: int | None = None) -> str:
        """A row, or the line of one cell, as the user finds it in an editor or a spreadsheet."""
        word = "line" if self.separator else "row"
        if self.column_lines is None:
            return f"{word} {self.lines[row]}"
        return f"column {self.lines[row]}" if column is None else f"{word} {self.column_lines[column]}"

    def fault(self, text: str) -> VarlpError:
        return VarlpError(f"{self.file}: {text}")

    def note(self, action: Action, text: str, ticker: str | None = None, date: Any = None) -> None:
        """Record a note. The reader later prefixes it with the names of all the files that share it."""
        self.notes.append(Note(action, "file", text, ticker, date))


def make_grid(file: str, title: str, options: ReadOptions, columns: Sequence[pa.Array]) -> CellGrid:
    """A grid from equally long columns of text."""
    cells = pc.utf8_trim_whitespace(pa.chunked_array(columns, pa.string()).combine_chunks().fill_null(""))
    filled = to_mask(pc.not_equal(cells, ""))
    if not filled.any():
        raise NoTable(f"{file} is empty; export it again.")
    used = filled.reshape(len(columns), -1).any(axis=0)
    if not used.all():
        cells = cells.filter(np.tile(used, len(columns)))
    return CellGrid(file, title, options, cells, np.flatnonzero(used) + 1, np.full(used.sum(), len(columns)))


def check_size(file: str, height: int, width: int) -> None:
    """Refuse a rectangle that is too large to hold in memory, before it is built."""
    if width > MAX_COLUMNS or height * width > MAX_CELLS:
        raise VarlpError(
            f"{file} spans {height:,} rows and {width:,} columns; the limits are {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells, so remove what is not needed."
        )


def to_mask(answers: pa.Array) -> Mask:
    """An Arrow array of booleans as a NumPy one."""
    return answers.to_numpy(zero_copy_only=False, writable=True)


def matches(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match a pattern from end to end."""
    return to_mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def and_more(count: int) -> str:
    """The words ", like 3 more," for a message that cites only the first of ``count`` cases."""
    return f", like {count - 1} more," if count > 1 else ""


def quoted(cell: object) -> str:
    """A cell as a message shows it: on one line, and short."""
    text = " ".join(str(cell).split())
    return f'"{text}"' if len(text) <= 40 else f'"{text[:39]}…"'
