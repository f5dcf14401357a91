"""Files in; prices, and an account of how each file was understood, out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from varlp.data.dates import Frequency, frequency_of
from varlp.data.files.delimited import read_delimited
from varlp.data.files.fields import could_be_ticker
from varlp.data.files.grid import Grid, quoted
from varlp.data.files.join import join
from varlp.data.files.long import long_layout
from varlp.data.files.options import AmbiguousFile, NoTable, Options
from varlp.data.files.parquet import read_parquet
from varlp.data.files.quotes import check_extent, read_quotes
from varlp.data.files.sources import Budget, File, Source, open_file
from varlp.data.files.table import find_table
from varlp.data.files.vocabulary import FIELD_ROLES, PRICE_ROLES, role
from varlp.data.files.wide import WIDE, wide_layout
from varlp.data.files.workbooks import read_workbook
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError


@dataclass(frozen=True)
class Preview:
    """How one file, sheet or member of an archive was understood."""

    file: str
    layout: str
    price_column: str
    date_format: str
    stocks: int
    first_date: pd.Timestamp
    last_date: pd.Timestamp
    frequency: Frequency


@dataclass(frozen=True)
class Reading:
    """The prices of all the files together, and a preview of each table."""

    prices: Prices
    previews: tuple[Preview, ...]


@dataclass(frozen=True)
class _Part:
    title: str
    frame: pd.DataFrame
    preview: Preview
    notes: list[Note]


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
    parts: list[_Part] = []
    notes: list[Note] = []
    stocks: set[str] = set()
    for sources in unpacked:
        for part in _read_sources(sources, options, budget, notes):
            parts.append(part)
            stocks.update(part.frame.columns)
            check_extent(0, len(stocks))
    parts = _price_tables(parts, options, notes)
    notes += [*_named_notes(parts), *_mismatches(parts, options)]
    frame = join([(part.preview.file, part.frame) for part in parts])
    source = _some([part.preview.file for part in parts])
    return Reading(Prices.from_frame(frame, source=source, notes=notes), tuple(p.preview for p in parts))


def _read_sources(
    sources: list[Source], options: Options, budget: Budget, notes: list[Note]
) -> Iterator[_Part]:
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


def _read_grid(grid: Grid, options: Options) -> _Part:
    table = find_table(grid, options)
    layout = long_layout(table, options) or wide_layout(table, options)
    frame = read_quotes(table, layout, options)
    dates = frame.index
    preview = Preview(
        grid.file,
        layout.name,
        layout.price_column,
        table.dates.style,
        len(layout.stocks),
        dates[0],
        dates[-1],
        frequency_of(dates),
    )
    return _Part(grid.title, frame, preview, grid.notes)


def _price_tables(parts: list[_Part], options: Options, notes: list[Note]) -> list[_Part]:
    """Where wide sheets or files are named Close, Volume and so on, keep the ones with the price."""

    def rank(part: _Part) -> int | None:
        field = role(part.title)
        ticker = could_be_ticker(part.title) and part.frame.shape[1] == 1
        if part.preview.layout != WIDE or field not in FIELD_ROLES or ticker:
            return None
        if options.is_price_column(part.title):
            return -1
        return PRICE_ROLES.index(field) if field in PRICE_ROLES else len(PRICE_ROLES)

    ranks = [rank(part) for part in parts]
    best: dict[str, int] = {}
    for part, own in zip(parts, ranks, strict=True):
        for stock in part.frame.columns:
            level = len(PRICE_ROLES) - 1 if own is None else own
            best[stock] = min(best.get(stock, level), level)
    kept = []
    for part, own in zip(parts, ranks, strict=True):
        if own == len(PRICE_ROLES):
            text = f"{part.preview.file} was left out: by its name, it does not hold closing prices."
            notes.append(Note("dropped", "file", text))
        elif own is not None and all(best[stock] < own for stock in part.frame.columns):
            text = f"{part.preview.file} was left out: another table has the prices of its stocks."
            notes.append(Note("dropped", "file", text))
        elif own in (None, PRICE_ROLES.index("price")):
            kept.append(part)
        else:
            kept.append(replace(part, preview=replace(part.preview, price_column=part.title)))
    if not kept:
        doubt = "by its name, it does not hold closing prices"
        titles = dict.fromkeys(part.title for part in parts)
        raise AmbiguousFile(parts[0].preview.file, doubt, "price_column", titles)
    return kept


def _named_notes(parts: list[_Part]) -> list[Note]:
    """Each finding once, after the names of the files that share it."""
    files: dict[Note, list[str]] = defaultdict(list)
    for part in parts:
        for note in dict.fromkeys(part.notes):
            files[note].append(part.preview.file)
    return [replace(note, text=f"{_some(names)}: {note.text}") for note, names in files.items()]


def _mismatches(parts: list[_Part], options: Options) -> Iterator[Note]:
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
