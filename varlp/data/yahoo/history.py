"""One symbol's prices from one request, and the rules for when they can be used again."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import parse_day
from varlp.errors import VarlpError

CLOSES = ["close", "adj_close"]
BAR_FIELDS = ["open", "high", "low"]  # in the units of ``close``
DEFAULT_YEARS = 5
EARLIEST = date(1900, 1, 1)
SETTLED_AFTER = timedelta(days=7)  # a close that is still missing by then is not just late
TOLERATED_LOSS = 0.01  # share of the days that Yahoo may withdraw from inside a history
SPLIT_MOVE = 0.09  # the log return that the smallest split (11-for-10) leaves if it is not adjusted for
SAME_MOVE = 0.01  # log returns of two replies that differ by less than this count as equal


@dataclass(frozen=True)
class Span:
    """The days from ``start`` to ``end``, both included."""

    start: date
    end: date

    @classmethod
    def parse(cls, start: str | date | None, end: str | date | None) -> "Span":
        """The span that a user means. It ends today at the latest, and is five years long by default."""
        today = date.today()
        last = today if end is None else min(parse_day("The end date", end).date(), today)
        if last < EARLIEST:
            raise VarlpError(f"The end date is {last}, before any prices; choose a later one.")
        if start is None:
            return cls((last - pd.DateOffset(years=DEFAULT_YEARS)).date(), last)
        first = parse_day("The start date", start).date()
        if first > today:
            raise VarlpError(f"The start date {first} is in the future; choose one before {today}.")
        if first > last:
            raise VarlpError(f"The start date {first} is after the end date {last}; swap them.")
        return cls(max(first, EARLIEST), last)

    def union(self, other: "Span") -> "Span":
        """The shortest span that holds both."""
        return Span(min(self.start, other.start), max(self.end, other.end))

    def cut(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table with ascending dates that fall in the span."""
        return table.loc[pd.Timestamp(self.start) : pd.Timestamp(self.end)]


@dataclass(frozen=True, eq=False)
class History:
    """One symbol's prices from one request.

    ``table`` has at least one row: ascending dates × ``CLOSES`` and, if it ``has_bars``, ``BAR_FIELDS``.
    Every split and dividend rescales the past, so one history is never appended to another.
    """

    symbol: str
    table: pd.DataFrame
    asked: Span
    fetched: datetime  # with a time zone
    doubts: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))  # only a new reply has any
    doubted_since: date | None = None  # None for a history that is trusted

    @property
    def fetched_on(self) -> date:
        """The day of the fetch, by the user's clock."""
        return self.fetched.astimezone().date()

    @property
    def has_bars(self) -> bool:
        """Whether opens, highs and lows were kept, which version 1 of the cache did not do."""
        return "high" in self.table

    @cached_property
    def usable(self) -> pd.DataFrame:
        """The rows in which both closes are prices: neither missing, nor zero, nor negative."""
        return self.table[(self.table["close"].to_numpy() > 0) & (self.table["adj_close"].to_numpy() > 0)]

    def quotes(self, span: Span, adjusted: bool) -> pd.DataFrame:
        """The span's ``close``, and any bars in its units: with or without the adjustment for dividends."""
        table = span.cut(self.table)
        quotes = table.drop(columns="adj_close")
        if not adjusted:
            return quotes
        # Dividing first keeps a high that equals the close exactly equal to it.
        scaled = quotes.div(table["close"], axis=0).mul(table["adj_close"], axis=0)
        return scaled.assign(close=table["adj_close"])

    def is_fresh_for(self, span: Span) -> bool:
        """Whether ``span`` can be served with no request."""
        if self.asked.union(span) != self.asked:
            return False
        reaches_end = self.table.index[-1].date() >= span.end
        return reaches_end or self.fetched_on == date.today() or span.end + SETTLED_AFTER <= self.fetched_on

    def is_shorter_than(self, other: "History") -> bool:
        """Whether days would be lost by keeping this history in place of ``other``."""
        lost = ~other.usable.index.isin(self.usable.index)
        return bool(lost.any() and (lost[0] or lost[-1] or lost.mean() > TOLERATED_LOSS))

    def is_worse_than(self, other: "History") -> bool:
        """Whether keeping this history in place of ``other`` would lose days or spoil them."""
        return self.is_shorter_than(other) or not self.spoiled_rows(other).empty

    def spoiled_rows(self, other: "History") -> pd.DataFrame:
        """The rows that are worse than in ``other``: with a new jump, or without dividends or a range."""
        ours, theirs = self.usable.align(other.usable, join="inner", axis=0)
        if ours.empty or _dividends(theirs) > SAME_MOVE > 10 * _dividends(ours):
            return ours
        now, before = _log_returns(ours), _log_returns(theirs)
        spoiled = (((now - before).abs() > SPLIT_MOVE) & (now.abs() > before.abs())).any(axis=1)
        if self.has_bars and other.has_bars:
            flat = (theirs["high"] > theirs["low"]) & ~(ours["high"] > ours["low"])
            spoiled |= flat & (flat.mean() > TOLERATED_LOSS)
        return ours[spoiled]

    def completed_from(self, other: "History") -> "History":
        """This history with the few days that only ``other`` has, each rescaled as the day before it was."""
        lost = other.usable.index.difference(self.usable.index)
        if lost.empty or self.is_shorter_than(other):
            return self
        scales = (self.usable[CLOSES] / other.usable[CLOSES]).ffill().loc[lost]
        rows = other.table.loc[lost].mul(scales["close"], axis=0)
        rows["adj_close"] = other.table["adj_close"] * scales["adj_close"]
        return replace(self, table=pd.concat([self.table.drop(lost, errors="ignore"), rows]).sort_index())

    def agrees_with(self, other: "History") -> NDArray[np.bool_]:
        """For each doubtful day, whether ``other`` says the same of it: no close, or the same move."""
        ours, theirs = (_log_returns(history.usable).reindex(self.doubts) for history in (self, other))
        last = min(other.asked.end, other.fetched_on - timedelta(days=1))
        asked = (self.doubts >= pd.Timestamp(other.asked.start)) & (self.doubts <= pd.Timestamp(last))
        return asked & np.isclose(ours, theirs, atol=SAME_MOVE, equal_nan=True).all(axis=1)


def _log_returns(usable: pd.DataFrame) -> pd.DataFrame:
    return np.log(usable[CLOSES]).diff().fillna(0)


def _dividends(usable: pd.DataFrame) -> float:
    """How much of the return over these rows is from dividends, in logs."""
    return float(np.ptp(np.log((usable["adj_close"] / usable["close"]).to_numpy())))
