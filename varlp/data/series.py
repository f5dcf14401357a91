"""The series that can be modelled: prices, log returns and weekly log realised volatility."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.data.dates import Frequency, frequency_of
from varlp.data.prices import Prices
from varlp.errors import VarlpError

_TRADING_DAYS = 252
_LEAST_VOLATILITY = 0.01  # a week with no move would otherwise have a log of minus infinity
_FRIDAY = 4


@dataclass(frozen=True)
class Kind:
    """All that sets one kind of series apart."""

    label: str
    unit: str
    make: Callable[[Prices], pd.DataFrame]  # a value is NaN where a price that it needs is
    windows: tuple[int, int]  # the rows that a fit needs, from daily data and from others
    frequency: Frequency | None = None  # of its rows, if that is not the data's
    levels: bool = False  # whether it wanders as prices do, with no mean to return to
    changes: bool = False  # whether it is a change already, so that "no change" is zero
    volatility: bool = False  # if so, stocks are ranked by their daily returns

    def spans(self, frequency: Frequency) -> tuple[int, int, int]:
        """The window, validation and test rows that suit five years of data at this frequency."""
        return (36, 10, 12) if frequency == "monthly" else (self.windows[frequency != "daily"], 30, 60)


def log_returns(prices: pd.DataFrame) -> pd.DataFrame:
    return np.log(prices).diff().iloc[1:]


def weekly_volatility(prices: pd.DataFrame) -> pd.DataFrame:
    """The log of each whole week's annualised root mean square return, dated by its last trading day."""
    if (frequency := frequency_of(prices.index)) != "daily":
        raise VarlpError(
            f"Weekly volatility needs daily prices, but these are {frequency}; choose prices or returns."
        )
    squares = log_returns(prices) ** 2
    weeks = squares.index.to_period("W-FRI")
    variance = squares.groupby(weeks).mean().mask(squares.isna().groupby(weeks).any())
    volatility = np.log(np.sqrt(_TRADING_DAYS * variance).clip(lower=_LEAST_VOLATILITY))
    whole = variance.index > prices.index[0].to_period("W-FRI")  # the first day has no return
    if prices.index[-1].weekday() != _FRIDAY:
        whole &= variance.index < prices.index[-1].to_period("W-FRI")
    last_days = pd.DatetimeIndex(squares.index.to_series().groupby(weeks).last(), name=prices.index.name)
    return volatility.set_axis(last_days)[whole]


def _closes(prices: Prices) -> pd.DataFrame:
    return prices.frame


def _returns(prices: Prices) -> pd.DataFrame:
    return log_returns(prices.frame)


def _weekly(prices: Prices) -> pd.DataFrame:
    return weekly_volatility(prices.frame)


SERIES = {
    "prices": Kind("Prices", "price units", _closes, (100, 100), levels=True),
    "returns": Kind("Log returns", "log return", _returns, (250, 150), changes=True),
    "volatility": Kind(
        "Weekly volatility",
        "log volatility",
        _weekly,
        (150, 150),
        frequency="weekly",
        volatility=True,
    ),
}
