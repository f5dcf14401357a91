"""The New York Stock Exchange's calendar, to notice a trading day that every stock lacks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.tseries import holiday as rules

from varlp.data.dates import frequency_of
from varlp.data.notes import Note, days
from varlp.data.universe import describe

FIRST_DAY = pd.Timestamp("1998-01-01")  # the list of holidays below is valid from this date
ENOUGH_ROWS = 20
ENOUGH_HOLIDAYS = 4  # of any four successive holidays, one is kept in America alone

_HOLIDAYS = (
    rules.Holiday("New Year's Day", month=1, day=1, observance=rules.sunday_to_monday),
    rules.USMartinLutherKingJr,
    rules.USPresidentsDay,
    rules.GoodFriday,
    rules.USMemorialDay,
    rules.Holiday("Juneteenth", month=6, day=19, start_date="2022-01-01", observance=rules.nearest_workday),
    rules.Holiday("Independence Day", month=7, day=4, observance=rules.nearest_workday),
    rules.USLaborDay,
    rules.USThanksgivingDay,
    rules.Holiday("Christmas", month=12, day=25, observance=rules.nearest_workday),
)
# The attacks of 2001, Hurricane Sandy, and days of mourning for presidents.
_CLOSINGS = """2001-09-11 2001-09-12 2001-09-13 2001-09-14 2012-10-29 2012-10-30
    2004-06-11 2007-01-02 2018-12-05 2025-01-09"""


def trading_days(first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """The days on which the New York Stock Exchange opened, both ends included."""
    dates = pd.date_range(first, last)
    shut = [date for holiday in _HOLIDAYS for date in holiday.dates(first, last)]
    return dates[(dates.day_of_week < 5) & ~dates.isin([*shut, *map(pd.Timestamp, _CLOSINGS.split())])]


def flag_missing_days(frame: pd.DataFrame) -> Iterator[Note]:
    """A note on the trading days without a row, in daily data of stocks that are plainly American."""
    dates = frame.index[frame.index >= FIRST_DAY]
    if len(dates) < ENOUGH_ROWS or frequency_of(dates) != "daily":
        return
    expected = trading_days(dates[0], dates[-1])
    missing = expected.difference(dates)
    if len(missing) and (_keeps_holidays(dates, expected) or _is_american(frame.columns)):
        text = (
            f"There is no row for {days(missing)}, when New York traded: the source lacks it for every "
            "stock, so the next row's move spans more than a day."
        )
        yield Note("flagged", "missing day", text, date=missing[0])


def _keeps_holidays(dates: pd.DatetimeIndex, expected: pd.DatetimeIndex) -> bool:
    """Whether the rows are New York's trading days, but for a few."""
    holidays = np.busday_count(dates[0].date(), dates[-1].date()) + 1 - len(expected)
    return holidays >= ENOUGH_HOLIDAYS and dates.isin(expected).all() and len(dates) >= 0.9 * len(expected)


def _is_american(tickers: pd.Index) -> bool:
    listed = [ticker for ticker in describe(tickers)[0] if ticker.isalpha()]  # not the indices
    return len(listed) >= max(1, len(tickers) / 10)  # BA and T are tickers elsewhere too
