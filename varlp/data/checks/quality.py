"""The quality checks that every source passes through. docs/data.md states the policy."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from varlp.data.checks import resemblance
from varlp.data.checks.gaps import fill_gaps, runs
from varlp.data.checks.jumps import DAILY_JUMP
from varlp.data.checks.trading_days import flag_missing_days
from varlp.data.dates import frequency_of
from varlp.data.frames import PRICE_WORDS, dated_numbers, drop_empty, flag_holes
from varlp.data.notes import Note, day, days
from varlp.errors import VarlpError

NOT_PRICES = "volatilities"  # the topic of the note on numbers that do not move like prices
STALE_RUN = 7  # equal quotes in a row
TWIN_CORRELATION = 0.99
TWIN_ROWS = 250
TWIN_MOVES = 20  # fewer price changes than this can agree by chance


def clean(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Apply the policy to a table of dates × tickers, and say what was done and what looks wrong."""
    frame = dated_numbers(frame, PRICE_WORDS)
    if refusal := resemblance.as_returns(frame):
        raise refusal
    notes = list(flag_missing_days(frame))
    for step in (_blank_impossible, _drop_empty, _drop_lone_weekends):
        frame = step(frame, notes)
    notes += flag_holes(frame.index, PRICE_WORDS)
    filled = fill_gaps(frame, notes)
    if doubt := resemblance.as_volatilities(frame):
        return filled, [Note("flagged", NOT_PRICES, str(doubt)), *notes]
    return filled, [*notes, *_flag_stale(filled, frame), *_flag_twins(filled)]


def _blank_impossible(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    impossible = (frame <= 0) | np.isinf(frame)
    if not impossible.to_numpy().any():
        return frame
    signed = resemblance.often_negative(frame)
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
        reason = f" {notes[-1]}" if notes else ""
        raise VarlpError(f"There is no usable price in the data; give positive closing prices.{reason}")
    return drop_empty(frame, notes, PRICE_WORDS)


def _drop_lone_weekends(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Drop weekend rows that few columns have, which would give every stock two flat days a week."""
    weekend = frame.index.day_of_week >= 5
    if not weekend.any() or frequency_of(frame.index) != "daily":
        return frame
    lone = weekend & (frame.count(axis=1) <= frame.shape[1] / 2) & frame[weekend].isna().all().any()
    for ticker in frame.columns[frame[lone].notna().any()]:
        dates = frame.index[lone & frame[ticker].notna()]
        text = (
            f"{ticker} has prices on {len(dates)} weekend days when the others have none, "
            f"from {day(dates[0])} to {day(dates[-1])}; those rows were dropped."
        )
        notes.append(Note("dropped", "weekend", text, ticker, dates[0]))
    return frame[~lone].dropna(axis=1, how="all")


def _flag_stale(frame: pd.DataFrame, quoted: pd.DataFrame) -> Iterator[Note]:
    """Notes on runs of equal prices. Prices that were carried over a holiday do not count."""
    values = frame.to_numpy()
    counts = quoted.notna().to_numpy().cumsum(axis=0)
    for ticker, unchanged, count in zip(frame.columns, (values[1:] == values[:-1]).T, counts.T, strict=True):
        starts, stops = runs(unchanged)
        stale = count[stops] - count[starts] + 1 >= STALE_RUN
        if stale.any():
            first, last = frame.index[starts[stale]], frame.index[stops[stale]]
            spans = ", ".join(f"from {day(a)} to {day(b)}" for a, b in zip(first, last, strict=True))
            yield Note("flagged", "stale", f"{ticker} is constant {spans}: a stale price?", ticker, first[0])


def _flag_twins(frame: pd.DataFrame) -> Iterator[Note]:
    """Notes on pairs whose recent returns are almost perfectly correlated, such as two share classes."""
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
