"""The same-day links of all the loaded stocks, on one date or on two. They need no tuned model."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varlp.analysis.selection import sectors_of
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.volatility import log_returns
from varlp.errors import VarlpError
from varlp.model.estimators import LPVAR
from varlp.model.regression import noise_penalty
from varlp.networks.same_day.links import ENOUGH_ROWS, SameDayNetwork, find_links, unusable
from varlp.networks.spillovers.connectedness import Connectedness, connectedness

ROWS = 500
_OWN_LAGS = 5
_LEAST_PRESENT = 0.8  # the share of both dates' rows that a series needs, to be compared


@dataclass(frozen=True, eq=False)
class Snapshot:
    """How the series moved together in the rows up to one date."""

    links: SameDayNetwork
    correlation: float  # the average over all pairs
    connectedness: Connectedness  # of the same shocks, with its figure for chance

    @property
    def date(self) -> pd.Timestamp:
        return self.links.scores.index[-1]


def links_of(data: Dated, fdr: float = 0.1) -> SameDayNetwork:
    """The links over the latest rows, with each stock's sector and name."""
    return _named(find_links(_shocks(data, ROWS), fdr), data)


def snapshots(first: Dated, second: Dated) -> tuple[Snapshot, Snapshot]:
    """The latest rows of two data sets, on equal terms: the same series, and as many rows of each.

    The windows are shorter than the usual map's, so that nearby dates share fewer rows.
    """
    windows = [_shocks(data, ENOUGH_ROWS).dropna(how="all") for data in (first, second)]
    rows = min(map(len, windows))
    windows = [window.tail(rows) for window in windows]
    one, other = (
        window.columns[window.notna().mean() >= _LEAST_PRESENT].drop(list(unusable(window)), errors="ignore")
        for window in windows
    )
    if len(shared := one.intersection(other, sort=False)) < 2:
        earlier = day(min(data.frame.index[-1] for data in (first, second)))
        raise VarlpError(f"There is too little history up to {earlier} to map both; choose a later date.")
    return _snapshot(windows[0][shared], first), _snapshot(windows[1][shared], second)


def average_correlation(shocks: pd.DataFrame) -> float:
    """The mean correlation over all pairs of columns, each on the rows that the two share."""
    return float(pd.Series(shocks.corr().to_numpy()[np.triu_indices(shocks.shape[1], 1)]).mean())


def _snapshot(shocks: pd.DataFrame, data: Dated) -> Snapshot:
    links = _named(find_links(shocks), data)
    fit = LPVAR(1, noise_penalty(*shocks.shape)).fit(shocks.fillna(0.0))
    return Snapshot(links, average_correlation(shocks), connectedness(fit, chance=True))


def _shocks(data: Dated, rows: int) -> pd.DataFrame:
    if isinstance(data, Prices):
        return log_returns(data.frame.iloc[-rows - 1 :]).iloc[-rows:]
    return data.frame.iloc[-rows - _OWN_LAGS :].apply(_residuals).iloc[-rows:]


def _named(links: SameDayNetwork, data: Dated) -> SameDayNetwork:
    names = {stock: data.names.get(stock, "") for stock in data.frame}
    return replace(links, sectors=sectors_of(data, data.frame.columns), names=names)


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
