"""The quality checks that every source passes through. docs/data.md states the policy."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data import likeness
from varlp.data.dates import frequency_of
from varlp.data.frames import PRICE_WORDS, dated_numbers, drop_empty
from varlp.data.jumps import DAILY_JUMP
from varlp.data.notes import Note, day, days
from varlp.errors import VarlpError

MAX_DAILY_GAP = 5  # rows filled forward in daily data; at other frequencies, one
STALE_RUN = 7  # equal prices in a row: more than a filled gap can make
TWIN_CORRELATION = 0.99
TWIN_ROWS = 250
TWIN_MOVES = 20  # fewer price changes than this can agree by chance


def clean(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Apply the policy to a table of dates × tickers, and say what was done and what looks wrong."""
    frame = dated_numbers(frame, PRICE_WORDS)
    if refusal := likeness.as_returns(frame):
        raise refusal
    notes: list[Note] = []
    for step in (_blank_impossible, _drop_empty, _drop_lone_weekends, _fill_gaps):
        frame = step(frame, notes)
    notes += [*_flag_stale(frame), *_flag_twins(frame)]
    return frame, notes


def _blank_impossible(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    impossible = (frame <= 0) | np.isinf(frame)
    signed = likeness.often_negative(frame)
    for ticker in frame.columns[impossible.any()]:
        dates = frame.index[impossible[ticker]]
        if signed[ticker]:
            impossible[ticker] = True
            text = (
                f"{ticker} is often negative, first on {day(dates[0])}: these look like returns, not prices."
            )
        else:
            text = f"{ticker} has a zero, negative or infinite price on {days(dates)}, treated as missing."
        notes.append(Note("dropped", "impossible", text, ticker, dates[0]))
    return frame.mask(impossible)


def _drop_empty(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    if frame.isna().all(axis=None):
        reason = f" {notes[0]}" if notes else ""
        raise VarlpError(f"There is no usable price in the data; give positive closing prices.{reason}")
    return drop_empty(frame, notes, PRICE_WORDS)


def _drop_lone_weekends(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """A series that trades all week must not give every stock two flat days a week."""
    if frequency_of(frame.index) != "daily":
        return frame
    weekend = frame.index.day_of_week >= 5
    lone = weekend & (frame.count(axis=1) <= frame.shape[1] / 2) & frame[weekend].isna().all().any()
    for ticker in frame.columns[frame[lone].notna().any()]:
        dates = frame.index[lone & frame[ticker].notna()]
        text = (
            f"{ticker} has prices on {len(dates)} weekend days when the others have none, "
            f"from {day(dates[0])} to {day(dates[-1])}; those rows were dropped."
        )
        notes.append(Note("dropped", "weekend", text, ticker, dates[0]))
    return frame[~lone].dropna(axis=1, how="all")


def _fill_gaps(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    longest = MAX_DAILY_GAP if frequency_of(frame.index) == "daily" else 1
    missing = frame.isna().to_numpy()
    fill = np.zeros_like(missing)
    for column in np.flatnonzero(missing.any(axis=0)):
        ticker = frame.columns[column]
        fill[:, column] = _short_gaps(ticker, frame.index, missing[:, column], longest, notes)
    return frame.mask(fill, frame.ffill())


def _short_gaps(
    ticker: str, dates: pd.DatetimeIndex, missing: NDArray[np.bool_], longest: int, notes: list[Note]
) -> NDArray[np.bool_]:
    """The rows of one stock to fill forward. The other missing rows get a note."""
    starts, stops = _runs(missing)
    short = (starts > 0) & (stops - starts <= longest)
    fill = missing.copy()
    fill[missing] = np.repeat(short, stops - starts)
    if fill.sum() > max(10, (~missing).sum() / 2):
        first = dates[fill][0]
        text = (
            f"{ticker} lacks {fill.sum()} of the dates that the others have, first {day(first)}: too many "
            "to fill. Is it quoted at another frequency, or on another weekday?"
        )
        notes.append(Note("flagged", "gap", text, ticker, first))
        return np.zeros_like(missing)
    for start, stop in zip(starts[~short], stops[~short], strict=True):
        if start == 0:
            date, text = dates[stop], f"{ticker} has no price before {day(dates[stop])} (a late listing?)."
        elif stop == len(dates):
            date, text = dates[start - 1], f"{ticker} has no price after {day(dates[start - 1])} (delisted?)."
        else:
            date = dates[start]
            text = (
                f"{ticker} has no price from {day(date)} to {day(dates[stop - 1])}: too long a gap to fill."
            )
        notes.append(Note("flagged", "gap", text, ticker, date))
    if fill.any():
        text = (
            f"{ticker} has no price on {days(dates[fill])} (a holiday or a gap); "
            "its last one was carried forward."
        )
        notes.append(Note("repaired", "gap", text, ticker, dates[fill][0]))
    return fill


def _flag_stale(frame: pd.DataFrame) -> Iterator[Note]:
    values = frame.to_numpy()
    for ticker, unchanged in zip(frame.columns, (values[1:] == values[:-1]).T, strict=True):
        starts, stops = _runs(unchanged)
        stale = stops - starts + 1 >= STALE_RUN
        if stale.any():
            first, last = frame.index[starts[stale]], frame.index[stops[stale]]
            spans = ", ".join(f"from {day(a)} to {day(b)}" for a, b in zip(first, last, strict=True))
            yield Note("flagged", "stale", f"{ticker} is constant {spans}: a stale price?", ticker, first[0])


def _flag_twins(frame: pd.DataFrame) -> Iterator[Note]:
    recent = frame.tail(TWIN_ROWS + 1)
    if len(recent) <= TWIN_MOVES:
        return
    returns = np.nan_to_num(np.diff(np.log(recent.to_numpy()), axis=0))
    returns[np.abs(returns) > np.log(DAILY_JUMP)] = 0  # one split would outweigh all the other days
    returns[:, np.count_nonzero(returns, axis=0) < TWIN_MOVES] = 0
    returns -= returns.mean(axis=0)
    returns /= np.maximum(np.linalg.norm(returns, axis=0), 1e-9)
    twins = np.triu(returns.T.astype(np.float32) @ returns.astype(np.float32) >= TWIN_CORRELATION, 1)
    for column in np.flatnonzero(twins.any(axis=0)):
        ticker, twin = frame.columns[column], frame.columns[twins[:, column].argmax()]
        text = (
            f"{ticker} and {twin} move as one since {day(recent.index[0])} (twin series): "
            "the model cannot tell which of them leads."
        )
        yield Note("flagged", "twin", text, ticker, recent.index[0])


def _runs(mask: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of True starts, and one past where it ends."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]
