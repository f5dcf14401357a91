"""A fitted VAR: its coefficients, forecasts and noise, and the paper's variants of it."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_nonnegative
from varlp.limits import MAX_STEPS
from varlp.model import dynamics
from varlp.model.design import Scaling, stack_lags
from varlp.notebook import summary
from varlp.solvers.paths import Path

VARIANTS = {"fitted": "As fitted", "truncated": "Truncated at the threshold", "symmetric": "Symmetric"}


class Model(Protocol):
    """The part of an estimator that a fit uses. It keeps this module from importing the estimators."""

    @property
    def lags(self) -> int: ...
    @property
    def penalty(self) -> float: ...
    @property
    def convention(self) -> str: ...
    @property
    def given(self) -> str: ...
    @property
    def order(self) -> int: ...
    def row_weights(self, values: Floats) -> Floats | None: ...
    def fit(self, frame: pd.DataFrame | Floats) -> "Fit": ...
    def shifted(self, values: Floats, shifts: Iterable[int]) -> Iterator[Path]: ...


@dataclass(frozen=True)
class Variant:
    """The paper's changes to solved weights: truncation (equation 4.5), and symmetry."""

    threshold: float = 0.0
    symmetric: bool = False

    def apply(self, weights: Floats) -> Floats:
        if self.threshold:
            weights = np.where(np.abs(weights) >= self.threshold, weights, 0.0)
        if not self.symmetric:
            return weights
        mirrored = weights.transpose(0, 2, 1)
        upper = np.triu(np.where(np.abs(weights) <= np.abs(mirrored), weights, mirrored))
        return upper + np.triu(upper, 1).transpose(0, 2, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of ``Estimator.fit``."""

    estimator: Model
    frame: pd.DataFrame  # the rows that it was fitted to
    weights: Floats  # [lag, source, target], in the units in which the problem was solved
    scaling: Scaling
    fallbacks: int  # targets that failed the optimality check and were solved by SciPy instead
    variant: Variant = field(default_factory=Variant)
    centre: Floats | float = 0.0  # the means that were subtracted before fitting, if any

    @property
    def coefficients(self) -> Floats:
        """[lag, source, target] in the data's units: ``[0, i, j]`` is series i's effect on j a step later."""
        return self._restored[0]

    @cached_property
    def intercept(self) -> pd.Series:
        """Each series' constant term. The ``"paper"`` convention estimates none."""
        coefficients, intercept = self._restored
        centre = np.broadcast_to(self.centre, intercept.shape)
        return pd.Series(intercept + centre - centre @ coefficients.sum(axis=0), self.frame.columns)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """What the fit leaves unexplained in its own rows. In a short window this understates the noise."""
        values = self.frame.to_numpy()
        order = len(self.coefficients)
        fitted = sum(values[order - lag : -lag] @ matrix for lag, matrix in enumerate(self.coefficients, 1))
        return self.frame.iloc[order:] - (fitted + self.intercept.to_numpy())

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
        return self._varied(replace(self.variant, symmetric=True))

    def truncated(self, threshold: float) -> "Fit":
        """Equation 4.5: only the weights whose magnitude is at least ``threshold``."""
        check_nonnegative("threshold", threshold)
        return self._varied(replace(self.variant, threshold=max(threshold, self.variant.threshold)))

    def without_edges(self) -> "Fit":
        """The fit with no weight from one series to another."""
        return replace(self, weights=self.weights * np.eye(self.weights.shape[1]))

    def uncentred(self, centre: Floats) -> "Fit":
        """A fit to centred series, restated in the series as they were. Only its intercept changes."""
        return replace(self, frame=self.frame + centre, centre=self.centre + centre)

    def refit(self, frame: pd.DataFrame | Floats) -> "Fit":
        """The same estimator and variant, fitted to other rows after subtracting this fit's ``centre``."""
        return self.estimator.fit(frame - self.centre)._varied(self.variant)

    def noise_covariance(self, threshold: float = 0.0) -> pd.DataFrame:
        """Section 6's estimate of the noise covariance. It warns when the result is not a covariance.

        ``threshold`` first zeroes the series' covariances whose correlation is smaller in magnitude.
        """
        check_nonnegative("threshold", threshold)
        noise = self.implied_noise(threshold)
        if negative := dynamics.negative_eigenvalues(noise):
            warnings.warn(
                f"This estimate has {negative} negative eigenvalues of {len(noise)}, so it is not a "
                "covariance; use fit.residuals.cov() where you need one.",
                stacklevel=2,
            )
        return pd.DataFrame(noise, self.frame.columns, self.frame.columns)

    def implied_noise(self, threshold: float) -> Floats:
        """``noise_covariance`` as an array, with no warning."""
        stacked = stack_lags(self.frame.to_numpy() - self.centre, len(self.coefficients))
        if self.estimator.convention == "standardized":
            stacked = stacked - stacked.mean(axis=0)
        covariance = stacked.T @ stacked / len(stacked)
        return dynamics.noise_from_covariance(self.coefficients, covariance, threshold)

    def _varied(self, variant: Variant) -> "Fit":
        return replace(self, weights=variant.apply(self.weights), variant=variant)

    @cached_property
    def _restored(self) -> tuple[Floats, Floats]:
        return self.scaling.restore(self.weights)

    def _repr_html_(self) -> str:
        edges = self.without_edges().weights != self.weights
        table = {
            "R², in its own rows": 1 - self.residuals.var() / self.frame.tail(len(self.residuals)).var(),
            "edges in": edges.sum(axis=(0, 1)),
            "edges out": edges.sum(axis=(0, 2)),
        }
        note = "granger_network tests the edges against chance."
        return summary(self, {"By series": pd.DataFrame(table)}, note)

    def __repr__(self) -> str:
        rows, series = self.frame.shape
        weights = np.count_nonzero(self.weights)
        return f"<Fit of {self.estimator}: {series} series, {rows} rows, {weights} weights>"
