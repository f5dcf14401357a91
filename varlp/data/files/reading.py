"""Files in; prices, and an account of how each file was understood, out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from varlp.data.checks.resemblance import as_returns
from varlp.data.dates import frequency_of
from varlp.data.files.cells.delimited import read_delimited
from varlp.data.files.cells.grid import CellGrid, quoted
from varlp.data.files.cells.parquet import read_parquet
from varlp.data.files.cells.workbooks import read_workbook
from varlp.data.files.joining.adjustment import adjust, scaled_bars
from varlp.data.files.joining.extraction import check_extent, extract_prices
from varlp.data.files.joining.tables import ParsedTable, Preview, choose_price_tables, join
from varlp.data.files.joining.totals import without_totals
from varlp.data.files.layout.dated_table import DatedTable, Layout, find_table
from varlp.data.files.layout.long import long_layout
from varlp.data.files.layout.one_stock import as_one_stock
from varlp.data.files.layout.wide import wide_layout
from varlp.data.files.opening import File, SizeBudget, UnpackedFile, open_file
from varlp.data.files.options import EVERY_COLUMN, NoTable, ReadOptions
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
) -> Prices:
    """Closing prices from CSV, Excel or Parquet files, packed or not, joined on their dates.

    Each file is a path or a binary file object with a ``name``. A file that can be read in two ways
    raises ``AmbiguousFile``, which names the keyword that settles it: ``date_order`` ("day-first" or
    "month-first"), ``price_column`` (a header), ``decimal`` ("." or ",") or ``encoding``. Files that are
    clear ignore them. A table of returns raises ``NotPrices``. Splits stay unless the file itself shows
    them; see ``Prices.repair_splits``.
    """
    return _as_prices(list(files), ReadOptions(date_order, price_column, decimal, encoding))[0]


def read_table(
    *files: File,
    date_order: str | None = None,
    price_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Any dated numbers, such as returns or variances, from the files that ``read_prices`` takes.

    Every column of numbers is a series, and none is checked as a price. Where each series has several
    columns, ``price_column`` names the one to use.
    """
    return _as_table(list(files), ReadOptions(date_order, price_column, decimal, encoding, as_table=True))[0]


