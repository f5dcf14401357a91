"""Correlations of standardized returns: a shrunk long-run matrix, and recent days that pull on it (DCC)."""

import numpy as np

from varlp.arrays import Floats
from varlp.risk.averages import divided

MEMORY_ROWS = 500  # older days have no weight to speak of in any method's recent part
_MOST_DEVIATIONS = 4.0
_NEWS = 0.005  # Q(t) = 0.015 C + 0.005 z z' + 0.98 Q(t - 1), for the long-run matrix C
_DECAY = 0.98
_LEAST_SHRINKAGE = 1e-4
_LEAST_EIGENVALUE = 1e-4


def standardized(returns: Floats, variances: Floats) -> Floats:
    """Returns over their one-day forecasts, cut so that a crash is one day among many."""
    return (returns / np.sqrt(variances)).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)


def news_weights(ages: np.ndarray) -> Floats:
    """The weight in Q of a day that is so many rows old. The long-run matrix has the rest."""
    return _NEWS * _DECAY**ages


def next_correlations(shocks: Floats) -> Floats:
    """The correlations for the day after a window of standardized returns [row, stock]."""
    recent = np.nan_to_num(shocks[-MEMORY_ROWS:])
    weights = news_weights(np.arange(len(recent))[::-1])
    weighted = recent * np.sqrt(weights)[:, None]
    return _unit_diagonal((1 - weights.sum()) * long_run_correlations(shocks) + weighted.T @ weighted)


def portfolio_variances(
    exposures: Floats, shocks: Floats, weights: Floats, long_run: Floats | None
) -> Floats:
    """A portfolio's variance on several days, without forming each day's correlation matrix.

    ``exposures`` [day, stock] are positions times forecast standard deviations. A day's correlations are
    those of ``shocks`` [row, stock] under its ``weights`` [day, row]; any ``long_run`` matrix has the rest
    of the weight.
    """
    shocks = np.nan_to_num(shocks)
    rest = 0.0 if long_run is None else 1 - weights.sum(axis=1, keepdims=True)
    scaled = np.nan_to_num(divided(exposures, np.sqrt(weights @ shocks**2 + rest)))
    variances = (weights * (scaled @ shocks.T) ** 2).sum(axis=1)
    return variances if long_run is None else variances + (rest * (scaled @ long_run) * scaled).sum(axis=1)


def long_run_correlations(shocks: Floats) -> Floats:
    """A positive definite matrix, from each pair's shared rows.

    It is shrunk by Ledoit and Wolf's intensity, and by more for a pair that shares few rows. The target is
    the average correlation: shrinking toward zero would understate the risk of every long portfolio.
    """
    known = ~np.isnan(shocks)
    shocks = np.where(known, shocks, 0.0)
    shocks /= np.sqrt(divided((shocks**2).sum(axis=0), known.sum(axis=0)).clip(min=1e-12))
    shocks = np.nan_to_num(shocks)
    products = shocks.T @ shocks
    shared = 1.0 * known.T @ known
    squares = (shocks**2).T @ known
    sample = np.nan_to_num(divided(products, np.sqrt(squares * squares.T)))
    np.fill_diagonal(shared, 0.0)
    average = (shared * sample).sum() / max(shared.sum(), 1.0)
    intensity = max(ledoit_wolf_intensity(shocks, products), _LEAST_SHRINKAGE)
    prior_rows = intensity * len(shocks)
    shrinkage = prior_rows / (prior_rows + (1 - intensity) * shared)
    shrunk = sample + shrinkage * (average - sample)
    np.fill_diagonal(shrunk, 1.0)
    return _positive_definite(shrunk)


def ledoit_wolf_intensity(shocks: Floats, products: Floats) -> float:
    """The share of the sample matrix's spread that is noise. ``products`` is ``shocks.T @ shocks``."""
    rows, stocks = shocks.shape
    size = (products**2).sum() / rows**2
    spread = size - (np.trace(products) / rows) ** 2 / stocks
    noise = (((shocks**2).sum(axis=1) ** 2).mean() - size) / rows
    return float(noise / spread) if spread > noise else 1.0


def _positive_definite(matrix: Floats) -> Floats:
    """Correlations from different rows can contradict one another, and exact twins make a matrix singular."""
    try:
        np.linalg.cholesky(matrix - _LEAST_EIGENVALUE * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrix)
        root = vectors * np.sqrt(values.clip(min=_LEAST_EIGENVALUE))
        return _unit_diagonal(root @ root.T)
    return matrix


def _unit_diagonal(matrix: Floats) -> Floats:
    deviations = np.sqrt(matrix.diagonal())
    return (matrix + matrix.T) / 2 / np.outer(deviations, deviations)
