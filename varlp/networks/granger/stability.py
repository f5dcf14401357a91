"""Whether edges last: in earlier windows that overlap the latest, and from one window into the next."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.model.estimators import Estimator, RidgeVAR
from varlp.model.fit import Fit
from varlp.model.given import GivenDesign
from varlp.model.inputs import complete_rows
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, positions, whole_network
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

WINDOWS = 20


def earlier_ends(history: pd.DataFrame, window: int) -> range:
    """Where each earlier window stops (exclusive). They are a tenth of a window apart."""
    room = complete_rows(history) - window
    stride = max(1, min(window // 10, room))
    return range(len(history) - stride, len(history) - room - 1, -stride)[:WINDOWS]


def stability(
    fit: Fit, history: pd.DataFrame, workers: Workers = LOCAL, progress: Progress = silent
) -> tuple[Floats, int]:
    """For each weight, the share of earlier windows that give it the same sign; and their fallbacks."""
    ends = earlier_ends(history, len(fit.frame))
    windows = (history.iloc[end - len(fit.frame) : end] for end in ends)
    agreeing = np.zeros(fit.weights.shape)
    fallbacks = 0
    for earlier in workers.map(fit.refit, windows, len(ends), progress, "Checking earlier windows"):
        agreeing += earlier.weights * fit.weights > 0
        fallbacks += earlier.fallbacks
    return agreeing / len(ends), fallbacks


@dataclass(frozen=True, eq=False)
class Persistence:
    """An earlier window's network, and the window that followed it with no overlap."""

    earlier: Network
    estimator: Estimator  # with a ``given``
    last_earlier: pd.Timestamp
    later: pd.DataFrame

    def kept(self, fdr: float) -> np.ndarray:
        """For each edge that passed, whether least squares on just those edges later gives the same sign."""
        edges = self.earlier.keep(0.0, fdr).edges
        predictors, targets = positions(edges, self.later.columns)
        design = cast(GivenDesign, self.estimator.design(self.later.to_numpy()))
        scales = np.zeros_like(design.problem.adjust.scales)
        scales[targets, predictors] = design.problem.adjust.scales[targets, predictors]
        problem = replace(design.problem, adjust=replace(design.problem.adjust, scales=scales))
        weights = RidgeVAR().solvers.each(problem, np.array([1e-6])).values[0]
        return np.asarray(weights[predictors, targets] * edges["weight"].to_numpy() > 0)


def persistence(
    estimator: Estimator,
    history: pd.DataFrame,
    window: int,
    levels: bool,
    seed: int,
    progress: Progress = silent,
) -> Persistence:
    """Split the latest rows into two windows, shorter ones if need be, and measure the first's edges."""
    rows = min(window, complete_rows(history) // 2)
    fit = estimator.fit(history.iloc[-2 * rows : -rows])
    network = whole_network(fit, calibrate(fit, levels, seed, progress=progress))
    return Persistence(network, estimator, fit.frame.index[-1], history.iloc[-rows:])
