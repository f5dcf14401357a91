"""Ridge paths where each target has a Gram matrix of its own, so that no decomposition can be shared."""

import numpy as np

from varlp.arrays import Floats
from varlp.solvers.paths import Adjustment

_TOLERANCE = 1e-11  # of a solution's residual, as a share of the cross moments
_LEAST_PENALTY = 1e-7  # as a share of the Gram matrix's diagonal; below it the system may be singular
_MOST_STEPS = 250
_MOST_CELLS = 50_000  # targets × predictors in one run, which keeps a vector of that size for each step


def adjusted_ridge_path(gram: Floats, cross: Floats, penalties: Floats, adjust: Adjustment) -> Floats:
    """Solve ``(G_j + penalty * I) v = cross[:, j]`` for each target's matrix G_j: [penalty, n, target].

    One Lanczos iteration per target serves every penalty. If it does not converge, eigenvectors are used.
    """
    predictors, targets = cross.shape
    out = np.zeros((targets, len(penalties), predictors))
    solved = np.zeros(targets, dtype=bool)
    if penalties.min() > _LEAST_PENALTY * (gram.diagonal() * adjust.scales**2).max():
        size = max(1, _MOST_CELLS // predictors)
        for batch in (slice(start, start + size) for start in range(0, targets, size)):
            part = Adjustment(adjust.factors[batch], adjust.scales[batch])
            out[batch], solved[batch] = _by_lanczos(gram, cross.T[batch], penalties, part)
    for target in np.flatnonzero(~solved):
        out[target] = _by_eigenvectors(adjust.apply(gram, int(target)), cross[:, target], penalties)
    out *= adjust.scales[:, None] != 0
    return out.transpose(1, 2, 0)


def _times(gram: Floats, adjust: Adjustment, vectors: Floats) -> Floats:
    """Each target's matrix times its row of ``vectors``."""
    scaled = vectors * adjust.scales
    loadings = adjust.factors @ scaled[:, :, None]
    return (scaled @ gram - (loadings.transpose(0, 2, 1) @ adjust.factors)[:, 0]) * adjust.scales


def _by_lanczos(
    gram: Floats, crosses: Floats, penalties: Floats, adjust: Adjustment
) -> tuple[Floats, np.ndarray]:
    """The solutions [target, penalty, n], and which targets converged.

    In the Lanczos basis each system is tridiagonal. It is eliminated as the basis grows, which gives the
    residual at every step, and solved backwards at the end.
    """
    size = np.linalg.norm(crosses, axis=1, keepdims=True)
    active = size > 0
    coupling = np.zeros_like(size)  # the off-diagonal of the tridiagonal matrix
    vector, previous = crosses / np.where(active, size, 1.0), np.zeros_like(crosses)
    pivot = np.ones((len(crosses), len(penalties)))
    right = size * np.ones(len(penalties))
    basis = []
    steps = []
    for _ in range(_MOST_STEPS):
        following = _times(gram, adjust, vector) - coupling * previous
        diagonal = np.einsum("tp,tp->t", following, vector)[:, None]
        following -= diagonal * vector
        pivot = diagonal + penalties - coupling**2 / pivot
        length = np.sqrt(np.einsum("tp,tp->t", following, following))[:, None]
        active &= length * np.abs(right / pivot).max(axis=1, keepdims=True) > _TOLERANCE * size
        coupling = length * active
        basis.append(vector)
        steps.append((right / pivot, coupling / pivot))
        if not active.any():
            break
        right = -coupling * right / pivot
        vector, previous = following * (active / np.where(active, length, 1.0)), vector
    weights = [np.zeros_like(pivot)]
    for value, link in reversed(steps):
        weights.append(value - link * weights[-1])
    return np.stack(weights[:0:-1], axis=2) @ np.stack(basis, axis=1), ~active[:, 0]


def _by_eigenvectors(gram: Floats, cross: Floats, penalties: Floats) -> Floats:
    """One target's solutions [penalty, n]. A penalty of 0 gives the one of minimum norm."""
    values, vectors = np.linalg.eigh(gram)
    kept = values > 1e-11 * values.max()
    return (cross @ vectors[:, kept] / (values[kept] + penalties[:, None])) @ vectors[:, kept].T
