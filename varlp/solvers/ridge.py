"""Ridge regression for a whole grid of penalties, from one decomposition."""

from collections.abc import Callable

import numpy as np

from varlp.arrays import Floats

Products = Callable[[], tuple[Floats, Floats]]
_WELL_POSED = 1e8  # above this condition number of Z'Z, use the SVD of Z in place of eigenvectors


def ridge_path(
    predictors: Floats,
    targets: Floats,
    penalties: Floats,
    probe: Floats | None = None,
    products: Products | None = None,
) -> Floats:
    """Minimise ``|y - Z v|^2 / 2m + penalty * |v|^2 / 2`` for each column y of ``targets``.

    ``predictors`` is Z [m, n]. Returns [penalty, n, target], or ``probe @`` each penalty's solutions,
    which is far cheaper. Where Z is rank-deficient, a penalty of 0 gives the minimum-norm solution.
    Pass ``products`` if Z'Z and Z'Y may be known already.
    """
    products = products or (lambda: (predictors.T @ predictors, predictors.T @ targets))
    shifts = len(predictors) * penalties
    if probe is not None and len(shifts) == 1 and len(predictors) >= predictors.shape[1]:
        gram, cross = products()
        if gram.trace() < _WELL_POSED * shifts[0]:  # one linear solve is far cheaper than eigenvectors
            return (np.linalg.solve(gram + shifts[0] * np.eye(len(gram)), probe.T).T @ cross)[None]
    squares, directions, rotated = _decompose(predictors, targets, shifts.min(initial=np.inf), products)
    factors = 1 / (squares + shifts[:, None])
    if probe is not None:
        probed = np.einsum("pk,...k->p...k", factors, probe @ directions)
        return (probed.reshape(-1, len(rotated)) @ rotated).reshape(*probed.shape[:-1], -1)
    return directions @ (factors[:, :, None] * rotated)


def _decompose(
    predictors: Floats, targets: Floats, least_shift: float, products: Products
) -> tuple[Floats, Floats, Floats]:
    """Z's squared singular values s, and the A and B that give each solution as ``(A / (s + shift)) @ B``.

    The smaller of Z'Z and ZZ' gives them several times as fast as Z does, but squares its condition number.
    """
    wide = predictors.shape[1] > len(predictors)
    gram, cross = (predictors @ predictors.T, targets) if wide else products()
    squares, vectors = np.linalg.eigh(gram)
    if squares[-1] < _WELL_POSED * (squares[0] + least_shift):
        return squares, predictors.T @ vectors if wide else vectors, vectors.T @ cross
    left, singular, right = np.linalg.svd(predictors, full_matrices=False)
    kept = singular > singular[0] * max(predictors.shape) * np.finfo(float).eps
    return singular[kept] ** 2, right[kept].T * singular[kept], left[:, kept].T @ targets
