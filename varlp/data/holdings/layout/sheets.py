"""Which of a file's sheets and tables list the holdings."""

from collections.abc import Iterator
from dataclasses import replace

from varlp.data.files.cells import read_cells
from varlp.data.files.cells.delimited import SEPARATORS, read_delimited
from varlp.data.files.cells.grid import CellGrid
from varlp.data.files.opening import SizeBudget, UnpackedFile
from varlp.data.files.options import AmbiguousFile, NoTable, ReadOptions, is_named
from varlp.data.holdings.layout.headers import SIZES
from varlp.data.holdings.layout.tables import HoldingsTable, NeedsTickers, find_tables
from varlp.data.holdings.notes import note
from varlp.data.holdings.options import ALL_SHEETS, Answers
from varlp.data.holdings.tickers import TickerIndex
from varlp.data.notes import Note
from varlp.errors import VarlpError

Tables = list[HoldingsTable]


def choose_sheets(
    files: list[UnpackedFile], index: TickerIndex, answers: Answers, notes: list[Note]
) -> Tables:
    """The tables of the one sheet, or file of an archive, that lists holdings. If several do, ask."""
    options = ReadOptions(decimal=answers.decimal, encoding=answers.encoding)
    found = dict(_tables_by_sheet(files, options, index))
    sheets = {name: tables for name, tables in found.items() if not isinstance(tables, NoTable)}
    if not sheets:
        refusals = [each for each in found.values() if isinstance(each, NoTable)]
        raise max(refusals, key=_merit)
    chosen = [name for name in sheets if is_named(name, answers.sheet)]
    chosen = chosen or [name for name, tables in sheets.items() if _usable(tables)] or list(sheets)[:1]
    if len(chosen) > 1 and not is_named(ALL_SHEETS, answers.sheet):
        raise AmbiguousFile(files[0].file, "several sheets list holdings", "sheet", [*chosen, ALL_SHEETS])
    notes += [note("dropped", f'The sheet "{name}" was left out.') for name in found if name not in chosen]
    return [table for name in chosen for table in sheets[name]]


def choose_tables(file: str, tables: Tables, notes: list[Note]) -> Tables:
    """The tables that best say how much is held. A statement's other sections repeat the same tickers."""
    usable = _usable(tables)
    if not usable:
        usable = [table for table in tables if "ticker" in table.columns]
        if any(table.lists_trades for table in usable):
            raise VarlpError(f"{file} lists trades, not holdings; export the account's positions.")
        if any("price" in table.columns and "date" in table.columns for table in usable):
            raise VarlpError(f"{file} lists prices, not holdings; give tickers with their amounts.")
    best = min((table.size_role for table in usable), key=(*SIZES, None).index)
    chosen = [table for table in usable if table.size_role == best]
    others = [table for table in tables if table not in chosen and table.sheet.numeric[table.rows].any()]
    if others:
        places = ", ".join(table.sheet.grid.place(table.start) for table in others[:5])
        notes.append(
            note("dropped", f"Other tables were left out, with any cash that they list: see {places}.")
        )
    return chosen


def _tables_by_sheet(
    files: list[UnpackedFile], options: ReadOptions, index: TickerIndex
) -> Iterator[tuple[str, Tables | NoTable]]:
    """Text has no dates to show its separator, so each is tried. Spaces are the last resort."""

    def attempt(source: UnpackedFile | CellGrid, separator: str = "") -> Tables | NoTable:
        try:
            if isinstance(source, UnpackedFile):
                source = read_delimited(source, replace(options, separator=separator))
            return find_tables(source, index)
        except NoTable as refusal:
            return refusal

    budget = SizeBudget()
    for file in files:
        if file.format == "text":
            best = max((attempt(file, separator) for separator in SEPARATORS), key=_merit)
            yield file.stem, best if _merit(best)[0] > 1 else max(best, attempt(file, " "), key=_merit)
            continue
        grids, hidden = read_cells(file, options, budget)
        for name in hidden:
            yield name, NoTable(f'{file.file} has no holdings on a visible sheet; unhide "{name}".')
        for grid in grids:
            yield grid.sheet or file.stem, attempt(grid)


def _usable(tables: Tables) -> Tables:
    return [each for each in tables if "ticker" in each.columns and each.size_role and not each.lists_trades]


def _merit(reading: Tables | NoTable) -> tuple[int, ...]:
    """How well a separator splits a file: by the roles that it finds in a header, then by its numbers."""
    if isinstance(reading, NoTable):
        return (2, 2) if isinstance(reading, NeedsTickers) else (0,)
    tables = [table for table in reading if "ticker" in table.columns]
    roles = max(len(table.columns) for table in tables)
    return (1 + any(table.size_role for table in tables), roles, any(table.has_header for table in tables))
