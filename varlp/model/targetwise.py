"""Regressions that share their predictors, but differ by target in which may enter and what is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import Design, Scaling, given_units
from varlp.solvers.paths import Adjustment

SPENT = 1e-9  # a column with less than this share of its variance left holds nothing but rounding


@dataclass(frozen=True)
class Columns:
    """Each target's terms: some of its own, and then some that all targets share."""

    own: Floats  # [target, term, row]
    shared: Floats  # [term, row]

    def of(self, target: int) -> Floats:
        return np.vstack([self.own[target], self.shared])

    def stacked(self) -> Floats:
        return self._joined(self.own, self.shared)

    def means(self) -> Floats:
        return self._joined(self.own.mean(axis=2), self.shared.mean(axis=1))

    def moments(self, columns: Floats) -> Floats:
        """The mean product of every term with each of ``columns`` [row, column]: [target, term, column]."""
        own = (self.own.reshape(-1, len(columns)) @ columns).reshape(*self.own.shape[:2], columns.shape[1])
        return self._joined(own, self.shared @ columns) / len(columns)

    def with_targets(self, targets: Floats) -> Floats:
        """The mean product of each target's terms with that target: [target, term]."""
        own = (self.own @ np.ascontiguousarray(targets.T)[:, :, None])[:, :, 0]
        return np.hstack([own, (self.shared @ targets).T]) / len(targets)

    def gram(self) -> Floats:
        """The mean products of each target's terms with one another: [target, term, term]."""
        right, count = self.moments(self.shared.T), self.own.shape[1]
        within = self.own @ self.own.transpose(0, 2, 1) / self.own.shape[2]
        return np.concatenate([np.hstack([within, right[:, :count].transpose(0, 2, 1)]), right], axis=2)

    def _joined(self, own: Floats, shared: Floats) -> Floats:
        return np.concatenate([own, np.broadcast_to(shared, (len(own), *shared.shape))], axis=1)


@dataclass(frozen=True)
class Projection:
    """The targets' terms, and the targets' regressions on them."""

    terms: Columns
    root: (
        Floats  # [target, term, term]: turns terms into uncorrelated ones, with a mean square of 1 or else 0
    )
    loadings: Floats  # [target, term]: of each target on those


@dataclass(frozen=True)
class Targetwise:
    """Target j's regression is of what its terms leave, on what they leave of ``predictors`` × its scales."""

    predictors: Floats  # [row, predictor]
    targets: Floats  # [row, target]
    projection: Projection
    gram: Floats  # of the predictors as they are
    adjust: Adjustment

    @classmethod
    def of(
        cls,
        predictors: Floats,
        targets: Floats,
        projection: Projection,
        allowed: np.ndarray,
        standardize: bool,
    ) -> "Targetwise":
        """Project each target's terms out of the predictors that are ``allowed`` [target, predictor]."""
        gram = predictors.T @ predictors / len(predictors)
        factors = projection.root @ projection.terms.moments(predictors)
        left = gram.diagonal() - np.einsum("tkp,tkp->tp", factors, factors)
        usable = allowed & (left > SPENT * gram.diagonal())
        scales = usable / np.sqrt(np.where(usable & standardize, left, 1.0))
        return cls(predictors, targets, projection, gram, Adjustment(factors, scales))

    @cached_property
    def cross(self) -> Floats:
        """Each target's own cross moments, as [predictor, target]."""
        explained = np.einsum("tkp,tk->pt", self.adjust.factors, self.projection.loadings)
        return (self.predictors.T @ self.targets / len(self.targets) - explained) * self.adjust.scales.T

    def alone(self, target: int) -> Design:
        """One target's regression, written out."""
        basis = (self.projection.root[target] @ self.projection.terms.of(target)).T
        predictors = (self.predictors - basis @ self.adjust.factors[target]) * self.adjust.scales[target]
        targets = (self.targets[:, target] - basis @ self.projection.loadings[target])[:, None]
        scaling = Scaling(given_units(predictors), given_units(targets), of_changes=False)
        return Design(predictors, targets, np.zeros(predictors.shape[1]), scaling)


def shifted_sources(design: Design, shift: int) -> Targetwise:
    """Each target on the others' lags, turned round by ``shift`` rows, and then on its own as they are."""
    lagged, (rows, series) = design.predictors, design.targets.shape
    turned, others = np.roll(lagged, shift, axis=0), from_others(series, lagged.shape[1] // series)
    within, across = lagged.T @ lagged / rows, turned.T @ lagged / rows
    allowed = np.hstack([others, ~others]).astype(float)
    adjust = Adjustment(np.zeros((series, 1, allowed.shape[1])), allowed)
    gram = np.block([[within, across], [across.T, within]])
    no_terms = Columns(np.zeros((series, 0, rows)), np.zeros((1, rows)))
    projection = Projection(no_terms, np.zeros((series, 1, 1)), np.zeros((series, 1)))
    return Targetwise(np.hstack([turned, lagged]), design.targets, projection, gram, adjust)


def from_others(series: int, lags: int) -> np.ndarray:
    """Which predictors are another series' lags, as [target, predictor]."""
    return np.tile(~np.eye(series, dtype=bool), lags)


def whitener(gram: Floats) -> Floats:
    """R such that ``R.T @ R`` inverts each matrix in ``gram``, as far as it can be inverted."""
    sizes = np.sqrt(np.einsum("...kk->...k", gram))
    sizes = np.where(sizes > 0, sizes, 1.0)[..., None, :]
    values, vectors = np.linalg.eigh(gram / sizes / sizes.swapaxes(-1, -2))
    kept = values > SPENT**1.5
    return vectors.swapaxes(-1, -2) * (kept / np.sqrt(np.where(kept, values, 1.0)))[..., None] / sizes
