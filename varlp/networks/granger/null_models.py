"""Null models: copies of a window in which each series keeps its own dynamics, and none leads another."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.model.autoregression import Autoregression
from varlp.model.fit import Fit
from varlp.model.regression import weighted_mean

# Volatility has long memory. Copies with fewer lags would show fewer spurious edges than real data do.
_MOST_LAGS = 12
_LEAST_SHIFT = 60
_UNIT_ROOT = -2.86  # Dickey and Fuller's 5% point, with an intercept
# That test has little power with many lags and few rows, so the coefficients must also sum to this.
_PERSISTENT = 0.8


@dataclass(frozen=True)
class SignFlipNull:
    """A wild bootstrap: each series rebuilt from its own autoregression, with its shocks' signs flipped."""

    own: Autoregression
    start: Floats

    @classmethod
    def of(cls, fit: Fit, levels: bool) -> "SignFlipNull":
        """Price ``levels`` get an autoregression of their changes, and other series a long autoregression."""
        values = fit.frame.to_numpy()
        lags = fit.estimator.lags
        # Weighted as the fit is. Else a crash would give the copies dynamics that the calm rows do not have.
        weights = fit.estimator.row_weights(values)
        if levels:
            own = Autoregression.of_changes(values, max(1, min(lags, len(values) // 10)), weights)
        else:
            # With nothing given, other series can proxy for a target's slow drift, so copies must drift too.
            model = _with_unit_roots if fit.estimator.given == "nothing" else Autoregression.fit
            own = model(values, max(lags, min(_MOST_LAGS, len(values) // 10)), weights)
        return cls(own, values[: len(own.coefficients)])

    def flips(self, draws: int, seed: int) -> Floats:
        """Signs as [draw, row, 1]. A row's shocks share one sign, which keeps their same-day correlation."""
        return np.random.default_rng(seed).choice([-1.0, 1.0], (draws, len(self.own.residuals), 1))

    def rebuild(self, signs: Floats) -> Iterator[Floats]:
        """A copy of the window for each draw of ``signs``."""
        rows = self.own.extend(self.start, (signs * self.own.residuals).swapaxes(0, 1)).swapaxes(0, 1)
        return (np.vstack([self.start, copy]) for copy in rows)


def _with_unit_roots(values: Floats, lags: int, weights: Floats | None) -> Autoregression:
    """Each series' autoregression, with a unit root where Dickey and Fuller's test cannot rule one out.

    Least squares understates a root near one, so its copies would drift less than the series do.
    """
    free = Autoregression.fit(values, lags, weights)
    spare_rows = len(free.residuals) - lags - 1
    if lags < 2 or spare_rows < 1:
        return free
    walk = Autoregression.of_changes(values, lags - 1, weights)
    used = None if weights is None else weights[lags - 1 : -1]
    free_error, walk_error = (weighted_mean(model.residuals**2, used) for model in (free, walk))
    not_rejected = (walk_error - free_error) * spare_rows < _UNIT_ROOT**2 * free_error
    drifts = not_rejected & (free.coefficients.sum(axis=0) > _PERSISTENT)
    return Autoregression(
        np.where(drifts, walk.coefficients, free.coefficients),
        np.where(drifts, 0.0, free.intercept),
        np.where(drifts, walk.residuals, free.residuals),
    )


def shifts(rows: int, draws: int, seed: int) -> Indices:
    """Each draw's circular shift of the sources: spread evenly, and longer than any series' memory."""
    least = max(1, min(_LEAST_SHIFT, rows // 8))
    places = (np.arange(draws) + np.random.default_rng([seed, 1]).random(draws)) / draws
    return least + (places * (rows - 2 * least + 1)).astype(np.intp)
