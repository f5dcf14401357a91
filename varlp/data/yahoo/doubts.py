"""The days on which a reply looks damaged: a close is missing, or a split seems not to be adjusted for.

A doubt costs only a repeated request, so these rules lean towards doubting.
"""

from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from varlp.data.checks import trading_days
from varlp.data.yahoo.history import CLOSES, SPLIT_MOVE, Span

LARGE_MOVE = np.log(1.4)  # a 3-for-2 split exceeds it, as do pence among pounds
FEW_ROWS = 5  # a shorter reply is not believed to be a new listing
LONGEST_HOLIDAY, LONGEST_IN_ASIA = 4, 7  # weekdays in a row

_new_york_days = lru_cache(maxsize=8)(trading_days.trading_days)  # most tickers of a download share a span


def doubtful_days(sent: pd.DataFrame, span: Span, zone: str, listed: date | None) -> pd.DatetimeIndex:
    """The trading days of ``span`` that lack a close, and those with a suspicious move.

    ``sent`` has every row of the reply, even empty ones. ``listed`` is the first day of trading, if known.
    """
    priced = sent[(sent[CLOSES] > 0).all(axis=1)]
    if len(priced) < (2 if listed else FEW_ROWS):
        first = span.start
    else:
        first = max(span.start, listed or sent.index[0].date())
    days = pd.date_range(first, span.end, unit="ns")
    longest = LONGEST_IN_ASIA if zone.startswith("Asia/") else LONGEST_HOLIDAY
    expected = _long_gaps(days[days.day_of_week < 5], priced.index, longest)
    if zone == "America/New_York":
        known = _new_york_days(pd.Timestamp(span.start), pd.Timestamp(span.end))
        known = known[known >= max(pd.Timestamp(first), trading_days.FIRST_DAY)]
        expected = known.union(expected[expected < trading_days.FIRST_DAY])
    else:
        expected = expected.union(sent.index)
    return expected.difference(priced.index).union(_unadjusted(priced))


def _long_gaps(weekdays: pd.DatetimeIndex, priced: pd.DatetimeIndex, longest: int) -> pd.DatetimeIndex:
    """The weekdays in runs of more than ``longest`` that have no price."""
    missing = weekdays.difference(priced)
    gaps = priced.searchsorted(missing)
    return missing[np.bincount(gaps)[gaps] > longest]


def _unadjusted(priced: pd.DataFrame) -> pd.DatetimeIndex:
    """The days of very large moves, and of splits that the closes still show."""
    moves = np.log(priced[CLOSES]).diff()
    splits = np.log(priced.reindex(columns=["stock_splits"])["stock_splits"].replace(0, 1))
    shows = (splits.abs() > SPLIT_MOVE) & ((moves["close"] + splits).abs() < moves["close"].abs())
    return priced.index[shows | (moves.abs() > LARGE_MOVE).any(axis=1)]
