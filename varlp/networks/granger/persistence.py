"""Whether the edges that passed in one window keep their signs in the next, which does not overlap it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varlp.errors import VarlpError
from varlp.model.estimators import Estimator, RidgeVAR
from varlp.model.given import GivenDesign
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, whole_network
from varlp.networks.granger.stability import complete_rows
from varlp.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Persistence:
    """An earlier window's network, and the window that followed it."""

    earlier: Network
    estimator: Estimator
    last_earlier: pd.Timestamp
    later: pd.DataFrame

    def kept(self, fdr: float) -> np.ndarray:
        """For each edge that passed, whether least squares on just those edges later gives the same sign."""
        edges, names = self.earlier.keep(0.0, fdr).edges, self.later.columns
        design = self.estimator.design(self.later.to_numpy())
        if not isinstance(design, GivenDesign):
            raise VarlpError("Edges are followed into a later window only given own history or the market.")
        predictors = (edges["lag"].to_numpy() - 1) * len(names) + names.get_indexer(edges["source"])
        targets, adjust = names.get_indexer(edges["target"]), design.problem.adjust
        scales = np.zeros_like(adjust.scales)
        scales[targets, predictors] = adjust.scales[targets, predictors]
        problem = replace(design.problem, adjust=replace(adjust, scales=scales))
        weights = RidgeVAR().solve(replace(design, problem=problem), np.array([1e-6])).values[0]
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
