"""The kinds of series that can be modelled. Each is described once, in ``SERIES``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from varlp.data.checks.gaps import MAX_HOLIDAY
from varlp.data.dates import Frequency, after_holes
from varlp.data.frames import INDEX_WORDS, PRICE_WORDS, TABLE_WORDS, Dated, Words
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.data.volatility import daily_volatility, log_returns, weekly_volatility
from varlp.errors import VarlpError, check_choice

# The lengths of the trailing means in Corsi's HAR model (a day, a week and a month), by frequency.
_LONG_MEMORY = {"daily": (1, 5, 22), "weekly": (1, 4, 13), "monthly": (1, 3, 12)}


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of series: how it is made from the data, what it is called, and its default settings."""

    label: str
    noun: str  # what a sentence calls one value
    unit: str
    make: Callable[[Any], pd.DataFrame]  # a value is NaN where something that it needs is missing
    windows: tuple[int, int] = (250, 150)  # the shortest window: for daily data, and for other data
    grows: bool = True  # whether the default spans grow with the history
    memory: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # trailing means, by frequency
    given: str = "nothing"  # the default of the setting: what the regressions control for
    frequency: Frequency | None = None  # of its rows, if that is not the data's
    levels: bool = False  # whether it is non-stationary, as prices are
    changes: bool = False  # whether it is a change already, so that "no change" is zero
    volatility: bool = False  # whether it is a log volatility; stocks are then ranked by their returns
    gappy: bool = False  # whether it can have gaps that the checks on closes have not filled
    spans_nights: bool = True  # whether it compares different days' prices, so that a split affects it
    table: bool = False  # whether any numbers will do, in place of prices
    indices: bool = False  # whether the prices in use are those of indices, for the wording alone

    @property
    def words(self) -> Words:
        return TABLE_WORDS if self.table else INDEX_WORDS if self.indices else PRICE_WORDS

    @property
    def shown_unit(self) -> str:
        return "annualised volatility (%)" if self.volatility else self.unit

    def shown(self, values: Any) -> Any:
        """The values as they are displayed: a log volatility becomes annualised percent."""
        return 100 * np.exp(values) if self.volatility else values

    def of(self, data: Dated, keep_holes: bool = False) -> pd.DataFrame:
        """This series for every column of the data, less the empty row after a hole in the dates."""
        if not (self.table or isinstance(data, Prices)):
            raise VarlpError(
                f'{data.source} was read as a table, not as prices; set series to "as-given" or "logs", '
                "or read it with read_prices."
            )
        frame = self.make(data)
        ends = data.frame.index[after_holes(data.frame.index)]
        if keep_holes or ends.empty:
            return frame
        rows = frame.index.searchsorted(ends)  # a weekly row is dated by the last day of its week
        following = frame.iloc[rows[rows < len(frame)]]
        return frame.drop(following.index[following.isna().all(axis=1)])

    def spans(self, frequency: Frequency) -> tuple[int, int, int]:
        """The smallest default window, validation and test spans, in rows. They suit five years of data."""
        return (36, 10, 12) if frequency == "monthly" else (self.windows[frequency != "daily"], 30, 60)

    def memory_at(self, frequency: Frequency) -> tuple[int, ...]:
        """The lengths of the trailing means that sum up a series' own history."""
        return self.memory.get(frequency, (1,))

    def judged_by(self, frame: pd.DataFrame) -> "Kind":
        """This kind with ``levels`` and ``changes`` set for a table, from its autocorrelation and mean."""
        if not self.table:
            return self
        centred = frame - frame.mean()
        persistence = ((centred * centred.shift()).mean() / (centred**2).mean()).median()
        about_zero = (frame.mean().abs() / frame.std()).median() < 0.3
        wanders = persistence > min(0.97, 1 - 10 / max(len(frame), 50))  # a short walk looks less persistent
        return replace(self, levels=bool(wanders), changes=bool(about_zero and abs(persistence) < 0.3))

    def bridged(self, frame: pd.DataFrame, data: Dated) -> pd.DataFrame:
        """The series with gaps no longer than a holiday filled: by the last value, or by zero for changes."""
        if not self.gappy:
            return frame
        filled = frame.ffill(limit=MAX_HOLIDAY if data.frequency == "daily" else 1)
        if not self.table:
            return filled.where(data.frame[frame.columns].notna())
        return frame.mask(frame.isna() & filled.notna(), 0.0) if self.changes else filled


def _as_given(data: Dated) -> pd.DataFrame:
    return data.frame


def _returns(prices: Prices) -> pd.DataFrame:
    return log_returns(prices.frame)


def _weekly(prices: Prices) -> pd.DataFrame:
    return weekly_volatility(prices.frame)


def _logs(data: Dated) -> pd.DataFrame:
    """The logs of the values. A zero has none, and becomes a gap."""
    negative = data.frame < 0
    if negative.any(axis=None):
        name = negative.any().idxmax()
        raise VarlpError(
            f"{name} is negative on {day(negative[name].idxmax())}, so it has no log; "
            'use the numbers as they are, with series "as-given".'
        )
    return np.log(data.frame.where(data.frame > 0))


SERIES = {
    "prices": Kind("Prices", "price", "price units", _as_given, (100, 100), grows=False, levels=True),
    "returns": Kind("Log returns", "return", "log return", _returns, changes=True),
    "volatility": Kind(
        "Weekly volatility",
        "volatility",
        "log volatility",
        _weekly,
        (150, 150),
        memory=_LONG_MEMORY,
        frequency="weekly",
        volatility=True,
    ),
    "daily-volatility": Kind(
        "Daily volatility",
        "range",
        "log volatility",
        daily_volatility,
        memory=_LONG_MEMORY,
        given="own",
        spans_nights=False,
        volatility=True,
        gappy=True,
    ),
    "as-given": Kind(
        "Values as given",
        "value",
        "the table’s units",
        _as_given,
        memory=_LONG_MEMORY,
        gappy=True,
        table=True,
    ),
    "logs": Kind(
        "Logs of the values", "value", "log value", _logs, memory=_LONG_MEMORY, gappy=True, table=True
    ),
}


def as_data(data: object, name: str) -> Dated:
    """Prices or a table unchanged, and a DataFrame converted to whichever the series ``name`` needs."""
    if isinstance(data, pd.DataFrame):
        return Table.from_frame(data) if SERIES[name].table else Prices.from_frame(data)
    if not isinstance(data, Dated):
        raise VarlpError(f"Cannot analyze this {type(data).__name__}; give Prices, such as load_sample().")
    return data


def series(data: Dated | pd.DataFrame, name: str) -> pd.DataFrame:
    """Make the series that a model is fitted to, such as log returns, for every stock.

    Parameters
    ----------
    data : Prices, Table or DataFrame
        A DataFrame passes the quality checks first.
    name : str
        "prices", "returns" (log returns), "volatility" (weekly) or "daily-volatility" (from highs and
        lows); both volatilities are annualised and in logs. For any table, "as-given" or "logs".

    Returns
    -------
    DataFrame
        Dates × stocks, with NaN where the data cannot give a value.

    Examples
    --------
    >>> import varlp
    >>> varlp.series(varlp.load_sample(), "returns").shape
    (1257, 91)
    """
    check_choice("The series", name, SERIES)
    return SERIES[name].of(as_data(data, name), keep_holes=True).copy()
