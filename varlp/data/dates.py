"""Dates given as arguments, and the spacing of a table's rows."""

from datetime import date, datetime
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.errors import VarlpError

Frequency = Literal["daily", "weekly", "monthly", "irregular"]

LONGEST_CLOSING = 21  # days between two rows that the longest holidays, China's, stay within
HOLE = 2.5  # times the usual spacing: a monthly table may lack one row, but not two

_TYPICAL_SPACING: dict[Frequency, tuple[int, int]] = {"daily": (0, 4), "weekly": (5, 10), "monthly": (26, 35)}


def frequency_of(dates: pd.DatetimeIndex) -> Frequency:
    """The frequency of ascending dates, from the median number of days between them."""
    if len(dates) < 2:
        return "daily"
    spacing = np.median(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
    matches = (name for name, (low, high) in _TYPICAL_SPACING.items() if low <= spacing <= high)
    return next(matches, "irregular")


def after_holes(dates: pd.DatetimeIndex) -> NDArray[np.bool_]:
    """Which of the ascending dates follow a hole: a span without rows that no holiday explains."""
    gaps = np.diff(dates.to_numpy(), prepend=dates.to_numpy()[:1]) / np.timedelta64(1, "D")
    if len(dates) < 10:
        return np.zeros(len(dates), dtype=bool)  # too few to have a usual spacing
    usual = np.quantile(gaps[1:], 0.9 if frequency_of(dates) == "irregular" else 0.5, method="lower")
    return np.asarray(gaps > max(LONGEST_CLOSING, HOLE * usual))


def outside_holes(absent: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Those of the days ``absent`` from the ascending ``dates`` that do not lie in one of their holes."""
    return absent[~np.append(after_holes(dates), False)[dates.searchsorted(absent)]]


def dates_after(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """The next ``count`` dates at the same spacing. Daily ones skip weekends, but know no holidays."""
    frequency = frequency_of(dates)
    if frequency == "daily":
        step = pd.offsets.Day() if (dates.day_of_week >= 5).mean() > 0.1 else pd.offsets.BDay()
    elif frequency == "monthly":
        step = pd.DateOffset(months=1)
    else:
        step = pd.Timedelta(days=7) if frequency == "weekly" else dates.diff().median().round("D")
    return pd.DatetimeIndex([dates[-1] + step * ahead for ahead in range(1, count + 1)])


def parse_day(name: str, value: str | date) -> pd.Timestamp:
    """A date or its ISO text as a midnight with no time zone. Other text, such as 01/02/2024, is refused."""
    try:
        parsed = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        return pd.Timestamp(parsed.year, parsed.month, parsed.day)
    except (ValueError, TypeError, AttributeError):
        raise VarlpError(f"{name} is {value!r}; write it as year-month-day, such as 2024-01-31.") from None
