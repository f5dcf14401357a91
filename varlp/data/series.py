"""The series that can be modelled: prices, log returns and weekly log realised volatility."""

import numpy as np
import pandas as pd

from varlp.data.dates import frequency_of
from varlp.errors import VarlpError

SERIES = {"prices": "Prices", "returns": "Log returns", "volatility": "Weekly volatility"}
UNITS = {"prices": "price units", "returns": "log return", "volatility": "log volatility"}

_TRADING_DAYS = 252
_LEAST_VOLATILITY = 0.01  # a week with no move would otherwise have a log of minus infinity
_FRIDAY = 4


def to_series(prices: pd.DataFrame, series: str) -> pd.DataFrame:
    """The named series of each stock. A value is NaN where a price that it needs is."""
    if series == "prices":
        return prices
    return log_returns(prices) if series == "returns" else weekly_volatility(prices)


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
