"""The least-squares VAR of many overlapping windows at once."""

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import stack_lags
from varlp.networks.spillovers.shocks import cholesky

_COLLINEAR = 1e-3  # a column with no more than this share of its deviation to itself


def sliding_least_squares(values: Floats, window: int, every: int, lags: int) -> tuple[Floats, Floats] | None:
    """Coefficients [lag, window, source, target] and residual covariances [window, series, series].

    Windows start ``every`` rows apart. The answer is None if any is nearly collinear. One Cholesky factor of
    the moments of (1, lags, targets) holds both the normal equations and what they leave unexplained.
    """
    if not np.ptp(values, axis=0).all():
        return None
    series, scales = values.shape[1], values.std(axis=0)
    values = (values - values.mean(axis=0)) / scales
    joint = np.hstack([np.ones((len(values) - lags, 1)), stack_lags(values, lags)[:-1], values[lags:]])
    if (lower := cholesky(_moments(joint, window - lags, every), _COLLINEAR)) is None:
        return None
    slopes = _back_substitute(lower[:, 1:-series, 1:-series], lower[:, -series:, 1:-series], series)
    coefficients = slopes.reshape(-1, lags, series, series) / scales[:, None] * scales
    unexplained = lower[:, -series:, -series:] * scales[:, None]
    return coefficients.swapaxes(0, 1), unexplained @ unexplained.swapaxes(1, 2)


def _moments(joint: Floats, rows: int, every: int) -> Floats:
    """Each window's mean products: the last one's, with the rows that enter and without those that leave."""
    columns = joint.shape[1]
    enter, leave = (part.reshape(-1, every, columns) for part in (joint[rows:], joint[: len(joint) - rows]))
    moments = np.empty((1 + len(enter), columns, columns))
    moments[0] = joint[:rows].T @ joint[:rows] / rows
    np.matmul(np.hstack([enter, leave]).swapaxes(1, 2), np.hstack([enter, -leave]) / rows, out=moments[1:])
    for at in range(1, len(moments)):
        moments[at] += moments[at - 1]
    return moments


def _back_substitute(lower: Floats, right: Floats, block: int) -> Floats:
    """Solve ``lower.T @ x = right.T`` for each window, a lag at a time. NumPy has no triangular solver."""
    upper, solved = lower.swapaxes(1, 2), right.swapaxes(1, 2).copy()
    for stop in range(upper.shape[1], 0, -block):
        own = slice(stop - block, stop)
        known = upper[:, own, stop:] @ solved[:, stop:]
        solved[:, own] = np.linalg.solve(upper[:, own, own], solved[:, own] - known)
    return solved
