"""CSV and its kin as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from varlp.data.files.cells.decoding import decode
from varlp.data.files.cells.grid import CellGrid, check_size, make_grid, to_mask
from varlp.data.files.opening import UnpackedFile
from varlp.data.files.options import NoTable, ReadOptions
from varlp.data.files.parsing.date_formats import could_be_date
from varlp.errors import VarlpError

SEPARATORS = "\t;|,"  # in a tie the comma loses, since it also occurs inside numbers
SAMPLE_LINES = 120
SAMPLE_CELLS = 12  # from each end of a line

_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read_delimited(source: UnpackedFile, options: ReadOptions) -> CellGrid:
    """Decode a text file and split it at its separator."""
    text, code_page = decode(source, options.encoding)
    text = (
        text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    )
    if not text or text.isspace():
        raise NoTable(f"{source.file} is empty; export it again.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|%PDF|\[?\s*\{)", text[:200], re.IGNORECASE):
        raise NoTable(f"{source.file} is a web page, PDF or JSON file; save the table as CSV or Excel.")
    if "```" in text:
        text = _FENCE.sub("", text)
    try:
        text, separator, width = _dialect(text)
        columns, lengths = _split(source.file, text, separator, width)
    except (csv.Error, pa.ArrowException, UnicodeError) as error:
        raise NoTable(f"{source.file} cannot be split into cells; save it again as CSV.") from error
    grid = make_grid(source.file, source.stem, columns, lengths=lengths, separator=separator)
    if '"' in text:
        _check_quotes(grid)
    if code_page:
        grid.note("info", f"the text is not Unicode and was read as {code_page}; check any accented names.")
    return grid


def _dialect(text: str) -> tuple[str, str, int]:
    """The text ready to split, the separator that sets most dates apart, and the usual cells in a line."""
    lines = list(islice((match[0] for match in re.finditer(r"(?m)^.*\S.*", text)), SAMPLE_LINES))
    widths = {separator: _dated_widths(lines, separator) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=lambda candidate: len(widths[candidate]))
    if not widths[separator] and _dated_widths(lines, " "):
        text, separator = re.sub(r"[ \t]+", " ", text).replace("\n ", "\n").lstrip(" "), " "
        widths[" "] = _dated_widths((line.strip() for line in lines), " ")
    elif ' "' in text:
        text = re.sub(rf'{re.escape(separator)} +"', f'{separator}"', text)
    usual = Counter(widths[separator]).most_common(1)
    return text, separator, usual[0][0] if usual else 1


def _dated_widths(lines: Iterable[str], separator: str) -> list[int]:
    rows = (_cells(line, separator) for line in lines if separator in line)
    return [
        len(row)
        for row in rows
        if len(row) > 1 and any(map(could_be_date, row[:SAMPLE_CELLS] + row[-SAMPLE_CELLS:]))
    ]


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line and separator != " ":
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split(file: str, text: str, separator: str, width: int) -> tuple[list[pa.Array], NDArray[np.intp]]:
    """The columns, and each line's count of cells. Arrow takes the usual lines and ``csv`` the odd ones."""
    check_size(file, text.count("\n"), width)
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    data, names = text.encode(), [str(column) for column in range(width)]
    table = pyarrow.csv.read_csv(
        io.BytesIO(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    columns = [column.combine_chunks() for column in table.columns]
    lengths = np.full(table.num_rows + len(odd), width)
    if not odd:
        return columns, lengths

    rows = [_cells(line, separator) for line in odd.values()]
    lengths[list(odd)] = [len(row) for row in rows]
    check_size(file, len(lengths), lengths.max())
    columns += [pa.nulls(table.num_rows, pa.string())] * (lengths.max() - width)
    order = np.argsort(np.concatenate([np.delete(np.arange(len(lengths)), list(odd)), list(odd)]))
    extras = (
        pa.array([row[at] if at < len(row) else "" for row in rows], pa.string())
        for at in range(len(columns))
    )
    return [pa.concat_arrays(parts).take(order) for parts in zip(columns, extras, strict=True)], lengths


def _check_quotes(grid: CellGrid) -> None:
    """A quotation mark that is never closed swallows the lines after it."""
    for at in np.flatnonzero(to_mask(pc.match_substring(grid.cells, "\n"))):
        inside = grid.cells[at].as_py().split("\n")[1:]
        if _dated_widths(inside, grid.separator):
            raise VarlpError(
                f"{grid.file}: a quotation mark on {grid.place(int(at) % grid.height)} is never closed; "
                "close it or remove it."
            )
