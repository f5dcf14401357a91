"""Copies of a window in which each series keeps its own dynamics, and none leads another."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.model.autoregression import Autoregression
from varlp.model.fit import Fit

# Volatility remembers for months. A copy that forgot sooner would show fewer spurious edges than chance does.
_MEMORY = 12
_LEAST_SHIFT = 60
_UNIT_ROOT = -2.86  # Dickey and Fuller's 5% point, with an intercept
# With many lags and few rows, that test cannot tell even plain noise from a walk. The coefficients' sum can.
_PERSISTENT = 0.8


@dataclass(frozen=True)
class Scrambler:
    """Rebuilds a window from its own shocks, with their signs flipped."""

    own: Autoregression
    start: Floats

    @classmethod
    def of(cls, fit: Fit, levels: bool) -> "Scrambler":
        """Price ``levels`` are walks whose steps may echo, and other series long autoregressions."""
        values, lags = fit.frame.to_numpy(), fit.estimator.lags
        if levels:
            own = Autoregression.of_changes(values, max(1, min(lags, len(values) // 10)))
        else:
            # A series' own trailing means take up its drift. With none given, other series stand in for them.
            model = _settling_or_drifting if fit.estimator.given == "nothing" else Autoregression.fit
            own = model(values, max(lags, min(_MEMORY, len(values) // 10)))
        return cls(own, values[: len(own.coefficients)])

    def flips(self, draws: int, seed: int, *, together: bool) -> Floats:
        """Signs for each draw. Flipping a row's shocks ``together`` keeps their same-day correlation."""
        rows, series = self.own.residuals.shape
        return np.random.default_rng(seed).choice([-1.0, 1.0], (draws, rows, 1 if together else series))

    def rebuild(self, signs: Floats) -> Floats:
        """A copy for each draw of ``signs``, as [draw, row, series]."""
        rows = self.own.extend(self.start, (signs * self.own.residuals).swapaxes(0, 1)).swapaxes(0, 1)
        return np.concatenate([np.broadcast_to(self.start, (len(rows), *self.start.shape)), rows], axis=1)


def _settling_or_drifting(values: Floats, lags: int) -> Autoregression:
    """Each series' autoregression, with a unit root where Dickey and Fuller's test cannot rule one out.

    Least squares understates a root near one, so its copies would drift less than the series do.
    """
    free = Autoregression.fit(values, lags)
    spare_rows = len(free.residuals) - lags - 1
    if lags < 2 or spare_rows < 1:
        return free
    walk = Autoregression.of_changes(values, lags - 1)
    left, left_by_walk = (free.residuals**2).sum(axis=0), (walk.residuals**2).sum(axis=0)
    doubtful = (left_by_walk - left) * spare_rows < _UNIT_ROOT**2 * left
    drifts = doubtful & (free.coefficients.sum(axis=0) > _PERSISTENT)
    return Autoregression(
        np.where(drifts, walk.coefficients, free.coefficients),
        np.where(drifts, 0.0, free.intercept),
        np.where(drifts, walk.residuals, free.residuals),
    )


def shifts(rows: int, draws: int, seed: int) -> Indices:
    """How far to turn the sources round in each draw: spread evenly, and too far for any memory to reach."""
    least = max(1, min(_LEAST_SHIFT, rows // 8))
    places = (np.arange(draws) + np.random.default_rng([seed, 1]).random(draws)) / draws
    return least + (places * (rows - 2 * least + 1)).astype(np.intp)
