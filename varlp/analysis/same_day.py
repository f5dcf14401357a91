"""The same-day links of all the loaded stocks. They need no settings, and no tuned model."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varlp.analysis.selection import sectors_of
from varlp.data.frames import Dated
from varlp.data.prices import Prices
from varlp.data.volatility import log_returns
from varlp.networks.same_day.links import SameDayNetwork, find_links

ROWS = 500
_OWN_LAGS = 5


def links_of(data: Dated, fdr: float = 0.1) -> SameDayNetwork:
    """The links over the latest rows, with each stock's sector and name."""
    if isinstance(data, Prices):
        shocks = log_returns(data.frame.iloc[-ROWS - 1 :])
    else:
        shocks = data.frame.iloc[-ROWS - _OWN_LAGS :].apply(_residuals)
    return replace(
        find_links(shocks.iloc[-ROWS:], fdr),
        sectors=sectors_of(data, data.frame.columns),
        names={stock: data.names.get(stock, "") for stock in data.frame},
    )


def _residuals(column: pd.Series) -> pd.Series:
    """The residuals of a series' own autoregression, since levels would be correlated by chance."""
    values = column.dropna()
    if len(values) <= 2 * _OWN_LAGS + 1:
        return column * np.nan
    windows = sliding_window_view(np.log(values) if (values > 0).all() else values, _OWN_LAGS + 1)
    windows = windows - windows.mean(axis=0)
    past, now = windows[:, :-1], windows[:, -1]
    left = now - past @ np.linalg.lstsq(past, now)[0]
    left *= left.std() > 1e-9 * np.abs(now).max()  # a trend or a constant leaves only rounding
    return pd.Series(left, values.index[_OWN_LAGS:]).reindex(column.index)
