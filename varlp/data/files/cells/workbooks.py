"""The sheets of an Excel or OpenDocument workbook as grids."""

import io
import re
import zipfile
from datetime import datetime, time

import pyarrow as pa
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from varlp.data.files.cells.grid import CellGrid, check_size, make_grid
from varlp.data.files.opening import UnpackedFile
from varlp.data.files.options import NoTable, ReadOptions
from varlp.data.files.parsing import tickers
from varlp.errors import VarlpError

_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuille|feuil|hoja|foglio|blad|planilha|arkusz|лист) ?\d*", re.I)


def read_workbook(source: UnpackedFile, options: ReadOptions) -> tuple[list[CellGrid], list[str]]:
    """A grid for each visible sheet with anything on it, and the names of the hidden sheets."""
    try:
        _check_extents(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible]
        sheets = {sheet.name: _rows(book, sheet.name, source) for sheet in listed if sheet.name not in hidden}
    except (VarlpError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise VarlpError(f"{source.file} is locked with a password; save a copy without one.") from error
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise VarlpError(
            f"{source.file} is damaged or is not a workbook; save it again, or as CSV."
        ) from error
    sheets = {name: rows for name, rows in sheets.items() if any(c.strip() for row in rows for c in row)}
    if not sheets and not hidden:
        raise NoTable(f"{source.file} is empty; export it again.")
    grids = []
    for name, rows in sheets.items():
        file = f"{source.file} [{name}]" if len(sheets) > 1 else source.file
        # A stock is named for its sheet or else its file. A lone sheet must be the better ticker of the two.
        is_better = tickers.is_symbol(name) and not tickers.is_symbol(source.stem)
        is_named = not _DEFAULT_SHEET.fullmatch(name) if len(sheets) > 1 else is_better
        columns = [pa.array(cells) for cells in zip(*rows, strict=True)]
        grids.append(make_grid(file, name if is_named else source.stem, options, columns))
    return grids, hidden


def _check_extents(source: UnpackedFile) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far-flung cell could exhaust the memory."""
    if not source.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                with archive.open(name) as part:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"', part.read(4096))
                if corner:
                    width = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
                    check_size(source.file, int(corner[2]), width)


def _rows(book: CalamineWorkbook, name: str, source: UnpackedFile) -> list[list[str]]:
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
