"""Log returns, and log annualised volatility: weekly from closes, and daily from each day's range."""

import numpy as np
import pandas as pd

from varlp.data.dates import after_holes, frequency_of
from varlp.data.prices import Prices
from varlp.errors import VarlpError

_TRADING_DAYS = 252
_LEAST_VOLATILITY = 0.01  # a week with no move would otherwise have a log of minus infinity
_FRIDAY = 4


def log_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """The change in log price from each row to the next. It is NaN across a hole in the dates."""
    returns = np.log(prices).diff()
    returns.loc[after_holes(prices.index)] = np.nan
    return returns.iloc[1:]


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


def daily_volatility(prices: Prices) -> pd.DataFrame:
    """The log of each day's annualised volatility: Garman-Klass, or Parkinson where there is no open.

    It is NaN on a day with no high and low, or whose high equals its low.
    """
    if prices.frequency != "daily":
        raise VarlpError(
            f"Daily volatility needs daily prices, but these are {prices.frequency}; choose returns."
        )
    if prices.high is None or prices.low is None:
        raise VarlpError(
            f"Daily volatility needs each day's high and low, and {prices.source} has closes only. Download "
            "the prices from Yahoo Finance, or load a file with High and Low columns; or choose weekly "
            'volatility (series "volatility"), which needs closes alone.'
        )
    spread = np.log(prices.high / prices.low)
    variance = spread**2 / (4 * np.log(2))
    if prices.open is not None:
        up, down, close = (np.log(each / prices.open) for each in (prices.high, prices.low, prices.frame))
        whole = 0.511 * spread**2 - 0.019 * (close * (up + down) - 2 * up * down) - 0.383 * close**2
        variance = whole.fillna(variance)
    return np.log(_TRADING_DAYS * variance.where((spread > 0) & (variance > 0))) / 2
