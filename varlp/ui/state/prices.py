"""The prices that the URL names, kept for the length of a user's visit."""

import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from varlp.data.checks.ranges import BAR_FIELDS
from varlp.data.files import AmbiguousFile, Reading, read_files
from varlp.data.frames import PRICE_WORDS, TABLE_WORDS, Words
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.sample import SAMPLES, load_sample
from varlp.data.series import SERIES
from varlp.data.table import Table
from varlp.data.universe import members
from varlp.data.yahoo import DownloadError, cached_prices, download_prices, parse_tickers
from varlp.errors import VarlpError
from varlp.progress import Progress
from varlp.ui.state import params

Value = TypeVar("Value")
_Order = tuple[tuple[str, ...], str | None, str | None, bool]  # tickers, start, end, adjusted

YEARS = 10  # that a download covers unless the user says otherwise
_CURRENT = pd.Timedelta(days=10)  # prices count as current if their last close is no older than this


class NoPrices(VarlpError):
    """The URL names a source that has nothing to give yet."""


@dataclass(frozen=True)
class Loaded:
    """Prices or a table, with a hash of their content for use in cache keys."""

    prices: Prices | Table
    key: str


@dataclass(frozen=True)
class Upload:
    """A file, kept because Streamlit's uploader forgets it on a change of page."""

    name: str
    content: bytes


def current_prices() -> Loaded:
    """The source's prices between the chosen dates, with splits repaired if that is chosen."""
    quoted = _quoted()
    start, end = params.START.get(), params.END.get()
    repair = repairs_splits()

    def prepare() -> Loaded:
        prices = quoted.between(start, end)
        prices = prices.repair_splits() if repair and isinstance(prices, Prices) else prices
        return Loaded(prices, _fingerprint(prices))

    return _remembered("prices", (quoted, start, end, repair), prepare)


def _fingerprint(data: Prices | Table) -> str:
    frames = {name: getattr(data, name, None) for name in ("frame", *BAR_FIELDS)}
    held = {name: frame for name, frame in frames.items() if frame is not None}
    about = (type(data), list(held), list(data.frame), data.source, dict(data.sectors), data.notes)
    digest = hashlib.sha256(repr(about).encode() + data.frame.index.to_numpy().tobytes())
    for frame in held.values():
        digest.update(frame.to_numpy().tobytes())
    return digest.hexdigest()


def change_source(source: str) -> None:
    """Switch, and forget the choices that made sense only for the old prices."""
    if reads_table() or (source in SAMPLES and params.SERIES_KIND.get() == "daily-volatility"):
        params.SERIES_KIND.set(None)
    params.SOURCE.set(source)
    for param in (params.START, params.END, params.REPAIR):
        param.set(None)
    forget_stocks()
    params.FILES.set([upload.name for upload in uploads()] if source == "files" else None)


def forget_stocks() -> None:
    for param in (params.SECTORS, params.STOCKS, params.INCLUDE, params.STOCK):
        param.set(None)


def reads_table() -> bool:
    """Whether the data are uploads that the chosen series takes as they are, not as prices."""
    return params.SOURCE.get() == "files" and SERIES[params.SERIES_KIND.get()].table


def current_words() -> Words:
    """What the pages call a column of these data."""
    return TABLE_WORDS if reads_table() else PRICE_WORDS


def repairs_splits() -> bool:
    chosen = params.REPAIR.get()
    return params.SOURCE.get() in SAMPLES if chosen is None else bool(chosen)


def uploads() -> tuple[Upload, ...]:
    return tuple(st.session_state.get("uploads", ()))


def missing_files() -> list[str]:
    """The files that the link names, but that have not been uploaded on this visit."""
    return [name for name in params.FILES.get() if name not in {upload.name for upload in uploads()}]


def reading() -> Reading:
    """The uploaded files, read with the user's answers to any questions about them."""
    held = uploads()
    if not held and (missing := missing_files()):
        raise NoPrices(
            "This view used uploaded files, which a link cannot carry; upload them again: "
            f"{', '.join(missing)}."
        )
    if not held:
        raise NoPrices("No file has been uploaded yet; add one or more.")
    return _remembered("reading", (held, _answers()), lambda: read_files(map(_as_file, held), **_answers()))


def faults_by_file() -> dict[int, str]:
    """Why each upload that cannot be read by itself fails, by its position."""

    def find() -> dict[int, str]:
        faults = {}
        for number, upload in enumerate(uploads()):
            try:
                read_files([_as_file(upload)], **_answers())
            except AmbiguousFile:
                continue
            except VarlpError as error:
                faults[number] = str(error)
        return faults

    return _remembered("faults", (uploads(), _answers()), find)


def _answers() -> dict[str, Any]:
    return {option: param.get() for option, param in params.ANSWERS.items()} | {"as_table": reads_table()}


def usual_start(end: date) -> date:
    start: date = (end - pd.DateOffset(years=YEARS)).date()
    return max(start, params.FIRST_DAY)


def download(progress: Progress, refresh: bool = False) -> None:
    """Fetch what the URL asks of Yahoo Finance."""
    tickers, start, end, adjusted = order = _order()
    fetched = download_prices(tickers, start, end, adjusted=adjusted, refresh=refresh, progress=progress)
    st.session_state["yahoo"] = order, fetched


def switch_to_today(progress: Progress) -> None:
    """Download the S&P 100 up to today. The URL changes only once current prices are at hand."""
    end = date.today()
    fetched = download_prices(None, usual_start(end), end, progress=progress)
    if pd.Timestamp(end) - fetched.frame.index[-1] > _CURRENT:
        cause = next((f" {note}" for note in fetched.notes if note.topic == "download"), "")
        raise VarlpError(f"Only prices up to {day(fetched.frame.index[-1])} are to be had.{cause}")
    stock = params.STOCK.get()
    change_source("yahoo")
    for param in (params.LIST, params.TICKERS, params.ADJUSTED):
        param.set(None)
    params.START.set(usual_start(end))
    params.END.set(end)
    params.STOCK.set(stock if stock in fetched.frame else None)
    st.session_state["yahoo"] = _order(), fetched


def _quoted() -> Prices | Table:
    source = params.SOURCE.get()
    if source in SAMPLES:
        return raw_sample(source)
    return reading().prices if source == "files" else _remembered("yahoo", _order(), _from_cache)


@cache
def raw_sample(name: str) -> Prices:
    return load_sample(name, raw=True)


def _order() -> _Order:
    start, end = (chosen.isoformat() if chosen else None for chosen in (params.START.get(), params.END.get()))
    tickers = parse_tickers(params.TICKERS.get()) or members(params.LIST.get()).index
    return tuple(tickers), start, end, params.ADJUSTED.get()


def _from_cache() -> Prices:
    """A link reopens what was downloaded, and never makes a request by itself."""
    tickers, start, end, adjusted = _order()
    missing = "These prices have not been downloaded yet."
    if end is None:
        raise NoPrices(missing)
    try:
        return cached_prices(tickers, start, end, adjusted=adjusted)
    except DownloadError as error:
        raise NoPrices(missing) from error


def _as_file(upload: Upload) -> io.BytesIO:
    file = io.BytesIO(upload.content)
    file.name = upload.name
    return file


def _remembered(slot: str, key: object, make: Callable[[], Value]) -> Value:
    """A cache of one value for each slot, in the session's state. ``make`` runs when the key changes."""
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]
