"""The sheets of an Excel or OpenDocument workbook as grids."""

import io
import math
import re
import zipfile
from dataclasses import replace
from datetime import datetime, time
from xml.etree import ElementTree

import pyarrow as pa
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from varlp.data.files.cells.grid import MAX_CELLS, CellGrid, check_size, make_grid
from varlp.data.files.opening import UnpackedFile
from varlp.data.files.options import NoTable, ReadOptions, is_named
from varlp.data.files.parsing import tickers
from varlp.errors import VarlpError

_INDEX_PARTS = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")  # they say which part holds which sheet
_CORNER = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')
_CELL_WITH_VALUE = re.compile(rb'<c [^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>/]*>\s*<[vfi]')
_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuille|feuil|hoja|foglio|blad|planilha|arkusz|лист) ?\d*", re.I)


def read_workbook(source: UnpackedFile, options: ReadOptions) -> tuple[list[CellGrid], list[str]]:
    """A grid for the chosen sheet or else for each visible one, and the names of hidden sheets left out."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        listed = {s.name: s.visible for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet}
        chosen = [name for name in listed if is_named(name, options.sheet)]
        hidden = [] if chosen else [name for name in listed if listed[name] != SheetVisibleEnum.Visible]
        sheets = {name: _rows(book, name, source) for name in chosen or listed if name not in hidden}
    except (VarlpError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise VarlpError(f"{source.file} is locked with a password; save a copy without one.") from error
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        fix = "save it again, or as CSV"
        raise VarlpError(f"{source.file} is damaged or is not a workbook; {fix}.") from error
    sheets = {name: rows for name, rows in sheets.items() if any(c.strip() for row in rows for c in row)}
    if not sheets and not hidden:
        raise NoTable(f"{source.file} is empty; export it again.")
    several = len(listed if chosen else sheets) > 1
    grids = []
    for name, rows in sheets.items():
        file = f"{source.file} [{name}]" if several else source.file
        # A stock is named for its sheet or else its file. A lone sheet must be the better ticker of the two.
        is_better = tickers.is_symbol(name) and not tickers.is_symbol(source.stem)
        is_titled = not _DEFAULT_SHEET.fullmatch(name) if several else is_better
        columns = [pa.array(cells) for cells in zip(*rows, strict=True)]
        grid = make_grid(file, name if is_titled else source.stem, options, columns)
        grids.append(replace(grid, sheet=name))
    return grids, hidden


def _check_extent(source: UnpackedFile, name: str) -> None:
    """Refuse an xlsx sheet with a far-off value, since calamine would allocate the whole rectangle."""
    archive = zipfile.ZipFile(io.BytesIO(source.data)) if source.data.startswith(b"PK") else None
    if archive is None or not set(_INDEX_PARTS) <= set(archive.namelist()):
        return
    book, links = (ElementTree.fromstring(archive.read(part)) for part in _INDEX_PARTS)
    sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
    # The declared extent is quick to find, but it also counts cells that are only coloured.
    if math.prod(_extent(_CORNER.findall(xml[:4096]))) > MAX_CELLS:
        check_size(source.file, *_extent(_CELL_WITH_VALUE.findall(xml)))


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """The height and width that hold cells such as (b"AZ", b"12")."""
    letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
    return max((int(row) for _, row in cells), default=0), width


def _rows(book: CalamineWorkbook, name: str, source: UnpackedFile) -> list[list[str]]:
    _check_extent(source, name)
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return []
    check_size(source.file, sheet.end[0] + 1, sheet.end[1] + 1)
    rows = [[_as_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    # A date or ticker merged down over several rows belongs to each of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right < len(rows[0]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"
    if isinstance(cell, bool):
        return str(cell).upper()  # Excel turns the ticker TRUE into a truth value
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)
