"""One symbol's prices from one request, and the rules for when they can be used again."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import pandas as pd

from varlp.data.dates import parse_day
from varlp.errors import VarlpError

CLOSES = ["close", "adj_close"]
BAR_FIELDS = ["open", "high", "low"]  # in the units of ``close``
DEFAULT_YEARS = 5
EARLIEST = date(1900, 1, 1)
SETTLED_AFTER = timedelta(days=7)  # a close that is still missing by then is not just late
TOLERATED_LOSS = 0.01  # share of the days that Yahoo may withdraw from inside a history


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
    """``table`` has at least one row: ascending dates × ``CLOSES`` and, if it ``has_bars``, ``BAR_FIELDS``.

    Every split and dividend rescales the past, so two histories are never joined.
    """

    symbol: str
    table: pd.DataFrame
    asked: Span
    fetched: datetime  # with a time zone

    @property
    def fetched_on(self) -> date:
        """The day of the fetch, by the user's clock."""
        return self.fetched.astimezone().date()

    @property
    def has_bars(self) -> bool:
        """Whether opens, highs and lows were kept, which version 1 of the cache did not do."""
        return "high" in self.table

    @property
    def closes(self) -> pd.DataFrame:
        return self.table[CLOSES]

    @property
    def usable(self) -> pd.DataFrame:
        """The rows in which both closes are prices: neither missing, nor zero, nor negative."""
        return self.table[(self.closes > 0).all(axis=1)]

    def quotes(self, span: Span, adjusted: bool) -> pd.DataFrame:
        """The span's ``close``, and any bars in its units: with or without the adjustment for dividends."""
        table = span.cut(self.table)
        quotes = table.drop(columns="adj_close")
        if not adjusted:
            return quotes
        # Dividing first keeps a high that equals the close exactly equal to it.
        return (
            quotes.div(table["close"], axis=0)
            .mul(table["adj_close"], axis=0)
            .assign(close=table["adj_close"])
        )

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
