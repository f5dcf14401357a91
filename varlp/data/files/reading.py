"""The reader's entry points, which run its steps in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from varlp.data.checks.resemblance import as_returns
from varlp.data.dates import frequency_of
from varlp.data.files.cells import read_cells
from varlp.data.files.cells.grid import CellGrid, quoted
from varlp.data.files.joining.adjustment import adjust_for_splits, scaled_bars
from varlp.data.files.joining.extraction import check_extent, extract_prices
from varlp.data.files.joining.tables import ParsedTable, Preview, choose_price_tables, join
from varlp.data.files.joining.totals import without_totals
from varlp.data.files.layout.dated_table import find_table
from varlp.data.files.layout.long import long_layout
from varlp.data.files.layout.one_stock import as_one_stock
from varlp.data.files.layout.wide import wide_layout
from varlp.data.files.opening import File, SizeBudget, UnpackedFile, open_file
from varlp.data.files.options import EVERY_COLUMN, AmbiguousFile, NoTable, ReadOptions, is_named
from varlp.data.files.parsing.numbers import with_fractions
from varlp.data.files.parsing.vocabulary import role
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.errors import VarlpError


@dataclass(frozen=True)
class Reading:
    """What all the files hold together (a ``Table`` if one was asked for), and a preview of each."""

    prices: Prices | Table
    previews: tuple[Preview, ...]


def read_prices(
    *files: File,
    date_order: str | None = None,
    price_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
) -> Prices:
    """Read closing prices from CSV, Excel or Parquet files, and join them on their dates.

    The keywords are needed only for a file that can be read in two ways. Such a file raises a
    ``VarlpError`` that names the keyword and its possible values.

    Parameters
    ----------
    *files : path or binary file object
        Tables with a column for each stock, a row for each stock and date, or one stock each. They may be
        compressed. A file of one stock gives that stock its name.
    date_order : {"day-first", "month-first"}, optional
        How to read dates such as 01/02/2024.
    price_column : str, optional
        The header of the price. By default, the adjusted close or else the close.
    decimal : {".", ","}, optional
        The decimal mark in numbers such as 1,234.
    encoding : str, optional
        The encoding of text that is not Unicode, such as "cp1251".
    sheet : str, optional
        The one sheet to read of each workbook that has it. By default, every visible sheet is read.
    date_column : str, optional
        The header of the dates, where a table has several columns of them; or "every column", if each
        dates the prices beside it.

    Returns
    -------
    Prices
        The closes, with any opens, highs and lows, after the quality checks. Splits stay unless the file
        itself shows them: see ``Prices.repair_splits``.

    Examples
    --------
    >>> import io, varlp
    >>> file = io.BytesIO(b"Date;AAPL;KO\\n16.01.2024;183,63;59,99\\n17.01.2024;182,68;60,01")
    >>> varlp.read_prices(file).frame["KO"].tolist()
    [59.99, 60.01]
    """
    return _read(files, ReadOptions(date_order, price_column, decimal, encoding, sheet, date_column))[0]


def read_table(
    *files: File,
    date_order: str | None = None,
    price_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
) -> Table:
    """Read any dated numbers, such as returns or variances, from the files that ``read_prices`` takes.

    Parameters
    ----------
    *files : path or binary file object
        Each column of numbers is a series.
    price_column : str, optional
        The header to use where each series has several columns.
    date_order, decimal, encoding, sheet, date_column : str, optional
        As for ``read_prices``.

    Returns
    -------
    Table
        The numbers as they are given: zeros, negative numbers and gaps stay.

    Examples
    --------
    >>> import io, varlp
    >>> file = io.BytesIO(b"Month,Market,Size\\n2024-01,1.5%,-0.5%\\n2024-02,2.0%,0.25%")
    >>> varlp.read_table(file).frame["Size"].tolist()
    [-0.005, 0.0025]
    """
    options = ReadOptions(date_order, price_column, decimal, encoding, sheet, date_column, as_table=True)
    return _read(files, options)[0]


def read_files(files: Iterable[File], *, as_table: bool = False, **answers: str | None) -> Reading:
    """As ``read_prices`` or ``read_table``, with their keywords, and with a preview of each table."""
    return Reading(*_read(files, ReadOptions(as_table=as_table, **answers)))


def _read(files: Iterable[File], options: ReadOptions) -> tuple[Any, tuple[Preview, ...]]:
    """``Prices``, or a ``Table`` if the options ask for one, and the previews."""
    budget = SizeBudget()
    opened = [open_file(file, budget) for file in files]
    if not opened:
        raise VarlpError("No file was given; name at least one.")
    notes: list[Note] = []
    try:
        tables = _parse_files(opened, options, copy(budget), notes)
        if options.sheet and not any(is_named(table.sheet, options.sheet) for table in tables):
            sheets = ", ".join(dict.fromkeys(quoted(table.sheet) for table in tables if table.sheet))
            fix = f"choose one of {sheets}" if sheets else "only a workbook has sheets, so leave it out"
            raise VarlpError(f"No file has a sheet named {quoted(options.sheet)}; {fix}.")
        tables = tables if options.as_table else choose_price_tables(tables, options, notes)
    except VarlpError:
        if not options.as_table:
            _refuse_returns(opened, options, budget)
        raise
    frame, bars = join(tables, options.noun, notes)
    notes += [*_notes_by_file(tables), *_flag_mismatches(tables, options)]
    previews = tuple(table.preview for table in tables)
    source = _listed([preview.file for preview in previews])
    make = Table.from_frame if options.as_table else Prices.from_frame
    return make(frame, source=source, notes=notes, **bars), previews


def _refuse_returns(opened: list[list[UnpackedFile]], options: ReadOptions, budget: SizeBudget) -> None:
    """Raise ``NotPrices`` if files that failed as prices hold returns, since that is the real cause."""
    try:
        tables = _parse_files(opened, replace(options, as_table=True), budget, [])
    except VarlpError:
        return
    refusals = [as_returns(table.frame) for table in tables]
    if refusals[0] and all(refusals):
        raise refusals[0] from None


def _parse_files(
    opened: list[list[UnpackedFile]], options: ReadOptions, budget: SizeBudget, notes: list[Note]
) -> list[ParsedTable]:
    """Every table of every file. A read-me or a cover sheet is passed over if its file also has a table."""
    tables: list[ParsedTable] = []
    stocks: set[str] = set()
    for members in opened:
        earlier = len(tables)
        skipped: dict[str, NoTable] = {}
        hidden: list[str] = []
        for member in members:
            try:
                grids, hidden_sheets = read_cells(member, options, budget)
            except NoTable as refusal:
                skipped[member.file] = refusal
                continue
            hidden += [f"{member.file} [{sheet}]" for sheet in hidden_sheets]
            for grid in grids:
                try:
                    tables.append(_parse_grid(grid))
                except NoTable as refusal:
                    skipped[grid.file] = refusal
                    continue
                except VarlpError as error:
                    raise _offer_sheets(error, grid, grids) from None
                stocks.update(tables[-1].frame.columns)
                check_extent(0, len(stocks))
        if len(tables) == earlier and hidden:
            raise NoTable(
                f"No visible sheet has rows with a date and a {options.noun}, and hidden sheets are not "
                f"read: {', '.join(hidden)}; unhide the one that holds the {options.noun}s."
            )
        if len(tables) == earlier:
            raise next(iter(skipped.values()))
        for name in (*hidden, *skipped):
            why = f"holds no dated {options.noun}s" if name in skipped else "is hidden"
            notes.append(Note("dropped", "file", f"{name} {why} and was left out."))
    return tables


def _offer_sheets(error: VarlpError, faulty: CellGrid, grids: list[CellGrid]) -> VarlpError:
    """A fault in one of several sheets, as a question that offers the others."""
    others = [grid.sheet for grid in grids if grid is not faulty]
    if not others or isinstance(error, AmbiguousFile):
        return error
    cause = str(error).removeprefix(f"{faulty.file}: ")
    return AmbiguousFile(faulty.file, f"{cause} Or read only another sheet", "sheet", others)


def _parse_grid(grid: CellGrid) -> ParsedTable:
    """Find the layout of one file or sheet, and extract its prices."""
    as_table = grid.options.as_table
    table = find_table(with_fractions(grid) if as_table else grid)
    layout = long_layout(table)
    if layout is None and (one_stock := as_one_stock(table)):
        layout = long_layout(one_stock) or wide_layout(one_stock)
    layout = layout or wide_layout(table)

    as_quoted, fields = extract_prices(table, layout)
    frame = adjust_for_splits(grid, layout, as_quoted, fields)
    is_adjusted = any(role(header) == "adjusted" for header in layout.prices.header.split(", "))
    bars = scaled_bars(frame, as_quoted, fields, is_adjusted, grid.notes)
    if not as_table:
        frame = without_totals(grid, frame)
    preview = Preview(
        file=grid.file,
        layout=layout.name,
        price_column=layout.prices.header or f"one for each {'series' if as_table else 'stock'}",
        date_format=table.dates.style,
        stocks=frame.shape[1],
        first_date=frame.index[0],
        last_date=frame.index[-1],
        frequency=frequency_of(frame.index),
    )
    bars = {field: bar[frame.columns] for field, bar in bars.items()}
    return ParsedTable(grid.title, grid.sheet, frame, bars, preview, grid.notes)


def _notes_by_file(tables: list[ParsedTable]) -> list[Note]:
    """Each distinct note once, prefixed with the names of the files that it concerns."""
    files: dict[Note, list[str]] = defaultdict(list)
    for table in tables:
        for note in dict.fromkeys(table.notes):
            files[note].append(table.preview.file)
    return [replace(note, text=f"{_listed(names)}: {note.text}") for note, names in files.items()]


def _flag_mismatches(tables: list[ParsedTable], options: ReadOptions) -> Iterator[Note]:
    """Notes on a ``price_column`` that no file has, and on adjusted closes joined to unadjusted ones."""
    files = {table.preview.price_column: table.preview.file for table in tables}
    answer = quoted(options.price_column)
    # The answer may also name a class of rows, which a note then quotes.
    noted = any(answer.casefold() in note.text.casefold() for table in tables for note in table.notes)
    if options.price_column and not noted and not options.chooses(EVERY_COLUMN, *files):
        text = f"No file has a price column named {answer}, so that choice had no effect."
        yield Note("flagged", "file", text)
    by_role = {role(header): file for header, file in files.items()}
    if (adjusted := by_role.get("adjusted")) and (plain := by_role.get("close")):
        text = f"{adjusted} gives adjusted closes, but {plain} gives closes that may not be."
        yield Note("flagged", "file", text)


def _listed(files: list[str]) -> str:
    return ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1} more"