def read_files(
    files: Iterable[File],
    *,
    as_table: bool = False,
    date_order: str | None = None,
    price_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """As ``read_prices``, or as ``read_table``, with a preview of what was understood in each file."""
    options = ReadOptions(date_order, price_column, decimal, encoding, as_table)
    data, parts = (_as_table if as_table else _as_prices)(list(files), options)
    return Reading(data, tuple(part.preview for part in parts))


def _as_prices(files: list[File], options: ReadOptions) -> tuple[Prices, list[ParsedTable]]:
    budget = SizeBudget()
    unpacked = _unpack(files, budget)
    left = budget.left
    notes: list[Note] = []
    try:
        parts = choose_price_tables(_read_parts(unpacked, options, budget, notes), options, notes)
    except VarlpError:
        budget.left = left
        _refuse_returns(unpacked, options, budget)
        raise
    frame, bars = join(parts)
    notes += [*_named_notes(parts), *_mismatches(parts, options)]
    return Prices.from_frame(frame, source=_source(parts), notes=notes, **bars), parts


def _as_table(files: list[File], options: ReadOptions) -> tuple[Table, list[ParsedTable]]:
    budget = SizeBudget()
    notes: list[Note] = []
    parts = _read_parts(_unpack(files, budget), options, budget, notes)
    notes += [*_named_notes(parts), *_mismatches(parts, options)]
    return Table.from_frame(join(parts, options.noun)[0], source=_source(parts), notes=notes), parts


def _refuse_returns(unpacked: list[list[UnpackedFile]], options: ReadOptions, budget: SizeBudget) -> None:
    """Files that fail as prices may be returns, which is then the fault to name."""
    try:
        parts = _read_parts(unpacked, replace(options, as_table=True), budget, [])
    except VarlpError:
        return
    refusals = [as_returns(part.frame) for part in parts]
    if refusals[0] and all(refusals):
        raise refusals[0] from None


def _unpack(files: list[File], budget: SizeBudget) -> list[list[UnpackedFile]]:
    if not files:
        raise VarlpError("No file was given; name at least one.")
    return [open_file(file, budget) for file in files]


def _read_parts(
    unpacked: list[list[UnpackedFile]], options: ReadOptions, budget: SizeBudget, notes: list[Note]
) -> list[ParsedTable]:
    parts: list[ParsedTable] = []
    stocks: set[str] = set()
    for sources in unpacked:
        for part in _read_sources(sources, options, budget, notes):
            parts.append(part)
            stocks.update(part.frame.columns)
            check_extent(0, len(stocks))
    return parts


def _read_sources(
    sources: list[UnpackedFile], options: ReadOptions, budget: SizeBudget, notes: list[Note]
) -> Iterator[ParsedTable]:
    """The tables of one file. A read-me or a cover sheet is passed over, provided that there is a table."""
    refusals: list[tuple[str, NoTable]] = []
    hidden: list[str] = []
    found = False
    for source in sources:
        try:
            grids, unseen = _grids(source, options, budget)
        except NoTable as refusal:
            refusals.append((source.file, refusal))
            continue
        hidden += [f"{source.file} [{name}]" for name in unseen]
        for grid in grids:
            try:
                yield _read_grid(replace(grid, noun=options.noun), options)
                found = True
            except NoTable as refusal:
                refusals.append((grid.file, refusal))
    if not found and hidden:
        raise NoTable(
            f"No visible sheet has rows with a date and a {options.noun}, and hidden sheets are not read: "
            f"{', '.join(hidden)}; unhide the one that holds the {options.noun}s."
        )
    if not found:
        raise refusals[0][1]
    notes += [Note("dropped", "file", f"{sheet} is hidden and was left out.") for sheet in hidden]
    notes += [
        Note("dropped", "file", f"{file} holds no dated {options.noun}s and was left out.")
        for file, _ in refusals
    ]


def _grids(
    source: UnpackedFile, options: ReadOptions, budget: SizeBudget
) -> tuple[list[CellGrid], list[str]]:
    """The grids of one unpacked file, and the names of its hidden sheets."""
    if source.format == "workbook":
        return read_workbook(source)
    return [read_delimited(source, options) if source.format == "text" else read_parquet(source, budget)], []


def _read_grid(grid: CellGrid, options: ReadOptions) -> ParsedTable:
    table = find_table(with_fractions(grid) if options.as_table else grid, options)
    layout = _layout(table, options)
    as_quoted, fields = extract_prices(table, layout, options)
    frame = adjust(grid, layout, as_quoted, fields)
    is_adjusted = any(role(header) == "adjusted" for header in layout.prices.header.split(", "))
    bars = scaled_bars(frame, as_quoted, fields, is_adjusted, grid.note)
    if not options.as_table:
        frame = without_totals(grid, frame)
        bars = {field: bar[frame.columns] for field, bar in bars.items()}
    dates = frame.index
    preview = Preview(
        grid.file,
        layout.name,
        layout.prices.header or f"one for each {'series' if options.as_table else 'stock'}",
        table.dates.style,
        frame.shape[1],
        dates[0],
        dates[-1],
        frequency_of(dates),
    )
    return ParsedTable(grid.title, frame, bars, preview, grid.notes)


def _layout(table: DatedTable, options: ReadOptions) -> Layout:
    if layout := long_layout(table, options):
        return layout
    if fields := as_one_stock(table, options):
        return long_layout(fields, options) or wide_layout(fields, options)
    return wide_layout(table, options)


def _source(parts: list[ParsedTable]) -> str:
    return _some([part.preview.file for part in parts])


def _named_notes(parts: list[ParsedTable]) -> list[Note]:
    """Each finding once, after the names of the files that share it."""
    files: dict[Note, list[str]] = defaultdict(list)
    for part in parts:
        for note in dict.fromkeys(part.notes):
            files[note].append(part.preview.file)
    return [replace(note, text=f"{_some(names)}: {note.text}") for note, names in files.items()]


def _mismatches(parts: list[ParsedTable], options: ReadOptions) -> Iterator[Note]:
    """Files that are each sound, but not what was asked for or not alike."""
    previews = [part.preview for part in parts]
    # The answer may also name a class of rows, which a note then quotes.
    answer = quoted(options.price_column).casefold()
    used = any(answer in note.text.casefold() for part in parts for note in part.notes)
    used = used or any(map(options.is_price_column, [EVERY_COLUMN, *(p.price_column for p in previews)]))
    if options.price_column and not used:
        text = (
            f"No file has a price column named {quoted(options.price_column)}, so that choice had no effect."
        )
        yield Note("flagged", "file", text)
    kinds = {role(preview.price_column): preview.file for preview in previews}
    if "adjusted" in kinds and "close" in kinds:
        text = (
            f"{kinds['adjusted']} gives adjusted closes, but {kinds['close']} gives closes that may not be."
        )
        yield Note("flagged", "file", text)


def _some(files: list[str]) -> str:
    return ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1} more"
