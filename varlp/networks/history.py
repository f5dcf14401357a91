"""The chosen model refitted to windows all through the history."""

import math

import pandas as pd

from varlp.model.fit import Model
from varlp.networks.evidence import calibrate
from varlp.networks.granger import Network, whole_network
from varlp.networks.spillovers import connectedness
from varlp.parallel import LOCAL
from varlp.progress import Progress, silent

_MOST_WINDOWS = 250
_MOST_WORK = 5_000_000  # windows × predictors × targets; a large universe gets fewer windows


def connectedness_through_time(
    history: pd.DataFrame, window: int, estimator: Model, horizon: int, progress: Progress = silent
) -> pd.DataFrame:
    """The ``total`` connectedness, and the number of ``stocks`` behind it, by each window's last date."""
    rows = len(history)
    count = min(_MOST_WINDOWS, max(20, _MOST_WORK // (estimator.lags * history.shape[1] ** 2)))
    stride = math.ceil((rows - window + 1) / count)
    dates = history.index[window - 1 + (rows - window) % stride :: stride]

    def measure(date: pd.Timestamp) -> tuple[float, int]:
        frame = _window_to(history, window, date)
        stocks = frame.shape[1]
        return connectedness(estimator.fit(frame), horizon).total if stocks > 1 else float("nan"), stocks

    measured = LOCAL.map(measure, dates, len(dates), progress, "Fitting windows through time")
    return pd.DataFrame(list(measured), dates, ["total", "stocks"]).dropna()


def network_on(
    history: pd.DataFrame,
    window: int,
    estimator: Model,
    date: pd.Timestamp,
    levels: bool,
    seed: int,
    progress: Progress = silent,
) -> Network:
    """The network of the window that ends on ``date``, measured against chance."""
    fit = estimator.fit(_window_to(history, window, date))
    return whole_network(fit, calibrate(fit, levels, seed, progress=progress))


def _window_to(history: pd.DataFrame, window: int, date: pd.Timestamp) -> pd.DataFrame:
    """The window that ends on ``date``, without the stocks that lack part of it."""
    return history.loc[:date].iloc[-window:].dropna(axis=1)
