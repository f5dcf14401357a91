"""The Granger network of a window in the past."""

import pandas as pd

from varlp.model.fit import Model
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, whole_network
from varlp.progress import Progress, silent


def network_on(
    history: pd.DataFrame,
    window: int,
    estimator: Model,
    date: pd.Timestamp,
    levels: bool,
    seed: int,
    progress: Progress = silent,
) -> Network:
    """The network of the window that ends on ``date``, among the stocks that have all of it."""
    fit = estimator.fit(history.loc[:date].iloc[-window:].dropna(axis=1))
    return whole_network(fit, calibrate(fit, levels, seed, progress=progress))
