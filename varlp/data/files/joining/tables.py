"""Joining the tables of several files or sheets on one calendar."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varlp.data.dates import Frequency
from varlp.data.files.cells.grid import and_more
from varlp.data.files.joining.adjustment import scaled_bars
from varlp.data.files.joining.extraction import check_extent, differ
from varlp.data.files.layout.compound_headers import either_way
from varlp.data.files.layout.fields import could_be_ticker
from varlp.data.files.layout.wide import WIDE
from varlp.data.files.options import AmbiguousFile, ReadOptions
from varlp.data.files.parsing.vocabulary import BAR, FIELD_ROLES, PRICE_ROLES, role
from varlp.data.notes import Note, day
from varlp.errors import VarlpError

_NOT_CLOSES = "by its name, it does not hold closing prices"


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
class ParsedTable:
    """The prices of one file or sheet, as dates × stocks."""

    title: str  # the name of the file or sheet
    sheet: str  # empty unless the file is a workbook
    frame: pd.DataFrame
    bars: Mapping[str, pd.DataFrame]  # opens, highs and lows, like ``frame``
    preview: Preview
    notes: list[Note]

    @property
    def workbook(self) -> str:
        return self.preview.file.removesuffix(f" [{self.sheet}]")


def join(
    tables: Sequence[ParsedTable], noun: str, notes: list[Note]
) -> tuple[pd.DataFrame, Mapping[str, pd.DataFrame]]:
    """The prices and the bars on all the tables' dates. Two tables with the same stock and day must agree."""
    if len(tables) == 1:
        return tables[0].frame, tables[0].bars
    dates = pd.DatetimeIndex(np.unique(np.concatenate([table.frame.index.to_numpy() for table in tables])))
    stocks = pd.Index(list(dict.fromkeys(stock for table in tables for stock in table.frame.columns)))
    check_extent(len(dates), len(stocks))
    prices = np.full((len(dates), len(stocks)), np.nan)
    bars = {field: prices.copy() for field in BAR if any(field in table.bars for table in tables)}
    for table in tables:
        area = np.ix_(dates.get_indexer(table.frame.index), stocks.get_indexer(table.frame.columns))
        held, new = prices[area], table.frame.to_numpy()
        for row, column in np.argwhere(differ(held, new))[:1]:
            date, stock = table.frame.index[row], table.frame.columns[column]
            first = next(t for t in tables if stock in t.frame and pd.notna(t.frame[stock].get(date)))
            conflict = (
                f"{stock} has two {noun}s for {day(date)}, {held[row, column]:.12g} in {first.preview.file} "
                f"and {new[row, column]:.12g} in {table.preview.file}"
            )
            _ask_for_sheet(first, table, tables, conflict)
            raise VarlpError(f"{conflict}; remove the wrong one, or rename one of the stocks.")
        begun = ~np.isnan(prices[:, area[1][0]]).all(axis=0)
        if len(extended := table.frame.columns[begun & (np.isnan(held) & ~np.isnan(new)).any(axis=0)]):
            first = next(t for t in tables if extended[0] in t.frame)
            ours, theirs = table.frame.index, first.frame.index
            if ours[0] < theirs[-1] and theirs[0] < ours[-1] and ours.intersection(theirs).empty:
                _ask_for_sheet(first, table, tables, f"two sheets give {extended[0]} on alternating dates")
            whose = f"The {noun}s of {extended[0]}{and_more(len(extended))}"
            text = f"{whose} in {table.preview.file} were joined to those in {first.preview.file}."
            notes.append(Note("info", "file", text))
        elif len(begun) > 1 and not begun.any() and _follows_a_sheet(table, tables):
            text = f"{table.preview.file} was read as the {noun}s of {len(begun):,} more series"
            notes.append(Note("info", "file", f"{text}; if it holds something else, choose one sheet."))
        prices[area] = np.where(np.isnan(held), new, held)
        if table.bars:
            vacant = np.isnan(bars["high"][area])  # a day's bar comes whole from one table
            for field, values in bars.items():
                values[area] = np.where(vacant, table.bars.get(field, np.nan), values[area])
    frames = {field: pd.DataFrame(values, dates, stocks) for field, values in bars.items()}
    return pd.DataFrame(prices, dates, stocks), frames


