"""A fitted VAR: its coefficients, forecasts and noise, and the paper's variants of it."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_nonnegative
from varlp.limits import MAX_STEPS
from varlp.model import dynamics
from varlp.model.design import Units, stack_lags

if TYPE_CHECKING:
    from varlp.model.estimators import Estimator


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of ``Estimator.fit``."""

    estimator: "Estimator"
    frame: pd.DataFrame  # the rows that it was fitted to
    weights: Floats  # [lag, source, target], in the units in which the problem was solved
    _predictor_units: Units
    _target_units: Units
    fallbacks: int  # targets that failed the optimality check and were solved by SciPy instead
    _symmetric: bool = False
    _truncation: float = 0.0
    _centre: Floats | float = 0.0  # what was taken from the rows before the estimator saw them

    @cached_property
    def coefficients(self) -> Floats:
        """[lag, source, target] in the data's units: ``[0, i, j]`` is series i's effect on j a step later."""
        if self.estimator.toward == "zero":
            return self._slopes
        return np.concatenate([self._slopes[:1] + np.eye(self.frame.shape[1]), self._slopes[1:]])

    @cached_property
    def intercept(self) -> pd.Series:
        """Each series' constant term. The ``"paper"`` convention estimates none."""
        explained = self._predictor_units.mean @ np.vstack(list(self._slopes))
        return pd.Series(self._target_units.mean - explained, self.frame.columns)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """What the fit leaves unexplained in its own rows. In a short window this understates the noise."""
        lags = self.estimator.lags
        fitted = stack_lags(self.frame.to_numpy(), lags)[:-1] @ np.vstack(list(self.coefficients))
        return self.frame.iloc[lags:] - (fitted + self.intercept.to_numpy())

    @cached_property
    def spectral_norm(self) -> float:
        """The largest singular value of the coefficients, with the lags stacked."""
        return float(np.linalg.norm(np.vstack(list(self.coefficients)), 2))

    @cached_property
    def spectral_radius(self) -> float:
        """The largest root of the companion matrix. From 1 up, shocks never die out."""
        return dynamics.spectral_radius(self.coefficients)

    def forecast(self, steps: int = 1) -> pd.DataFrame:
        """The next ``steps`` rows, in the data's units, indexed by step from 1."""
        check_count("steps", steps)
        if steps > MAX_STEPS:
            raise VarlpError(f"{steps:,} steps is above the limit of {MAX_STEPS:,}; ask for fewer.")
        intercepts = np.tile(self.intercept.to_numpy(), (steps, 1))
        rows = dynamics.extend(self.coefficients, self.frame.to_numpy(), intercepts)
        return pd.DataFrame(rows, pd.RangeIndex(1, steps + 1, name="step"), self.frame.columns)

    def symmetric(self) -> "Fit":
        """The paper's symmetric estimate: of each pair of weights, the one of smaller magnitude."""
        mirrored = self.weights.transpose(0, 2, 1)
        upper = np.triu(np.where(np.abs(self.weights) <= np.abs(mirrored), self.weights, mirrored))
        return replace(self, weights=upper + np.triu(upper, 1).transpose(0, 2, 1), _symmetric=True)

    def truncated(self, threshold: float) -> "Fit":
        """Equation 4.5: only the weights whose magnitude is at least ``threshold``."""
        check_nonnegative("threshold", threshold)
        weights = np.where(np.abs(self.weights) >= threshold, self.weights, 0.0)
        return replace(self, weights=weights, _truncation=max(threshold, self._truncation))

    def noise_covariance(self, threshold: float = 0.0) -> pd.DataFrame:
        """Section 6's estimate of the noise covariance. It warns when the result is not a covariance.

        ``threshold`` first zeroes the series' covariances whose correlation is smaller in magnitude.
        """
        check_nonnegative("threshold", threshold)
        noise = implied_noise(self, threshold)
        if negative := dynamics.negative_eigenvalues(noise):
            warnings.warn(
                f"This estimate has {negative} negative eigenvalues of {len(noise)}, so it is not a "
                "covariance; use fit.residuals.cov() where you need one.",
                stacklevel=2,
            )
        return pd.DataFrame(noise, self.frame.columns, self.frame.columns)

    @cached_property
    def _slopes(self) -> Floats:
        source_scale = self._predictor_units.scale.reshape(self.estimator.lags, -1, 1)
        return self.weights / source_scale * self._target_units.scale

    def __repr__(self) -> str:
        rows, series = self.frame.shape
        return (
            f"<Fit of {self.estimator}: {series} series, {rows} rows, "
            f"{np.count_nonzero(self.weights)} weights>"
        )


def uncentred(fit: Fit, centre: Floats) -> Fit:
    """A fit to centred series, restated in the series as they were. Only its intercept changes."""
    predictors, targets = fit._predictor_units, fit._target_units
    return replace(
        fit,
        frame=fit.frame + centre,
        _predictor_units=Units(predictors.mean + np.tile(centre, fit.estimator.lags), predictors.scale),
        _target_units=Units(targets.mean + centre * (fit.estimator.toward == "zero"), targets.scale),
        _centre=centre,
    )


def refit(fit: Fit, frame: pd.DataFrame | Floats) -> Fit:
    """The same estimate, symmetric or truncated if ``fit`` is, made from other rows less its centre."""
    other = fit.estimator.fit(frame - fit._centre).truncated(fit._truncation)
    return other.symmetric() if fit._symmetric else other


def implied_noise(fit: Fit, threshold: float) -> Floats:
    """``Fit.noise_covariance`` as an array, with no warning."""
    stacked = stack_lags(fit.frame.to_numpy() - fit._centre, fit.estimator.lags)
    if fit.estimator.convention == "standardized":
        stacked = stacked - stacked.mean(axis=0)
    return dynamics.noise_from_covariance(fit.coefficients, stacked.T @ stacked / len(stacked), threshold)
