"""The two kinds of regression that a method solves: one shared by all the targets, or one for each."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from varlp.arrays import Floats
from varlp.solvers.paths import Adjustment

ROUNDING = 1e-9  # a column with less than this share of its variance left is taken to be fully explained


@dataclass(frozen=True)
class Regression:
    """Every target on the same predictors. Predictor ``k * series + i`` is series i at lag k + 1.

    In a weighted regression, each row has been multiplied by the square root of its weight.
    """

    predictors: Floats  # Z [row, predictor]
    targets: Floats  # Y [row, target]
    latest: Floats  # the predictors of the row after the window, with no weight applied
    latest_weight: float = field(default=1.0, kw_only=True)

    def moments(self) -> tuple[Floats, Floats]:
        """The Gram matrix ``Z'Z / rows`` and the cross moments ``Z'Y / rows``."""
        gram, cross = self.products
        return gram / len(self.predictors), cross / len(self.predictors)

    @cached_property
    def products(self) -> tuple[Floats, Floats]:
        """``Z'Z`` and ``Z'Y``, worked out once for all the methods."""
        return self.predictors.T @ self.predictors, self.predictors.T @ self.targets


@dataclass(frozen=True)
class TermColumns:
    """Each target's unpenalised regressors: its own, and then those that all the targets share."""

    own: Floats  # [term, target, row]
    shared: Floats  # [term, row]

    def stacked(self) -> Floats:
        """All of them as [target, term, row]."""
        shared = np.broadcast_to(self.shared, (self.own.shape[1], *self.shared.shape))
        return np.hstack([self.own.swapaxes(0, 1), shared])

    def centre(self, row_weights: Floats | None) -> Floats:
        """Centre each term and weight its rows, in place. Returns the means as [target, term]."""
        both = (self.own, self.shared)
        means = TermColumns(*(weighted_mean(each.T, row_weights).T[..., None] for each in both))
        for columns, mean in zip(both, (means.own, means.shared), strict=True):
            columns -= mean
            weight_rows(columns.T, row_weights)
        return means.stacked()[:, :, 0]

    def moments(self, columns: Floats, first_term: Floats | None = None) -> Floats:
        """The mean product of every term with each of ``columns`` [row, column]: [target, term, column].

        To save time, pass the ``first_term``'s products if they are known.
        """
        rows = len(columns)
        count = len(self.own)
        products = np.empty((count + len(self.shared), self.own.shape[1], columns.shape[1]))
        known = int(first_term is not None)
        products[:known] = first_term
        np.matmul(self.own[known:], columns, out=products[known:count])
        products[count:] = (self.shared @ columns)[:, None]
        products[known:] /= rows
        return products.swapaxes(0, 1)

    def with_targets(self, targets: Floats) -> Floats:
        """The mean product of each target's terms with that target: [target, term]."""
        own = self.own.swapaxes(0, 1) @ np.ascontiguousarray(targets.T)[:, :, None]
        return np.hstack([own[:, :, 0], (self.shared @ targets).T]) / len(targets)

    def gram(self) -> Floats:
        """The mean products of each target's terms with one another: [target, term, term]."""
        own = self.own.swapaxes(0, 1)
        with_shared = self.moments(self.shared.T)
        within = own @ own.swapaxes(1, 2) / own.shape[2]
        with_own = np.hstack([within, with_shared[:, : len(self.own)].swapaxes(1, 2)])
        return np.concatenate([with_own, with_shared], axis=2)


class Moments(NamedTuple):
    """The predictors' mean products with all the columns, which are most of the work of a large window."""

    gram: Floats  # with one another
    terms: Floats  # [target, term, predictor]
    targets: Floats  # [target, predictor]

    @classmethod
    def of(
        cls, predictors: Floats, terms: TermColumns, targets: Floats, last_value_scales: Floats | None = None
    ) -> "Moments":
        """Give ``last_value_scales`` if each target's first term is its own first lag times that scale.

        The Gram matrix then already holds that term's moments.
        """
        gram = predictors.T @ predictors / len(predictors)
        known = None if last_value_scales is None else gram[: targets.shape[1]] * last_value_scales[:, None]
        return cls(gram, terms.moments(predictors, known), targets.T @ predictors / len(predictors))


