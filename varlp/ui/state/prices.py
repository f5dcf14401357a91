"""The prices that the URL names, from whichever source, and the changes that other choices make to them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, lru_cache

import pandas as pd

from varlp.data.checks.ranges import BAR_FIELDS
from varlp.data.frames import TABLE_WORDS, Words
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.sample import SAMPLES, load_sample
from varlp.data.table import Table
from varlp.data.yahoo import parse_tickers
from varlp.errors import VarlpError
from varlp.progress import Progress
from varlp.ui.state import downloads, files, params, session
from varlp.ui.state.downloads import DownloadOrder
from varlp.ui.state.files import reads_table

_CURRENT = pd.Timedelta(days=10)  # prices count as current if their last close is no older than this


@dataclass(frozen=True)
class Loaded:
    """Prices or a table, with a hash of their content for use in cache keys."""

    prices: Prices | Table
    key: str


def current_prices() -> Loaded:
    """The source's prices between the chosen dates and up to the "as of" day, repaired if that is chosen."""
    return prices_as_of(params.AS_OF.get())


def prices_as_of(last_day: date | None) -> Loaded:
    """The same up to another day, or with None up to the latest."""
    end = min(filter(None, (last_day, params.END.get())), default=None)
    choices = (params.START.get(), end, repairs_splits())
    if params.SOURCE.get() in SAMPLES:
        return prepared_sample(params.SOURCE.get(), *choices)
    quoted = _quoted()
    slot = "prices" if last_day == params.AS_OF.get() else "other_prices"
    return session.cached(slot, (quoted, choices), lambda: _prepare(quoted, *choices))


def loaded_dates() -> pd.DatetimeIndex:
    """The dates that "as of" can choose among."""
    return _quoted().frame.loc[_stamp(params.START.get()) : _stamp(params.END.get())].index


def _stamp(chosen: date | None) -> pd.Timestamp | None:
    return pd.Timestamp(chosen) if chosen else None


def _quoted() -> Prices | Table:
    source = params.SOURCE.get()
    if source in SAMPLES:
        return raw_sample(source)
    return files.reading().prices if source == "files" else downloads.downloaded()


@cache
def raw_sample(name: str) -> Prices:
    return load_sample(name, raw=True)


@lru_cache(maxsize=8)
def prepared_sample(name: str, start: date | None, end: date | None, repair: bool) -> Loaded:
    """A sample is public, so all sessions share it."""
    return _prepare(raw_sample(name), start, end, repair)


def _prepare(quoted: Prices | Table, start: date | None, end: date | None, repair: bool) -> Loaded:
    prices = quoted.between(start, end)
    prices = prices.repair_splits() if repair and isinstance(prices, Prices) else prices
    return Loaded(prices, _fingerprint(prices))


def _fingerprint(data: Prices | Table) -> str:
    frames = {name: getattr(data, name, None) for name in ("frame", *BAR_FIELDS)}
    held = {name: frame for name, frame in frames.items() if frame is not None}
    labels = (list(data.frame), dict(data.sectors), dict(data.names))
    about = (type(data), list(held), labels, data.source, data.notes)
    digest = hashlib.sha256(repr(about).encode() + data.frame.index.to_numpy().tobytes())
    for frame in held.values():
        digest.update(frame.to_numpy().tobytes())
    return digest.hexdigest()


def current_words() -> Words:
    """What the pages call a column of these data."""
    return TABLE_WORDS if reads_table() else current_prices().prices.words


def repairs_splits() -> bool:
    chosen = params.REPAIR.get()
    return params.SOURCE.get() in SAMPLES if chosen is None else bool(chosen)


def change_source(source: str) -> None:
    """Switch, and drop the choices that made sense only for the old prices.

    The URL names uploads only while they are in use, so that a link passes on no more than it shows.
    """
    if reads_table() or (source in SAMPLES and params.SERIES_KIND.get() == "daily-volatility"):
        params.SERIES_KIND.set(None)
    session.set_aside("files")
    params.SOURCE.set(source)
    for param in (params.START, params.END, params.AS_OF, params.REPAIR):
        param.set(None)
    forget_stocks()
    if source == "files":
        session.restore("files")


def forget_stocks() -> None:
    for param in (params.SECTORS, params.STOCKS, params.INCLUDE, params.STOCK):
        param.set(None)


def switch_to_today(progress: Progress, also: Sequence[str] = ()) -> None:
    """Download the S&P 100, and ``also``, up to today. The URL changes only once current prices are here."""
    order = replace(DownloadOrder.up_to_today(), also=" ".join(also))
    fetched = _fetch_current(order, progress)
    stock = params.STOCK.get()
    change_source("yahoo")
    order.use(fetched)
    params.STOCK.set(stock if stock in fetched.frame else None)


def bring_up_to_date(progress: Progress) -> None:
    """Extend the download in use to today."""
    order = replace(DownloadOrder.in_url(), end=date.today())
    order.use(_fetch_current(order, progress))
    params.AS_OF.set(None)


def add_tickers(tickers: Sequence[str], progress: Progress) -> None:
    """Add tickers to the download in use. From another source, switch to today's S&P 100 with them."""
    if params.SOURCE.get() != "yahoo":
        switch_to_today(progress, tickers)
        return
    order = DownloadOrder.in_url()
    order = replace(order, also=" ".join(parse_tickers(" ".join([order.also, *tickers]))))
    order.use(order.fetch(progress))


def _fetch_current(order: DownloadOrder, progress: Progress) -> Prices:
    fetched = order.fetch(progress)
    if pd.Timestamp.today() - fetched.frame.index[-1] > _CURRENT:
        cause = next((f" {note}" for note in fetched.notes if note.topic == "download"), "")
        raise VarlpError(f"Only prices up to {day(fetched.frame.index[-1])} are to be had.{cause}")
    return fetched


def chosen_last_day() -> date | None:
    return min(filter(None, (params.AS_OF.get(), params.END.get())), default=None)


def has_earlier_history() -> bool:
    """Whether the chosen start leaves out rows that the source could give."""
    start = params.START.get()
    if start is None:
        return False
    if params.SOURCE.get() == "yahoo":
        return start > downloads.usual_start(params.END.get() or date.today())
    return bool(pd.Timestamp(start) > _quoted().frame.index[0])


def use_earlier_history(progress: Progress) -> None:
    """Keep the last day, and take in the history before the chosen start."""
    last_day = chosen_last_day()
    if params.SOURCE.get() == "yahoo":
        order = replace(DownloadOrder.in_url(), start=downloads.usual_start(last_day or date.today()))
        order.use(order.fetch(progress))
        return
    params.START.set(None)
    params.END.set(None)
    params.AS_OF.set(last_day)
