"""Missing prices: holidays and short gaps are filled forward, and longer gaps stay empty."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import after_holes, frequency_of
from varlp.data.markets import AMERICAS, index_regions, time_zones
from varlp.data.notes import Note, day, days

Mask = NDArray[np.bool_]

MAX_DAILY_GAP = 5  # rows filled forward in daily data; at other frequencies, one
MAX_HOLIDAY = 12  # rows: China's longest New Year, with a day to spare
USUAL_HOLIDAYS = 3  # a stock that misses this many days a year is taken to have its own trading calendar
SAME_CALENDAR = 0.75  # the share of their closed days that two stocks of one exchange have in common


def fill_gaps(frame: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Carry the last price over short gaps and holidays. Every missing row adds to ``notes``."""
    missing = frame.isna().to_numpy()
    if not missing.any():
        return frame
    calendars = _Calendars(frame) if frequency_of(frame.index) == "daily" else None
    holes_so_far = after_holes(frame.index).cumsum()
    fill = np.zeros_like(missing)
    for column in np.flatnonzero(missing.any(axis=0)):
        starts, stops = runs(missing[:, column])
        short = (starts > 0) & (stops - starts <= (MAX_DAILY_GAP if calendars else 1))
        if calendars:
            for at in np.flatnonzero(~short & (starts > 0) & (stops - starts <= MAX_HOLIDAY)):
                short[at] = calendars.is_holiday(int(column), starts[at], stops[at])
        short &= holes_so_far[stops - 1] == holes_so_far[starts - 1]  # no price is carried over a hole
        fill[:, column] = _rows_to_fill(frame.columns[column], frame.index, missing[:, column], short, notes)
    return frame.mask(fill, frame.ffill())


def runs(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of True starts, and one past where it ends."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


class _Calendars:
    """The days on which each stock was shut, in daily data that may come from several exchanges."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._tickers = frame.columns
        self._missing = frame.isna().to_numpy()
        self._listed = (frame.ffill(limit=MAX_HOLIDAY).notna() & frame.bfill().notna()).to_numpy()
        self._shut = self._missing & self._listed
        self._indices = index_regions(frame.columns)
        self._zones = time_zones(frame.columns)

    def is_holiday(self, column: int, start: int, stop: int) -> bool:
        """Whether the stock's exchange was shut over these rows, and not the stock alone."""
        ticker = self._tickers[column]
        if ticker in self._indices:
            return True  # an index is neither suspended nor delisted
        shut = self._shut[:, column].copy()
        shut[start:stop] = False
        years = self._listed[:, column].sum() / 252
        if len(runs(shut)[0]) < 2 or shut.sum() < USUAL_HOLIDAYS * years:
            return stop < len(shut) and self._shut_together(column, start, stop)
        peers = self._peers(column, shut, start, stop)
        if not peers.any():
            return stop < len(shut)  # alone and at the end, it may as well be delisted
        traded = (~self._missing[start:stop, peers]).mean(axis=1) > 0.5
        return bool(traded.sum() <= min(MAX_DAILY_GAP, (stop - start) / 2))

    def _peers(self, column: int, shut: Mask, start: int, stop: int) -> Mask:
        """The other stocks that trade just before the gap, and share this one's other holidays."""
        rows = self._listed[:, column] & self._shut.any(axis=1)
        rows[start:stop] = False
        theirs = self._shut[rows]
        own = shut[rows, None] & self._listed[rows]
        both, either = (theirs & own).sum(axis=0), (theirs | own).sum(axis=0)
        peers = (both > 0) & (both >= SAME_CALENDAR * either) & ~self._missing[start - 1]
        peers[column] = False
        return peers

    def _shut_together(self, column: int, start: int, stop: int) -> bool:
        """For a stock with no other holidays: whether several stocks, or all of its region, share the gap."""
        around = self._missing[start - 1 : stop + 1]
        same = (around[:, column] == around.T).all(axis=1)
        zone = self._zones.get(self._tickers[column])
        if zone in (None, AMERICAS):  # no American exchange shuts for a week
            return zone is None and bool(same.sum() >= max(2, len(same) / 10))
        local = np.array([self._zones.get(ticker) == zone for ticker in self._tickers])
        return bool(same[local].all()) and len(set(self._zones.values())) > 1


def _rows_to_fill(
    ticker: str, dates: pd.DatetimeIndex, missing: Mask, short: Mask, notes: list[Note]
) -> Mask:
    """The rows of one stock's ``short`` gaps, unless they are too many. Every missing row gets a note."""
    starts, stops = runs(missing)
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
        date = dates[stop if start == 0 else start - 1 if stop == len(dates) else start]
        if start == 0:
            cause = "a late listing" if stop > MAX_DAILY_GAP else "a holiday or a late listing"
            when = f"before {day(date)} ({cause}?)"
        elif stop == len(dates):
            when = f"after {day(date)} (delisted?)"
        else:
            when = f"from {day(date)} to {day(dates[stop - 1])}: too long a gap to fill"
        notes.append(Note("flagged", "gap", f"{ticker} has no price {when}.", ticker, date))
    if len(filled := dates[fill]):
        text = f"{ticker} has no price on {days(filled)} (a holiday or a gap)"
        notes.append(Note("repaired", "gap", f"{text}; its last one was carried forward.", ticker, filled[0]))
    return fill
