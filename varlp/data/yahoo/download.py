"""Prices for a list of tickers: from the cache where it is fresh, from Yahoo Finance for the rest."""

import os
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import pandas as pd

from varlp.data.folders import cache_folder
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.yahoo import cache
from varlp.data.yahoo.faults import Fault, nothing_served
from varlp.data.yahoo.history import BAR_FIELDS, History, Span
from varlp.data.yahoo.holding import Holding, save
from varlp.data.yahoo.symbols import is_symbol, symbols_by_label
from varlp.progress import Progress, silent

NOTED_HOLE = 5  # missing days above which a doubtful reply gets a note of its own


def download_prices(
    tickers: str | Iterable[str] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    *,
    adjusted: bool = True,
    refresh: bool = False,
    cache_dir: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Prices:
    """Daily prices from ``start`` to ``end``, both included; by default five years of the S&P 100.

    Closes, opens, highs and lows are adjusted for splits, and for dividends too unless ``adjusted`` is false.
    Today's are left out, as they may not be final. ``refresh`` asks Yahoo again, whatever the cache holds.
    A ticker that fails is served from an older cache or dropped, with a note that gives the cause.
    ``DownloadError`` is raised only when no ticker is left.
    """
    order = _Order(symbols_by_label(tickers), Span.parse(start, end), cache_folder(cache_dir))
    order.fetch(refresh, progress)
    prices = order.prices(adjusted)
    progress(1.0, "Prices are ready")
    return prices


def cached_prices(
    tickers: str | Iterable[str] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    *,
    adjusted: bool = True,
    cache_dir: str | os.PathLike[str] | None = None,
) -> Prices:
    """As ``download_prices``, but from the cache alone, however old: no request is made."""
    return _Order(symbols_by_label(tickers), Span.parse(start, end), cache_folder(cache_dir)).prices(adjusted)


class _Order:
    """What is at hand for the tickers of one call. A symbol has a fault until its history is fresh."""

    def __init__(self, symbols: dict[str, str], span: Span, folder: Path) -> None:
        self._symbols, self._span, self._folder = symbols, span, folder
        self._holdings: dict[str, Holding] = {}
        self._faults: dict[str, Fault] = {}
        self._cache_notes: list[Note] = []
        self._writable = True
        for symbol in symbols.values():
            if not is_symbol(symbol):
                self._faults[symbol] = Fault.MALFORMED
                continue
            self._holdings[symbol] = Holding.load(folder, symbol)
            history = self._holdings[symbol].best_for(span)
            if not (history and history.is_fresh_for(span)):
                self._faults[symbol] = Fault.NOT_CACHED

    def fetch(self, refresh: bool, progress: Progress) -> None:
        """Ask for each history that is stale, in doubt or without bars: its old dates and the wanted ones."""
        spans = {
            symbol: holding.widen(self._span)
            for symbol, holding in self._holdings.items()
            if refresh or not holding.answers(self._span)
        }
        if spans:
            progress(0.0, "Connecting to Yahoo Finance")
            from varlp.data.yahoo.batch import fetch_all  # brings in yfinance, which is slow to import

            self._faults.update(fetch_all(spans, self._folder, self._keep, progress))

    def prices(self, adjusted: bool) -> Prices:
        """The table of what is at hand, with a note for each ticker that is old or missing."""
        columns, dropped, notes = {}, {}, []
        for label, symbol in self._symbols.items():
            history = self._holdings.get(symbol, Holding()).best_for(self._span)
            fault = self._faults.get(symbol)
            if history is None or (quotes := history.quotes(self._span, adjusted)).empty:
                dropped[label] = fault = fault or Fault.EMPTY
                notes.append(Note("dropped", "download", f"{label} was dropped: {fault.value}.", label))
                continue
            columns[label] = quotes
            if fault:
                text = (
                    f"{label} comes from the cache, fetched on {history.fetched_on} with "
                    f"{'prices' if history.has_bars else 'closes, but no highs and lows,'} from "
                    f"{day(quotes.index[0])} to {day(quotes.index[-1])}: {fault.value}."
                )
                notes.append(Note("flagged", "download", text, label, pd.Timestamp(history.fetched_on)))
            elif history.doubted_since:
                notes += self._on_holes(label, history)
        if not columns:
            raise nothing_served(dropped)
        source = f"Yahoo Finance, adjusted for splits {'and dividends' if adjusted else 'only'}"
        table = pd.concat(columns, axis=1, sort=True).swaplevel(axis=1)
        frame = table["close"]
        bars = {field: table[field].reindex(columns=frame.columns) for field in BAR_FIELDS if field in table}
        return Prices.from_frame(frame, source=source, notes=[*notes, *self._cache_notes], **bars)

    def _on_holes(self, label: str, history: History) -> list[Note]:
        missing = self._span.cut(history.doubts.difference(history.usable.index).to_frame()).index
        if len(missing) <= NOTED_HOLE:
            return []
        text = (
            f"Yahoo Finance sent no close for {label} on {len(missing):,} weekdays from {day(missing[0])} to "
            f"{day(missing[-1])}. That may be a fault of the reply, so the next download asks again."
        )
        return [Note("flagged", "download", text, label, missing[0])]

    def _keep(self, reply: History) -> None:
        holding = self._holdings[reply.symbol]
        history = holding.take(reply)
        self._faults.pop(reply.symbol, None)
        served = holding.best_for(self._span)
        if served and served is not history:
            if not self._span.cut(history.spoiled_rows(served)).empty:
                self._faults[reply.symbol] = Fault.SPOILED
            elif len(self._span.cut(history.usable)) < len(self._span.cut(served.usable)):
                self._faults[reply.symbol] = Fault.SHORTER
        if self._writable:
            self._store(history)

    def _store(self, history: History) -> None:
        try:
            save(self._folder, history)
        except cache.NewerFormatError:
            text = (
                f"{history.symbol} was not cached, because a newer varlp wrote its cache file; "
                "upgrade varlp, or set VARLP_CACHE_DIR to another folder."
            )
            self._cache_notes.append(Note("flagged", "cache", text))
        except OSError as error:
            self._writable = False
            text = (
                f"Prices could not be cached in {self._folder} ({error.strerror or 'it is locked'}), so they "
                "will be downloaded again; set VARLP_CACHE_DIR to a writable folder with free space."
            )
            self._cache_notes.append(Note("flagged", "cache", text))
