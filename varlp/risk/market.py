"""The history of the market's volatility and of the average correlation. It needs no model."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varlp.arrays import Floats
from varlp.data.prices import Prices
from varlp.data.volatility import log_returns
from varlp.risk.averages import divided, rolling_count, rolling_mean
from varlp.risk.history import TRADING_DAYS, checked_prices

VOLATILITY_ROWS = 22
CORRELATION_ROWS = 66


def market_history(prices: Prices | pd.DataFrame) -> pd.DataFrame:
    """By date, the ``volatility`` of the stocks' average over the last month, a year, as a fraction; and the
    average ``correlation`` of their pairs over the last quarter, which is NaN for a single stock."""
    prices = checked_prices(prices, CORRELATION_ROWS + 1, "The market's history")
    returns = log_returns(prices.frame)
    returns.loc[returns.isna().all(axis=1)] = 0.0  # a hole in the dates must not blank the next quarter
    variance = (returns.mean(axis=1) ** 2).rolling(VOLATILITY_ROWS, min_periods=1).mean()
    table = np.sqrt(TRADING_DAYS * variance.iloc[CORRELATION_ROWS - 1 :]).to_frame("volatility")
    return table.assign(correlation=_average_correlations(returns.to_numpy(), CORRELATION_ROWS))


def _average_correlations(returns: Floats, length: int) -> Floats:
    """For each run of ``length`` rows, among the stocks that have every one of them and move.

    The variance of the sum of n standardized series is n + n (n - 1) times their average correlation.
    """
    variances = rolling_mean(returns**2, length) - rolling_mean(returns, length) ** 2
    counted = (rolling_count(~np.isnan(returns), length) == length) & (variances > 1e-14)
    scales = np.where(counted, variances, np.inf)[length - 1 :] ** -0.5
    sums = np.einsum("ts,tsk->tk", scales, sliding_window_view(np.nan_to_num(returns), length, axis=0))
    stocks = np.count_nonzero(scales, axis=1)
    return divided(sums.var(axis=1) - stocks, stocks * (stocks - 1.0))
