"""Ridge regression for a whole grid of penalties, from one decomposition."""

import numpy as np

from varlp.arrays import Floats


def ridge_path(predictors: Floats, targets: Floats, penalties: Floats, probe: Floats | None = None) -> Floats:
    """Minimise ``|y - Z v|^2 / 2m + penalty * |v|^2 / 2`` for each column y of ``targets``.

    ``predictors`` is Z [m, n]. Returns [penalty, n, target], or ``probe @ v`` as [penalty, target]. Where Z
    is rank-deficient, a penalty of 0 gives the shortest least-squares solution.
    """
    left, singular, right = np.linalg.svd(predictors, full_matrices=False)
    kept = singular > singular[0] * max(predictors.shape) * np.finfo(float).eps
    singular, right, rotated = singular[kept], right[kept], left[:, kept].T @ targets
    factors = singular / (singular**2 + len(predictors) * penalties[:, None])
    if probe is not None:
        return (factors * (right @ probe)) @ rotated
    return right.T @ (factors[:, :, None] * rotated)
