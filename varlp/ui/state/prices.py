"""The prices that the URL names, kept for the length of a user's visit."""

import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st

from varlp.data.files import AmbiguousFile, Reading, read_files
from varlp.data.prices import Prices
from varlp.data.sample import SAMPLES, load_sample
from varlp.data.yahoo import DownloadError, cached_prices, download_prices, parse_tickers
from varlp.errors import VarlpError
from varlp.progress import Progress
from varlp.ui.state import params

Value = TypeVar("Value")


class NoPrices(VarlpError):
    """The URL names a source that has nothing to give yet."""


@dataclass(frozen=True)
class Loaded:
    """Prices, and a key that is the same only for the same prices."""

    prices: Prices
    key: str


@dataclass(frozen=True)
class Upload:
    """A file, kept because Streamlit's uploader forgets it on a change of page."""

    name: str
    content: bytes


def current_prices() -> Loaded:
    """The source's prices between the chosen dates, with splits repaired if that is chosen."""
    quoted, start, end, repair = _quoted(), params.START.get(), params.END.get(), repairs_splits()

    def prepare() -> Loaded:
        prices = quoted.between(start, end)
        prices = prices.repair_splits() if repair else prices
        about = repr((list(prices.frame.columns), prices.source, dict(prices.sectors), prices.notes))
        cells = pd.util.hash_pandas_object(prices.frame).to_numpy().tobytes()
        return Loaded(prices, hashlib.sha256(about.encode() + cells).hexdigest())

    return _remembered("prices", (quoted, start, end, repair), prepare)


def change_source(source: str) -> None:
    """Switch, and forget the choices that made sense only for the old prices."""
    params.SOURCE.set(source)
    stocks = (params.SECTORS, params.STOCKS, params.INCLUDE, params.STOCK)
    for param in (params.START, params.END, params.REPAIR, *stocks):
        param.set(None)
    params.FILES.set([upload.name for upload in uploads()] if source == "files" else None)


def repairs_splits() -> bool:
    chosen = params.REPAIR.get()
    return params.SOURCE.get() in SAMPLES if chosen is None else bool(chosen)


def uploads() -> tuple[Upload, ...]:
    return tuple(st.session_state.get("uploads", ()))


def reading() -> Reading:
    """The uploaded files, read with the user's answers to any questions about them."""
    held = uploads()
    if missing := [name for name in params.FILES.get() if name not in {upload.name for upload in held}]:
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
    return {option: param.get() for option, param in params.ANSWERS.items()}


def download(progress: Progress) -> None:
    """Fetch what the URL asks of Yahoo Finance."""
    tickers, start, end, adjusted = order = _order()
    st.session_state["yahoo"] = (
        order,
        download_prices(tickers, start, end, adjusted=adjusted, progress=progress),
    )


def _quoted() -> Prices:
    source = params.SOURCE.get()
    if source in SAMPLES:
        return raw_sample(source)
    if source == "files":
        return cast(Prices, reading().prices)
    return _remembered("yahoo", _order(), _from_cache)


@cache
def raw_sample(name: str) -> Prices:
    return load_sample(name, raw=True)


def _order() -> tuple[tuple[str, ...] | None, str | None, str | None, bool]:
    start, end = (day.isoformat() if day else None for day in (params.START.get(), params.END.get()))
    return tuple(parse_tickers(params.TICKERS.get())) or None, start, end, params.ADJUSTED.get()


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
    """The value last made for this slot, if it was made for this key."""
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]
