"""Partial correlations and their p-values, from CLIME (Cai, Liu and Luo, 2011) with its shrinkage undone.

CLIME estimates the inverse of a correlation matrix by the paper's own LP, with the identity for the cross
moments. docs/method.md has the formulas.
"""

import numpy as np
from scipy.special import ndtr

from varlp.arrays import Floats
from varlp.solvers.paths import sparse_path

_RIDGE = 0.01


def sparse_inverse(scores: Floats) -> Floats:
    """Column j minimises ``|v|_1`` subject to ``|C v - e_j|_inf <= sqrt(log(series) / rows)``.

    C is the correlation matrix of ``scores`` [row, series], whose columns have mean 0 and variance 1. With
    fewer than two rows a series, a little is added to its diagonal: near twins would else leave no sparse v.
    """
    rows, series = scores.shape
    identity = np.eye(series)
    correlations = scores.T @ scores / rows + _RIDGE * (rows < 2 * series) * identity
    return sparse_path(correlations, identity, np.sqrt([np.log(series) / rows])).values[0]


def partial_correlations(scores: Floats) -> tuple[Floats, Floats]:
    """Each pair's correlation given all the other series, and the two-sided p-value of its being zero."""
    rows, inverse = len(scores), sparse_inverse(scores)
    own_parts = scores @ inverse  # what the others leave unexplained of each series, up to a scale
    products = own_parts.T @ own_parts / rows
    scaled = (own_parts * scores).mean(axis=0)[:, None] * inverse
    unshrunk = scaled + scaled.T - products
    # The spread is taken about zero, the value under test. About the estimate, it gives too many false links.
    spreads = (own_parts**2).T @ own_parts**2 / rows - products**2 + unshrunk**2
    sizes = np.sqrt(unshrunk.diagonal().clip(min=1e-300))
    weights = (-unshrunk / np.outer(sizes, sizes)).clip(-1.0, 1.0)
    return weights, 2 * ndtr(-np.abs(unshrunk) / np.sqrt(spreads.clip(min=1e-300) / rows))
