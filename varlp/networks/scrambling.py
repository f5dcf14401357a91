"""Copies of a window in which each series keeps its own dynamics, and none leads another."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.autoregression import Autoregression
from varlp.model.fit import Fit

# Volatility remembers for months. A copy that forgot sooner would show fewer spurious edges than chance does.
_MEMORY = 12


@dataclass(frozen=True)
class Scrambler:
    """Rebuilds a window from its own shocks, with their signs flipped."""

    own: Autoregression
    start: Floats

    @classmethod
    def of(cls, fit: Fit, levels: bool) -> "Scrambler":
        """Price ``levels`` are taken for random walks, and other series for long autoregressions."""
        values = fit.frame.to_numpy()
        lags = max(fit.estimator.lags, min(_MEMORY, len(values) // 10))
        own = Autoregression.random_walk(values) if levels else Autoregression.fit(values, lags)
        return cls(own, values[: len(own.coefficients)])

    def flips(self, draws: int, seed: int, *, together: bool) -> Floats:
        """Signs for each draw. Flipping a row's shocks ``together`` keeps their same-day correlation."""
        rows, series = self.own.residuals.shape
        return np.random.default_rng(seed).choice([-1.0, 1.0], (draws, rows, 1 if together else series))

    def rebuild(self, signs: Floats) -> Floats:
        return np.vstack([self.start, self.own.extend(self.start, signs * self.own.residuals)])
