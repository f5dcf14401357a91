"""The New York Stock Exchange's calendar, to notice a trading day that every stock lacks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.tseries.holiday import nearest_workday, sunday_to_monday

from varlp.data.dates import frequency_of, outside_holes
from varlp.data.notes import Note, days
from varlp.data.universe import describe

FIRST_DAY = pd.Timestamp("1998-01-01")  # the list of holidays below is valid from this date
ENOUGH_ROWS = 20
ENOUGH_HOLIDAYS = 4  # of any four successive holidays, one is kept in America alone

# Martin Luther King Day, Presidents' Day, Memorial Day, Labor Day and Thanksgiving: a month, a weekday,
# and how many weeks after the first such day of the month they fall. Memorial Day is May's last Monday.
_FLOATING = ((1, "Mon", 2), (2, "Mon", 2), (6, "Mon", -1), (9, "Mon", 0), (11, "Thu", 3))
# The attacks of 2001, Hurricane Sandy, and days of mourning for presidents.
_CLOSINGS = """2001-09-11 2001-09-12 2001-09-13 2001-09-14 2012-10-29 2012-10-30
    2004-06-11 2007-01-02 2018-12-05 2025-01-09"""


def trading_days(first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """The days on which the New York Stock Exchange opened, both ends included."""
    dates = pd.date_range(first, last)
    shut = [date for year in range(first.year, last.year + 1) for date in _holidays(year)]
    return dates[(dates.day_of_week < 5) & ~dates.isin([*shut, *map(pd.Timestamp, _CLOSINGS.split())])]


def _holidays(year: int) -> Iterator[pd.Timestamp]:
    """One year's holidays. pandas' holiday rules change the warning filters, which is not thread-safe."""
    for month, weekday, weeks in _FLOATING:
        yield pd.Timestamp(np.busday_offset(f"{year}-{month:02}-01", weeks, "forward", weekday))
    new_year = pd.Timestamp(year, 1, 1)
    yield sunday_to_monday(new_year)
    yield new_year + pd.offsets.Easter() - pd.Timedelta(days=2)
    fixed = [(7, 4), (12, 25), (6, 19)] if year >= 2022 else [(7, 4), (12, 25)]  # Juneteenth is recent
    yield from (nearest_workday(pd.Timestamp(year, month, day)) for month, day in fixed)


def flag_missing_days(frame: pd.DataFrame) -> Iterator[Note]:
    """A note on the trading days without a row, in daily data of stocks that are plainly American."""
    dates = frame.index[frame.index >= FIRST_DAY]
    if len(dates) < ENOUGH_ROWS or frequency_of(dates) != "daily":
        return
    expected = trading_days(dates[0], dates[-1])
    missing = outside_holes(expected.difference(dates), dates)  # a hole gets one note of its own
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
