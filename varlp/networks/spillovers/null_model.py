"""The null model for connectedness: simulated series, each like its original, and all independent."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.autoregression import Autoregression

_MOST_LAGS = 12
_ROWS_A_LAG = 25
_BURN_IN = 60
_CORRECTIONS = 2  # rounds of bootstrap bias correction
_BIAS_SAMPLE = 10_000  # rows × series, in each measurement of the bias
_SIGNIFICANT = 2.5  # standard errors, beyond which the changes in a level are taken to be autocorrelated


@dataclass(frozen=True)
class IndependentCopies:
    """Simulates each series from its own autoregression, resampling its own residuals.

    Flipping the shocks' signs would not do: related series have their large shocks on the same days, and
    that alone raises the correlations that a short window finds.
    """

    own: Autoregression
    rows: int
    levels: bool = False  # if so, ``own`` describes the changes

    @classmethod
    def of_levels(cls, values: Floats) -> "IndependentCopies":
        """Random walks with no drift, whose steps are autocorrelated only where that is significant."""
        found = Autoregression.fit(np.diff(values, axis=0), 1)
        kept = np.abs(found.coefficients) > _SIGNIFICANT / np.sqrt(len(values))
        return cls(_about_zero(found.coefficients * kept, found.residuals), len(values), levels=True)

    @classmethod
    def of_stationary(cls, values: Floats, random: np.random.Generator) -> "IndependentCopies":
        """Autoregressions, corrected by the bootstrap for least squares' bias toward low persistence."""
        rows, series = values.shape
        lags = int(np.clip(rows // _ROWS_A_LAG, 1, _MOST_LAGS))
        shocks = Autoregression.fit(values, lags).residuals * (np.ptp(values, axis=0) > 0)
        found = coefficients = _pooled(values, lags)
        many = np.tile(np.arange(series), -(-_BIAS_SAMPLE // values.size))
        for _ in range(_CORRECTIONS):
            copy = cls(_about_zero(coefficients[:, many], shocks[:, many]), rows).draw(random)
            coefficients = coefficients + (found.mean(axis=1) - _pooled(copy, lags).mean(axis=1))[:, None]
        return cls(_about_zero(coefficients, shocks), rows)

    def draw(self, random: np.random.Generator) -> Floats:
        """One copy, with mean zero. It starts from zeros, since the window's own rows are correlated."""
        shocks = self.own.residuals
        picks = random.integers(len(shocks), size=(_BURN_IN + self.rows, shocks.shape[1]))
        start = np.zeros_like(self.own.coefficients)
        rows = self.own.extend(start, np.take_along_axis(shocks, picks, axis=0))[_BURN_IN:]
        return rows.cumsum(axis=0) if self.levels else rows


def _pooled(values: Floats, lags: int) -> Floats:
    """Coefficients [lag, series]: each series' own at the first lag, and what more lags add on average.

    A long autoregression for each would copy its sampling error too, and make cycles that are not there.
    """
    own = np.pad(Autoregression.fit(values, 1).coefficients, ((0, lags - 1), (0, 0)))
    return own + (Autoregression.fit(values, lags).coefficients - own).mean(axis=1, keepdims=True)


def _about_zero(coefficients: Floats, shocks: Floats) -> Autoregression:
    """An autoregression with no intercept, whose coefficients sum to no more than a random walk's."""
    tamed = coefficients / np.maximum(np.abs(coefficients.sum(axis=0)), 1.0)
    return Autoregression(tamed, np.zeros(shocks.shape[1]), shocks)
