"""Files in; prices, and an account of how each file was understood, out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from varlp.data.dates import frequency_of
from varlp.data.files.delimited import read_delimited
from varlp.data.files.grid import Grid, quoted
from varlp.data.files.join import Part, Preview, join, price_tables
from varlp.data.files.long import long_layout
from varlp.data.files.options import NoTable, Options
from varlp.data.files.parquet import read_parquet
from varlp.data.files.quotes import check_extent, read_quotes
from varlp.data.files.sources import Budget, File, Source, open_file
from varlp.data.files.table import find_table
from varlp.data.files.units import adjust, bars_for
from varlp.data.files.vocabulary import role
from varlp.data.files.wide import wide_layout
from varlp.data.files.workbooks import read_workbook
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError


@dataclass(frozen=True)
class Reading:
    """The prices of all the files together, and a preview of each table."""

    prices: Prices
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
    clear ignore them. Splits are left as they are; see ``Prices.repair_splits``.
    """
    return read_files(
        files, date_order=date_order, price_column=price_column, decimal=decimal, encoding=encoding
    ).prices


def read_files(
    files: Iterable[File],
    *,
    date_order: str | None = None,
    price_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """As ``read_prices``, with a preview of what was understood in each file."""
    options, budget = Options(date_order, price_column, decimal, encoding), Budget()
    unpacked = [open_file(file, budget) for file in files]
    if not unpacked:
        raise VarlpError("No file was given; name at least one file of prices.")
    parts: list[Part] = []
    notes: list[Note] = []
    stocks: set[str] = set()
    for sources in unpacked:
        for part in _read_sources(sources, options, budget, notes):
            parts.append(part)
            stocks.update(part.frame.columns)
            check_extent(0, len(stocks))
    parts = price_tables(parts, options, notes)
    notes += [*_named_notes(parts), *_mismatches(parts, options)]
    frame, bars = join(parts)
    source = _some([part.preview.file for part in parts])
    prices = Prices.from_frame(frame, source=source, notes=notes, **bars)
    return Reading(prices, tuple(part.preview for part in parts))


def _read_sources(
    sources: list[Source], options: Options, budget: Budget, notes: list[Note]
) -> Iterator[Part]:
    """The tables of one file. A read-me or a cover sheet is passed over, provided that there is a table."""
    refusals: list[tuple[str, NoTable]] = []
    found = False
    for source in sources:
        try:
            grids = _grids(source, options, budget, notes)
        except NoTable as refusal:
            refusals.append((source.file, refusal))
            continue
        for grid in grids:
            try:
                yield _read_grid(grid, options)
                found = True
            except NoTable as refusal:
                refusals.append((grid.file, refusal))
    if not found:
        raise refusals[0][1]
    notes += [
        Note("dropped", "file", f"{file} holds no dated prices and was left out.") for file, _ in refusals
    ]


def _grids(source: Source, options: Options, budget: Budget, notes: list[Note]) -> list[Grid]:
    if source.format == "text":
        return [read_delimited(source, options)]
    if source.format == "parquet":
        return [read_parquet(source, budget)]
    grids, hidden = read_workbook(source)
    notes += [
        Note("dropped", "file", f"{source.file} [{name}] is hidden and was left out.") for name in hidden
    ]
    return grids


def _read_grid(grid: Grid, options: Options) -> Part:
    table = find_table(grid, options)
    layout = long_layout(table, options) or wide_layout(table, options)
    as_quoted, fields = read_quotes(table, layout, options)
    frame = adjust(grid, layout, as_quoted, fields)
    is_adjusted = any(role(header) == "adjusted" for header in layout.prices.header.split(", "))
    bars = bars_for(frame, as_quoted, fields, is_adjusted, grid.note)
    dates = frame.index
    preview = Preview(
        grid.file,
        layout.name,
        layout.prices.header or "one for each stock",
        table.dates.style,
        len(layout.stocks),
        dates[0],
        dates[-1],
        frequency_of(dates),
    )
    return Part(grid.title, frame, bars, preview, grid.notes)


def _named_notes(parts: list[Part]) -> list[Note]:
    """Each finding once, after the names of the files that share it."""
    files: dict[Note, list[str]] = defaultdict(list)
    for part in parts:
        for note in dict.fromkeys(part.notes):
            files[note].append(part.preview.file)
    return [replace(note, text=f"{_some(names)}: {note.text}") for note, names in files.items()]


def _mismatches(parts: list[Part], options: Options) -> Iterator[Note]:
    """Files that are each sound, but not what was asked for or not alike."""
    previews = [part.preview for part in parts]
    if options.price_column and not any(options.is_price_column(p.price_column) for p in previews):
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
