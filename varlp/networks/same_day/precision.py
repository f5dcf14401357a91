"""Partial correlations and their p-values, from a debiased CLIME estimate (Cai, Liu and Luo, 2011).

CLIME estimates the inverse of a correlation matrix by the paper's own LP, with the identity for the cross
moments. docs/method.md has the formulas.
"""

import numpy as np
from scipy.special import ndtr

from varlp.arrays import Floats
from varlp.model.regression import noise_penalty
from varlp.solvers.paths import sparse_path

_RIDGE = 0.01


def sparse_inverse(scores: Floats) -> Floats:
    """Column j minimises ``|v|_1`` subject to ``|C v - e_j|_inf <= sqrt(log(series) / rows)``.

    C is the correlation matrix of ``scores`` [row, series], whose columns have mean 0 and variance 1. With
    fewer than two rows a series, a little is added to its diagonal: else near duplicates allow no sparse v.
    """
    rows, series = scores.shape
    identity = np.eye(series)
    correlations = scores.T @ scores / rows + _RIDGE * (rows < 2 * series) * identity
    return sparse_path(correlations, identity, np.array([noise_penalty(rows, series)])).values[0]


def partial_correlations(scores: Floats) -> tuple[Floats, Floats]:
    """Each pair's correlation given all the other series, and the two-sided p-value of its being zero."""
    rows = len(scores)
    inverse = sparse_inverse(scores)
    residuals = scores @ inverse  # each series' residual on all the others, up to a scale
    products = residuals.T @ residuals / rows
    scaled = (residuals * scores).mean(axis=0)[:, None] * inverse
    debiased = scaled + scaled.T - products
    # The variance is taken about zero, the null value. About the estimate, it gives too many false links.
    variances = (residuals**2).T @ residuals**2 / rows - products**2 + debiased**2
    sizes = np.sqrt(debiased.diagonal().clip(min=1e-300))
    weights = (-debiased / np.outer(sizes, sizes)).clip(-1.0, 1.0)
    return weights, 2 * ndtr(-np.abs(debiased) / np.sqrt(variances.clip(min=1e-300) / rows))
