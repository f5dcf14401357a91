"""Several tables on one calendar."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varlp.data.dates import Frequency
from varlp.data.files.joining.adjustment import scaled_bars
from varlp.data.files.joining.extraction import check_extent, differ
from varlp.data.files.layout.compound_headers import possible_splits
from varlp.data.files.layout.fields import could_be_ticker
from varlp.data.files.layout.wide import WIDE
from varlp.data.files.options import AmbiguousFile, ReadOptions
from varlp.data.files.parsing.vocabulary import BAR, FIELD_ROLES, PRICE_ROLES, role
from varlp.data.notes import Action, Note, day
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
class ParsedTable:
    """One table as it was read."""

    title: str
    frame: pd.DataFrame
    bars: Mapping[str, pd.DataFrame]  # opens, highs and lows, like ``frame``
    preview: Preview
    notes: list[Note]


def join(
    parts: Sequence[ParsedTable], noun: str = "price"
) -> tuple[pd.DataFrame, Mapping[str, pd.DataFrame]]:
    """Every date and stock of the tables, and their bars. Where two hold the same price, they must agree."""
    if len(parts) == 1:
        return parts[0].frame, parts[0].bars
    dates = pd.DatetimeIndex(np.unique(np.concatenate([part.frame.index.to_numpy() for part in parts])))
    stocks = pd.Index(list(dict.fromkeys(stock for part in parts for stock in part.frame.columns)))
    check_extent(len(dates), len(stocks))
    prices = np.full((len(dates), len(stocks)), np.nan)
    bars = {field: prices.copy() for field in BAR if any(field in part.bars for part in parts)}
    for part in parts:
        frame = part.frame
        area = np.ix_(dates.get_indexer(frame.index), stocks.get_indexer(frame.columns))
        held, new = prices[area], frame.to_numpy()
        conflicts = np.argwhere(differ(held, new))
        if len(conflicts):
            row, column = conflicts[0]
            date, stock = frame.index[row], frame.columns[column]
            first = next(p for p in parts if stock in p.frame and pd.notna(p.frame[stock].get(date)))
            raise VarlpError(
                f"{stock} has two {noun}s for {day(date)}, {held[row, column]:.12g} in {first.preview.file} "
                f"and {new[row, column]:.12g} in {part.preview.file}; remove the wrong one, or rename one of "
                "the stocks."
            )
        prices[area] = np.where(np.isnan(held), new, held)
        if part.bars:
            vacant = np.isnan(bars["high"][area])  # a day's bar comes whole from one table
            for field, values in bars.items():
                values[area] = np.where(vacant, part.bars.get(field, np.nan), values[area])
    return pd.DataFrame(prices, dates, stocks), {
        field: pd.DataFrame(values, dates, stocks) for field, values in bars.items()
    }


def choose_price_tables(
    parts: list[ParsedTable], options: ReadOptions, notes: list[Note]
) -> list[ParsedTable]:
    """Where wide sheets or files are named Close, High and so on, those with the price, given their bars."""
    fields = _fields(parts)

    def rank(part: ParsedTable, field: str | None) -> int | None:
        if field is None:
            return None
        if options.is_price_column(part.title):
            return -1
        return PRICE_ROLES.index(field) if field in PRICE_ROLES else len(PRICE_ROLES)

    ranks = list(map(rank, parts, fields))
    best: dict[str, int] = {}
    for part, own in zip(parts, ranks, strict=True):
        for stock in part.frame.columns:
            level = len(PRICE_ROLES) - 1 if own is None else own
            best[stock] = min(best.get(stock, level), level)
    kept: list[tuple[ParsedTable, str | None]] = []
    spare: list[tuple[ParsedTable, str]] = []
    for part, field, own in zip(parts, fields, ranks, strict=True):
        if own is not None and (own == len(PRICE_ROLES) or all(best[stock] < own for stock in part.frame)):
            spare.append((part, field or ""))
        elif own in (None, PRICE_ROLES.index("price")):
            kept.append((part, field))
        else:
            kept.append((replace(part, preview=replace(part.preview, price_column=part.title)), field))
    if not kept:
        doubt = "by its name, it does not hold closing prices"
        titles = dict.fromkeys(part.title for part in parts)
        raise AmbiguousFile(parts[0].preview.file, doubt, "price_column", titles)
    tables = [_with_bars(part, field, spare) for part, field in kept]
    for part, field in spare:
        if field not in BAR or not any(field in each.bars for each in tables):
            reason = "another table has the prices of its stocks"
            reason = reason if field in PRICE_ROLES else "by its name, it does not hold closing prices"
            notes.append(Note("dropped", "file", f"{part.preview.file} was left out: {reason}."))
    return tables


def _fields(parts: list[ParsedTable]) -> list[str | None]:
    """The field that each wide table is named for: High, or banks_high beside banks_close."""
    cuts = [[(a, b) for cut in possible_splits(part.title) for a, b in (cut, cut[::-1])] for part in parts]
    priced = {stem for found in cuts for stem, field in found if role(field) in PRICE_ROLES}
    named = [
        [(stem, role(field)) for stem, field in found if stem in priced and role(field) in FIELD_ROLES]
        for found in cuts
    ]
    families = Counter(stem for stem, _ in {pair for found in named for pair in found})
    fields = []
    for part, found in zip(parts, named, strict=True):
        field = role(part.title) or next((field for stem, field in found if families[stem] > 1), None)
        ticker = could_be_ticker(part.title) and part.frame.shape[1] == 1
        fields.append(field if part.preview.layout == WIDE and field in FIELD_ROLES and not ticker else None)
    return fields


def _with_bars(part: ParsedTable, own: str | None, spare: list[tuple[ParsedTable, str]]) -> ParsedTable:
    fields: dict[str, pd.DataFrame] = {}
    for other, field in spare:
        if field in (*BAR, *PRICE_ROLES):
            aligned = other.frame.reindex_like(part.frame)
            fields[field] = fields[field].fillna(aligned) if field in fields else aligned
    if part.bars or own not in (*PRICE_ROLES, None):
        return part

    def note(action: Action, text: str) -> None:
        part.notes.append(Note(action, "file", text))

    return replace(part, bars=scaled_bars(part.frame, part.frame, fields, own == "adjusted", note))