@dataclass(frozen=True)
class Projection:
    """Each target's least-squares regression on an orthonormal basis of its terms."""

    terms: TermColumns
    whitening: Floats  # [target, basis, term]: turns the terms into that basis
    loadings: Floats  # [target, basis]: the target's coefficients on it


@dataclass(frozen=True)
class PartialledOut:
    """A regression for each target, with its terms partialled out of both sides (Frisch-Waugh-Lovell).

    The partialled predictors are never formed. Each target's Gram matrix is the shared one with a low-rank
    correction, which ``adjust`` holds together with the predictors that this target may use.
    """

    predictors: Floats  # [row, predictor], before partialling
    targets: Floats  # [row, target]
    projection: Projection
    gram: Floats  # of ``predictors``
    cross: Floats  # [predictor, target]: each target's cross moments after partialling
    adjust: Adjustment

    @classmethod
    def of(
        cls,
        predictors: Floats,
        targets: Floats,
        projection: Projection,
        moments: Moments,
        allowed: np.ndarray,
        standardize: bool,
    ) -> "PartialledOut":
        """The regressions on the predictors that are ``allowed`` [target, predictor]."""
        gram = moments.gram
        factors = projection.whitening @ moments.terms
        unexplained = gram.diagonal() - np.einsum("tkp,tkp->tp", factors, factors)
        usable = allowed & (unexplained > ROUNDING * gram.diagonal())
        scales = usable / np.sqrt(np.where(usable & standardize, unexplained, 1.0))
        cross = (moments.targets - (projection.loadings[:, None] @ factors)[:, 0]) * scales
        return cls(predictors, targets, projection, gram, cross.T, Adjustment(factors, scales))

    @cached_property
    def variances(self) -> Floats:
        """The diagonal of each target's Gram matrix after partialling, as [predictor, target]."""
        return ((self.gram.diagonal() - (self.adjust.factors**2).sum(axis=1)) * self.adjust.scales**2).T

    def alone(self, target: int) -> Regression:
        """One target's regression, with the partialled columns written out."""
        terms = self.projection.terms
        basis = (self.projection.whitening[target] @ np.vstack([terms.own[:, target], terms.shared])).T
        predictors = (self.predictors - basis @ self.adjust.factors[target]) * self.adjust.scales[target]
        outcome = self.targets[:, target] - basis @ self.projection.loadings[target]
        return Regression(predictors, outcome[:, None], np.zeros(predictors.shape[1]))


def noise_penalty(rows: int, predictors: int) -> float:
    """The standardized penalty at the rate of Theorem 4.1, which keeps most of the noise out."""
    return float(np.sqrt(np.log(predictors) / rows))


def weighted_mean(columns: Floats, row_weights: Floats | None) -> Floats:
    """The mean over the first axis. No weights means equal ones."""
    if row_weights is None:
        return columns.mean(axis=0)
    return columns.T.dot(row_weights).T / row_weights.sum()


def weight_rows(columns: Floats, row_weights: Floats | None) -> Floats:
    """Multiply each row by the root of its weight, in place: weighted least squares then is ordinary."""
    if row_weights is not None:
        columns.T[...] *= np.sqrt(row_weights)
    return columns


def from_others(series: int, lags: int) -> np.ndarray:
    """Which predictors are another series' lags, as [target, predictor]."""
    return np.tile(~np.eye(series, dtype=bool), lags)


def whitener(gram: Floats) -> Floats:
    """For each matrix in ``gram``, an R such that ``R.T @ R`` is its generalized inverse."""
    sizes = np.sqrt(np.einsum("...kk->...k", gram))
    sizes = np.where(sizes > 0, sizes, 1.0)[..., None, :]
    values, vectors = np.linalg.eigh(gram / sizes / sizes.swapaxes(-1, -2))
    kept = values > ROUNDING**1.5
    return vectors.swapaxes(-1, -2) * (kept / np.sqrt(np.where(kept, values, 1.0)))[..., None] / sizes
