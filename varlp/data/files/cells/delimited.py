"""CSV, TSV and other delimited text as a grid."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from statistics import mode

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

SEPARATORS = "\t;|,"  # in a tie the comma loses, since it also occurs inside numbers
SAMPLE_LINES = 120
SAMPLE_CELLS = 12  # from each end of a line

_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # around a table pasted from a chat or from Markdown


def read_delimited(source: UnpackedFile, options: ReadOptions) -> CellGrid:
    """Decode a text file and split it at its separator."""
    text, code_page = decode(source, options.encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    if not text or text.isspace():
        raise NoTable(f"{source.file} is empty; export it again.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|%PDF|\[?\s*\{)", text[:200], re.IGNORECASE):
        raise NoTable(f"{source.file} is a web page, PDF or JSON file; save the table as CSV or Excel.")
    if "```" in text:
        text = _FENCE.sub("", text)
    try:
        text, separator, width = _dialect(text, options.separator)
        columns, lengths = _split(source.file, text, separator, width)
    except (csv.Error, pa.ArrowException, UnicodeError) as error:
        raise NoTable(f"{source.file} cannot be split into cells; save it again as CSV.") from error
    grid = make_grid(source.file, source.stem, options, columns)
    grid = replace(grid, lengths=lengths[grid.lines - 1], separator=separator)
    if '"' in text:
        _check_quotes(grid)
    if code_page:
        grid.note("info", f"the text is not Unicode and was read as {code_page}; check any accented names.")
    return grid


def _dialect(text: str, given: str | None) -> tuple[str, str, int]:
    """The text ready to split, its separator, and the usual number of cells in a line.

    Unless it is given, the separator is the one under which most lines have a date in a cell of its own.
    """
    lines = list(islice((match[0] for match in re.finditer(r"(?m)^.*\S.*", text)), SAMPLE_LINES))
    votes = {candidate: len(_dated_widths(lines, candidate)) for candidate in SEPARATORS}
    # With no dates anywhere, the commonest separator at least shows the headers for the error message.
    separator = given or max(votes, key=votes.__getitem__ if any(votes.values()) else "".join(lines).count)
    if given == " " or (not given and not votes[separator] and _dated_widths(lines, " ")):
        separator = " "
        lines = [line.strip() for line in lines]
        text = re.sub(r"[ \t]+", " ", text).replace("\n ", "\n").lstrip(" ")
    elif ' "' in text:
        text = re.sub(rf'{re.escape(separator)} +"', f'{separator}"', text)
    widths = [len(_cells(line, separator)) for line in lines] if given else _dated_widths(lines, separator)
    return text, separator, mode(widths or [1])


def _dated_widths(lines: Iterable[str], separator: str) -> list[int]:
    """The number of cells in each line that has a date near either end."""
    rows = (row for line in lines if separator in line and len(row := _cells(line, separator)) > 1)
    return [len(row) for row in rows if any(map(could_be_date, row[:SAMPLE_CELLS] + row[-SAMPLE_CELLS:]))]


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line and separator != " ":
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split(file: str, text: str, separator: str, width: int) -> tuple[list[pa.Array], NDArray[np.intp]]:
    """The columns, and each line's width. Arrow parses lines of the usual width, ``csv`` the rest."""
    check_size(file, text.count("\n"), width)
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    data = text.encode()
    names = [str(column) for column in range(width)]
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
    padded = (row + [""] * (len(columns) - len(row)) for row in rows)
    extras = (pa.array(cells, pa.string()) for cells in zip(*padded, strict=True))
    return [pa.concat_arrays(parts).take(order) for parts in zip(columns, extras, strict=True)], lengths


def _check_quotes(grid: CellGrid) -> None:
    """Refuse a quotation mark that is never closed, since it swallows the lines after it."""
    for at in np.flatnonzero(to_mask(pc.match_substring(grid.cells, "\n"))):
        inside = grid.cells[at].as_py().split("\n")[1:]
        if _dated_widths(inside, grid.separator):
            place = grid.place(int(at) % grid.height)
            raise grid.fault(f"a quotation mark on {place} is never closed; close it or remove it.")
