"""What coefficients [lag, source, target] imply about the process."""

from collections.abc import Iterator

import numpy as np

from varlp.arrays import Floats

_MOST_DENSE = 500  # rows of a companion matrix, above which ARPACK finds just its largest eigenvalues


def companion(coefficients: Floats) -> Floats:
    """The transition matrix of the same process written with one lag (equation 2.4)."""
    lags, series, _ = coefficients.shape
    return np.hstack([coefficients.reshape(-1, series), np.eye(lags * series, (lags - 1) * series)])


def spectral_radius(coefficients: Floats) -> float:
    """The largest root of the companion matrix. The process is stationary when this is below 1."""
    lags, series, _ = coefficients.shape
    if lags * series <= _MOST_DENSE or lags == 1:
        return float(np.abs(np.linalg.eigvals(companion(coefficients))).max())
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    stacked = coefficients.reshape(-1, series)
    size = lags * series
    advance = LinearOperator((size, size), lambda state: np.append(state @ stacked, state[:-series]))
    start = np.random.default_rng(0).normal(size=size)
    try:
        roots = eigs(advance, 4, v0=start, ncv=80, maxiter=100, tol=1e-10, return_eigenvectors=False)
    except ArpackError:
        roots = np.linalg.eigvals(companion(coefficients))
    return float(np.abs(roots).max())


def extend(coefficients: Floats, history: Floats, inputs: Floats) -> Floats:
    """Run the process on from ``history``, adding one row of ``inputs`` (intercept and noise) a step."""
    lags, series, _ = coefficients.shape
    oldest_first = coefficients[::-1].reshape(-1, series)
    rows = np.vstack([history[-lags:], inputs])
    for step in range(len(inputs)):
        rows[lags + step] += rows[step : lags + step].ravel() @ oldest_first
    return rows[lags:]


def paths_from(coefficients: Floats, intercept: Floats, recent: Floats, steps: int) -> Floats:
    """The forecasts [start, step, series] from each row of ``recent``, which holds the lags newest first."""
    stacked = coefficients.reshape(-1, len(intercept))
    rows = []
    for _ in range(steps):
        rows.append(recent @ stacked + intercept)
        recent = np.hstack([rows[-1], recent[:, : -len(intercept)]])
    return np.stack(rows, axis=1)


def responses(coefficients: Floats, shocks: Floats, steps: int) -> Iterator[Floats]:
    """The impulse responses to each row of ``shocks`` [shock, series]: at once, a step later, and so on."""
    recent = [shocks]
    yield shocks
    for _ in range(steps - 1):
        response = np.sum([past @ matrix for past, matrix in zip(recent, coefficients, strict=False)], axis=0)
        recent = [response, *recent[: len(coefficients) - 1]]
        yield response


def forecast_variances(coefficients: Floats, residuals: Floats, steps: int) -> Floats:
    """The variance of each series' forecast error, as [step, series], if noise is like ``residuals``."""
    return np.cumsum([(moved**2).mean(axis=0) for moved in responses(coefficients, residuals, steps)], axis=0)


def noise_from_covariance(coefficients: Floats, covariance: Floats, threshold: float) -> Floats:
    """Section 6's ``Psi = Sigma - A' Sigma A``, from the ``covariance`` of the stacked lags.

    Entries of the covariance whose correlation is below ``threshold`` in magnitude are first set to zero.
    """
    series = coefficients.shape[1]
    deviations = np.sqrt(covariance.diagonal())
    kept = np.abs(covariance) >= threshold * np.outer(deviations, deviations)
    covariance = covariance * (kept | np.eye(len(kept), dtype=bool))
    stacked = coefficients.reshape(-1, series)
    noise = covariance[:series, :series] - stacked.T @ covariance @ stacked
    return (noise + noise.T) / 2


def negative_eigenvalues(symmetric: Floats) -> int:
    """How many eigenvalues are below zero by more than rounding."""
    eigenvalues = np.linalg.eigvalsh(symmetric)
    return int((eigenvalues < -1e-10 * np.abs(eigenvalues).max()).sum())
