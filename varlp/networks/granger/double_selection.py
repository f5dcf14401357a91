"""The steps of the post-double-selection test, on arrays of [row, column].

The method is that of Belloni, Chernozhukov and Hansen, which Hecq, Margaritella and Smeekes apply to VARs.
The LP picks the other series' lags that explain the target or a tested lag. Least squares with those as
controls then gives effects that the selection has not biased.
"""

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError
from varlp.model.design import standard_units
from varlp.model.regression import ROUNDING, noise_penalty
from varlp.solvers.paths import sparse_path

_LONG_MEMORY = (5, 22)  # rows in the target's further trailing means
_LEAST_T = 4.0  # the robust t-statistic at which those means are added


def long_memory(target: pd.Series, order: int, basis: Floats) -> Floats:
    """The target's means over a week and a month, if they add significantly to the terms in ``basis``.

    Left out, they would make the errors autocorrelated, and any slow source would seem to lead.
    """
    means = np.column_stack([target.rolling(rows, min_periods=1).mean() for rows in _LONG_MEMORY])
    means = means[order - 1 : -1]
    left = unit_size(partial_out(np.column_stack([target.to_numpy()[order:], means]), basis))
    scores = left[:, :1] * left[:, 1:]
    significant = np.abs(scores.sum(axis=0)) > _LEAST_T * np.linalg.norm(scores, axis=0)
    return means if significant.any() else means[:, :0]


def select_controls(tested: Floats, candidates: Floats, partialled: int) -> np.ndarray:
    """Which candidates the LP uses to explain some column of ``tested``."""
    rows, count = candidates.shape
    if not count:
        return np.zeros(0, dtype=bool)
    tested = unit_size(tested)
    candidates = unit_size(candidates)
    gram = candidates.T @ candidates / rows
    cross = candidates.T @ tested / rows
    penalty = noise_penalty(rows, count)
    while True:
        chosen = sparse_path(gram, cross, np.array([penalty])).values[0].any(axis=1)
        if 2 * chosen.sum() <= rows - partialled - tested.shape[1]:
            return np.asarray(chosen)
        penalty = max(1.25 * penalty, 0.05)  # the controls would use up over half of the rows


def robust_regression(residuals: Floats, terms: int, leverages: Floats) -> tuple[float, Floats, Floats]:
    """The first column on the others: the robust score statistic, the slopes, and White's covariance.

    Partialling has made the residuals too small. The target's own ``terms`` are allowed for as in HC1. The
    controls can all but fit the few days of a crash, so each row's leverage on them is allowed for as in HC2.
    """
    sizes = np.linalg.norm(residuals[:, 1:], axis=0)
    outcome = residuals[:, 0]
    regressors = residuals[:, 1:] / sizes
    rows, count = regressors.shape
    if np.linalg.svd(regressors, compute_uv=False)[-1] ** 2 < ROUNDING:
        raise VarlpError("One of the sources is a copy or a mix of the others; leave it out of the group.")
    inflation = 1 / np.sqrt((1 - leverages).clip(min=ROUNDING))
    total = regressors.T @ outcome
    scores = regressors.T * outcome * inflation
    statistic = total @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ total * (rows - terms) / rows
    inverse = np.linalg.pinv(regressors)
    slopes = inverse @ outcome
    influence = inverse * (outcome - regressors @ slopes) * inflation / sizes[:, None]
    return float(statistic), slopes / sizes, influence @ influence.T * rows / (rows - terms - count)


def basis_of(columns: Floats) -> Floats:
    """Orthonormal columns that span an intercept and these, some of which may be redundant."""
    units = standard_units(columns)
    spanned = np.column_stack([np.ones(len(columns)), (columns - units.mean) / units.scale])
    vectors, sizes, _ = np.linalg.svd(spanned, full_matrices=False)
    return vectors[:, sizes > ROUNDING * sizes[0]]


def partial_out(columns: Floats, basis: Floats) -> Floats:
    """The residuals on ``basis``. A column of which only rounding is left becomes zero."""
    centred = columns - standard_units(columns).mean
    residuals = centred - basis @ (basis.T @ centred)
    return residuals * ((residuals**2).sum(axis=0) > ROUNDING * (centred**2).sum(axis=0))


def unit_size(residuals: Floats) -> Floats:
    """Each column scaled to a standard deviation of 1, unless it is constant."""
    return residuals / standard_units(residuals).scale
