"""Regressions that share their predictors, but differ by target in which may enter and what is given."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import Design, Scaling, given_units
from varlp.solvers.paths import Adjustment

_SPENT = 1e-9  # a column with less than this share of its variance left holds nothing but rounding


@dataclass(frozen=True)
class Targetwise:
    """Target j's regression has ``predictors`` less their projection on ``terms[j]``, times ``scales[j]``."""

    predictors: Floats  # [row, predictor]
    targets: Floats  # [row, target], with the terms projected out
    terms: Floats  # [target, term, row]: uncorrelated, each with a mean square of 1 or else 0
    gram: Floats  # of the predictors as they are
    adjust: Adjustment

    @classmethod
    def of(
        cls, predictors: Floats, targets: Floats, terms: Floats, allowed: np.ndarray, standardize: bool
    ) -> "Targetwise":
        """Project each target's terms out of the predictors that are ``allowed`` [target, predictor]."""
        rows, count = predictors.shape
        gram = predictors.T @ predictors / rows
        factors = (terms.reshape(-1, rows) @ predictors).reshape(len(terms), -1, count) / rows
        left = gram.diagonal() - np.einsum("tkp,tkp->tp", factors, factors)
        usable = allowed & (left > _SPENT * gram.diagonal())
        scales = usable / np.sqrt(np.where(usable & standardize, left, 1.0))
        return cls(predictors, targets, terms, gram, Adjustment(factors, scales))

    def moments(self) -> tuple[Floats, Floats]:
        """The shared Gram matrix, which ``adjust`` makes each target's own, and their own cross moments."""
        return self.gram, self.predictors.T @ self.targets / len(self.targets) * self.adjust.scales.T

    def alone(self, target: int) -> Design:
        """One target's regression, written out."""
        explained = self.terms[target].T @ self.adjust.factors[target]
        predictors = (self.predictors - explained) * self.adjust.scales[target]
        targets = self.targets[:, [target]]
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
    return Targetwise(np.hstack([turned, lagged]), design.targets, np.zeros((series, 1, rows)), gram, adjust)


def from_others(series: int, lags: int) -> np.ndarray:
    """Which predictors are another series' lags, as [target, predictor]."""
    return np.tile(~np.eye(series, dtype=bool), lags)


def whitener(gram: Floats) -> Floats:
    """R such that ``R.T @ R`` inverts each matrix in ``gram``, as far as it can be inverted."""
    sizes = np.sqrt(np.einsum("...kk->...k", gram))
    sizes = np.where(sizes > 0, sizes, 1.0)[..., None, :]
    values, vectors = np.linalg.eigh(gram / sizes / sizes.swapaxes(-1, -2))
    kept = values > _SPENT**1.5
    return vectors.swapaxes(-1, -2) * (kept / np.sqrt(np.where(kept, values, 1.0)))[..., None] / sizes