def _follows_a_sheet(table: ParsedTable, tables: Sequence[ParsedTable]) -> bool:
    return table.sheet != next(each.sheet for each in tables if each.workbook == table.workbook)


def _ask_for_sheet(one: ParsedTable, other: ParsedTable, tables: Sequence[ParsedTable], doubt: str) -> None:
    """Ask which sheet to read, if two tables that do not fit together are sheets of one workbook."""
    if one.sheet != other.sheet and one.workbook == other.workbook:
        sheets = [table.sheet for table in tables if table.workbook == one.workbook]
        raise AmbiguousFile(one.workbook, doubt.replace(f"{one.workbook} [", "["), "sheet", sheets)


def choose_price_tables(
    tables: list[ParsedTable], options: ReadOptions, notes: list[Note]
) -> list[ParsedTable]:
    """Where sheets or files are named Close, High and so on, keep the prices and attach the rest as bars."""
    fields = _fields_in_titles(tables)
    # A lower rank is a better price. A table that is not named for a field ranks as a plain "price".
    by_field = {field: rank for rank, field in enumerate(PRICE_ROLES)}
    ranks = [
        -1 if field and options.chooses(table.title) else by_field.get(field or "price", np.inf)
        for table, field in zip(tables, fields, strict=True)
    ]
    best: dict[str, float] = {}
    for table, rank in zip(tables, ranks, strict=True):
        best |= {stock: min(best.get(stock, rank), rank) for stock in table.frame}
    kept, spare = [], []
    for table, field, rank in zip(tables, fields, ranks, strict=True):
        if field and (rank == np.inf or all(best[stock] < rank for stock in table.frame)):
            spare.append((table, field))
        elif rank == by_field["price"]:
            kept.append((table, field))
        else:
            kept.append((replace(table, preview=replace(table.preview, price_column=table.title)), field))
    if not kept:
        titles = [table.title for table in tables]
        raise AmbiguousFile(tables[0].preview.file, _NOT_CLOSES, "price_column", titles)
    chosen = [_with_bars(table, field, spare) for table, field in kept]
    for table, field in spare:
        if not any(field in each.bars for each in chosen):
            reason = "another table has the prices of its stocks" if field in PRICE_ROLES else _NOT_CLOSES
            notes.append(Note("dropped", "file", f"{table.preview.file} was left out: {reason}."))
    return chosen


def _fields_in_titles(tables: list[ParsedTable]) -> list[str | None]:
    """The field that each wide table is named for: High, or banks_high beside banks_close."""
    splits = [[(stem, role(field)) for stem, field in either_way(table.title)] for table in tables]
    priced = {stem for found in splits for stem, field in found if field in PRICE_ROLES}
    named = {(stem, field) for found in splits for stem, field in found if field in FIELD_ROLES}
    families = {stem for stem, count in Counter(stem for stem, _ in named).items() if count > 1} & priced
    fields = []
    for table, found in zip(tables, splits, strict=True):
        in_family = (field for stem, field in found if stem in families and field in FIELD_ROLES)
        field = role(table.title) or next(in_family, None)
        ticker = could_be_ticker(table.title) and table.frame.shape[1] == 1
        fields.append(field if table.preview.layout == WIDE and field in FIELD_ROLES and not ticker else None)
    return fields


def _with_bars(table: ParsedTable, own: str | None, spare: list[tuple[ParsedTable, str]]) -> ParsedTable:
    """A table of the field ``own``, with the opens, highs and lows that the ``spare`` tables hold."""
    if table.bars or own not in (*PRICE_ROLES, None):
        return table
    fields: dict[str, pd.DataFrame] = {}
    for other, field in spare:
        aligned = other.frame.reindex_like(table.frame)
        fields[field] = fields[field].fillna(aligned) if field in fields else aligned
    return replace(table, bars=scaled_bars(table.frame, table.frame, fields, own == "adjusted", table.notes))
