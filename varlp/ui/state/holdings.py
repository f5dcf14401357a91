"""The visit's holdings, which any page can read: weights in the URL, or a broker's file that it names."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varlp.data.holdings import QUESTIONS, Holdings, parse_holdings, read_holdings
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.ui.state import params, session
from varlp.ui.state.browser_store import Upload
from varlp.ui.state.prices import Loaded

_SHARES = " shares"  # follows each amount in the URL, as in AAPL:100 shares
_LONGEST_LIST = 2000  # characters in the URL
_digits = partial(np.format_float_positional, precision=10, trim="-")


def current(loaded: Loaded) -> Holdings | None:
    """The holdings, or None if the user has given none. A file that cannot be read raises ``VarlpError``."""
    if not (params.POSITIONS.get() or params.HOLDINGS.get()):
        return None
    key = (loaded.key, *(param.get() for param in params.PORTFOLIO))
    return session.cached("holdings", key, lambda: _read(loaded))


def _read(loaded: Loaded) -> Holdings:
    prices = loaded.prices if isinstance(loaded.prices, Prices) else None  # a table cannot value shares
    if upload := file():
        holdings = read_holdings(upload.open(), prices, **answers())
    elif params.POSITIONS.get():
        raise VarlpError("This view used a file of holdings that is not on this server; upload it again.")
    else:
        holdings = parse_holdings(params.HOLDINGS.get(), prices, amounts="fractions", decimal=".")
    return replace(holdings, value=holdings.value or params.WORTH.get())


def tickers(loaded: Loaded) -> list[str]:
    """The held stocks that have prices, the largest position first. Unreadable holdings have none."""
    with suppress(VarlpError):
        if holdings := current(loaded):
            sizes = holdings.weights.abs().sort_values(ascending=False, kind="stable")
            return [ticker for ticker in sizes.index if ticker in loaded.prices.frame]
    return []


def file() -> Upload | None:
    return next(iter(session.uploads_of(params.POSITIONS)), None)


def answers() -> dict[str, Any]:
    """What the user has answered about the file, by ``read_holdings``' keywords."""
    pairs = (text.partition(":") for text in params.POSITION_ANSWERS.get())
    return {option: choice for option, _, choice in pairs if option in QUESTIONS}


def answer(option: str, choice: str) -> None:
    """Settle the question of an ``AmbiguousFile``."""
    params.POSITION_ANSWERS.set([f"{key}:{value}" for key, value in (answers() | {option: choice}).items()])
    session.remember("holdings")


def set_weights(weights: Mapping[str, float], value: float | None = None) -> None:
    """Hold these fractions of the whole, in place of any file. ``value`` is the whole in money."""
    _set_amounts(weights, "Weight", "")
    params.WORTH.set(round(float(value or 0), 2) or None)
    session.remember("holdings")


def set_shares(shares: Mapping[str, float]) -> None:
    """Hold these shares, which are valued afresh at each last close."""
    _set_amounts(shares, "Shares", _SHARES)
    session.remember("holdings")


def _set_amounts(amounts: Mapping[str, float], header: str, suffix: str) -> None:
    """Put them in the URL, or in a stored file if they are too many or a name would split the list."""
    _drop()
    numbers = {ticker: _digits(amount) for ticker, amount in amounts.items()}
    text = ",".join(f"{ticker}:{number}{suffix}" for ticker, number in numbers.items())
    if len(text) <= _LONGEST_LIST and not any(re.search(r"[,;:\n]", ticker) for ticker in numbers):
        params.HOLDINGS.set(text)
        return
    table = pd.DataFrame(numbers.items(), columns=["Ticker", header]).to_csv(index=False)
    session.keep_uploads(params.POSITIONS, [Upload("Edited holdings.csv", table.encode())])
    params.POSITION_ANSWERS.set(["amounts:fractions", "decimal:."])


def shares() -> dict[str, float]:
    """What ``set_shares`` stored, with the counts of stocks that have no price. Empty for other holdings."""
    entries = [entry.rpartition(":") for entry in params.HOLDINGS.get().split(",")]
    with suppress(ValueError):
        if all(amount.endswith(_SHARES) for _, _, amount in entries):
            counts = {ticker: float(amount.removesuffix(_SHARES)) for ticker, _, amount in entries}
            return counts if len(counts) == len(entries) else {}
    return {}


def set_file(name: str, content: bytes) -> None:
    """Hold the positions in a broker's file, in place of any others."""
    _drop()
    session.keep_uploads(params.POSITIONS, [Upload(name, content)])
    session.remember("holdings")


def clear() -> None:
    _drop()
    session.remember("holdings")


def _drop() -> None:
    for param in params.PORTFOLIO:
        param.set(None)
