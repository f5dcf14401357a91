"""Prices for a list of tickers: from the cache where it is fresh, from Yahoo Finance for the rest."""

import os
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import pandas as pd

from varlp.data.folders import cache_folder
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.yahoo import cache, rate_limit
from varlp.data.yahoo.cache_entry import CacheEntry, save
from varlp.data.yahoo.faults import Fault, download_error
from varlp.data.yahoo.history import BAR_FIELDS, History, Span
from varlp.data.yahoo.symbols import is_symbol, symbols_by_label
from varlp.progress import Progress, silent

NOTED_GAP = 5  # missing days above which a doubtful reply gets a note of its own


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
    """Download daily closes, opens, highs and lows from Yahoo Finance, through a cache on disk.

    A ticker that fails is served from an older cache or dropped, with a note that gives the cause.
    Today's prices are left out, as they may not be final.

    Parameters
    ----------
    tickers : str or iterable of str, optional
        Such as ``"AAPL MSFT"`` or ``["BRK.B", "SAP.DE"]``. The S&P 100 by default.
    start, end : str or date, optional
        The first and last day, both included. By default the five years up to today.
    adjusted : bool, default True
        Adjust for dividends. Prices are always adjusted for splits.
    refresh : bool, default False
        Ask Yahoo again, whatever the cache holds.
    cache_dir : path, optional
        The cache's folder; by default ``VARLP_CACHE_DIR``, or the user's cache folder.
    progress : callable, optional
        Called with the share done and a message. It stops the download by raising.

    Returns
    -------
    Prices
        Dates × tickers, after the quality checks. ``notes`` names each ticker that is old or missing.

    Raises
    ------
    DownloadError
        If no ticker has prices, from Yahoo or from the cache.

    Examples
    --------
    >>> import varlp
    >>> prices = varlp.download_prices("AAPL MSFT", "2024-01-02", "2024-03-28")  # doctest: +SKIP
    >>> list(prices.frame.columns)  # doctest: +SKIP
    ['AAPL', 'MSFT']
    """
    download = _Download(tickers, Span.parse(start, end), cache_folder(cache_dir))
    download.fetch(refresh, progress)
    prices = download.prices(adjusted)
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
    return _Download(tickers, Span.parse(start, end), cache_folder(cache_dir)).prices(adjusted)


class _Download:
    """The histories for one call's tickers. A symbol is in ``_faults`` until its history is fresh."""

    def __init__(self, tickers: str | Iterable[str] | None, span: Span, folder: Path) -> None:
        self._symbols = symbols_by_label(tickers)
        self._span = span
        self._folder = folder
        self._entries: dict[str, CacheEntry] = {}
        self._faults: dict[str, Fault] = {}
        self._cache_notes: list[Note] = []
        self._writable = True
        for symbol in self._symbols.values():
            if not is_symbol(symbol):
                self._faults[symbol] = Fault.MALFORMED
                continue
            self._entries[symbol] = CacheEntry.load(folder, symbol)
            history = self._entries[symbol].best_for(span)
            if not (history and history.is_fresh_for(span)):
                self._faults[symbol] = Fault.NOT_CACHED

    def fetch(self, refresh: bool, progress: Progress) -> None:
        """Request each history that is missing, stale, doubtful or without highs and lows."""
        spans = {
            symbol: entry.widen(self._span)
            for symbol, entry in self._entries.items()
            if refresh or not entry.is_fresh_for(self._span)
        }
        if not spans:
            return
        if rate_limit.minutes_left(self._folder):
            self._faults |= dict.fromkeys(spans, Fault.RATE_LIMIT)
            return
        progress(0.0, "Connecting to Yahoo Finance")
        from varlp.data.yahoo.batch import Downloader  # imports yfinance, which is slow

        self._faults |= Downloader(spans, self._folder, self._keep, progress).run()
        if Fault.RATE_LIMIT in self._faults.values():
            rate_limit.remember(self._folder)

    def prices(self, adjusted: bool) -> Prices:
        """The histories as one table, with a note for each ticker that is old or missing."""
        columns = {}
        dropped = {}
        notes = []
        for label, symbol in self._symbols.items():
            history = self._entries.get(symbol, CacheEntry()).best_for(self._span)
            fault = self._faults.get(symbol)
            if history is None or (quotes := history.quotes(self._span, adjusted)).empty:
                dropped[label] = cause = self._cause(fault or Fault.EMPTY)
                notes.append(Note("dropped", "download", f"{label} was dropped: {cause}.", label))
                continue
            columns[label] = quotes
            if fault:
                text = (
                    f"{label} comes from the cache, fetched on {history.fetched_on} with "
                    f"{'prices' if history.has_bars else 'closes, but no highs and lows,'} from "
                    f"{day(quotes.index[0])} to {day(quotes.index[-1])}: {self._cause(fault)}."
                )
                notes.append(Note("flagged", "download", text, label, pd.Timestamp(history.fetched_on)))
            elif history.doubted_since:
                notes += self._gap_notes(label, history)
        if not columns:
            raise download_error(dropped)
        source = f"Yahoo Finance, adjusted for splits {'and dividends' if adjusted else 'only'}"
        table = pd.concat(columns, axis=1, sort=True).swaplevel(axis=1)
        frame = table["close"]
        bars = {field: table[field].reindex(columns=frame.columns) for field in BAR_FIELDS if field in table}
        return Prices.from_frame(frame, source=source, notes=[*notes, *self._cache_notes], **bars)

    def _cause(self, fault: Fault) -> str:
        if fault is not Fault.RATE_LIMIT:
            return fault.value
        minutes = rate_limit.minutes_left(self._folder) or rate_limit.WAIT_MINUTES
        return fault.value.format(wait="a minute" if minutes == 1 else f"{minutes} minutes")

    def _gap_notes(self, label: str, history: History) -> list[Note]:
        missing = self._span.cut(history.doubts.difference(history.usable.index).to_frame()).index
        if len(missing) <= NOTED_GAP:
            return []
        text = (
            f"Yahoo Finance sent no close for {label} on {len(missing):,} weekdays from {day(missing[0])} to "
            f"{day(missing[-1])}. That may be a fault of the reply, so the next download asks again."
        )
        return [Note("flagged", "download", text, label, missing[0])]

    def _keep(self, reply: History) -> None:
        """Cache a reply, and record a fault if the history that was cached before is the better one."""
        entry = self._entries[reply.symbol]
        history = entry.add(reply)
        self._faults.pop(reply.symbol, None)
        served = entry.best_for(self._span)
        if served and served is not history:
            if not self._span.cut(history.spoiled_rows(served)).empty:
                self._faults[reply.symbol] = Fault.SPOILED
            elif len(self._span.cut(history.usable)) < len(self._span.cut(served.usable)):
                self._faults[reply.symbol] = Fault.SHORTER
        try:
            if self._writable:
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
