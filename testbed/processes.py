"""Seeded series whose truth is known, for tests and benchmarks."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from varlp import Prices


def labelled(values):
    names = [f"S{number:02}" for number in range(values.shape[1])]
    return pd.DataFrame(values, pd.bdate_range("2015-01-05", periods=len(values)), names)


def noise(random, rows, series, kind="gaussian", correlation=0.4):
    """Shocks that share one factor: Gaussian, t(5), or Gaussian with a common GARCH(1, 1) variance."""
    shape = (rows, series + 1)
    draws = random.standard_t(5, shape) / np.sqrt(5 / 3) if kind == "t" else random.normal(size=shape)
    shocks = np.sqrt(correlation) * draws[:, :1] + np.sqrt(1 - correlation) * draws[:, 1:]
    if kind == "garch":
        variance = 1.0
        for row in range(rows):
            shocks[row] *= np.sqrt(variance)
            variance = 0.05 + (0.1 * draws[row, 0] ** 2 + 0.85) * variance
    return shocks


def var_series(coefficients, shocks, burn_in=50):
    """The process with ``coefficients`` [lag, source, target], less its first rows."""
    values = shocks.copy()
    for row in range(len(coefficients), len(values)):
        for lag, matrix in enumerate(coefficients, start=1):
            values[row] += values[row - lag] @ matrix
    return labelled(values[burn_in:])


def planted(series, edges, own=0.3, lags=1):
    """Coefficients with ``own`` on the first diagonal, and ``edges`` of (lag, source, target, weight)."""
    coefficients = np.zeros((lags, series, series))
    coefficients[0] = own * np.eye(series)
    for lag, source, target, weight in edges:
        coefficients[lag - 1, source, target] = weight
    return coefficients


def long_memory(random, rows, series):
    """Unrelated series that are each a slow level plus noise, as volatility is."""
    level = var_series(
        planted(series, [], 0.93), 0.25 * noise(random, rows + 100, series, correlation=0.0), 100
    )
    return level + noise(random, rows, series, correlation=0.0)


def drifting(random, rows, series):
    """Unrelated series whose level wanders for years and leaps now and then, under a day's noise."""
    leaps = (random.random((rows, series)) < 0.01) * random.exponential(1.0, (rows, series))
    wander = 0.06 * random.normal(size=(rows, series)).cumsum(axis=0)
    fading = lfilter([1], [1, -0.97], leaps, axis=0)
    return labelled(wander + fading + noise(random, rows, series, correlation=0.0))


def drifting_together(random, rows, series):
    """Series with correlated t(5) shocks, of which each keeps a part for weeks and a part for ever.

    Each one's own past holds all its shocks, so no other helps to forecast it.
    """
    shocks = noise(random, rows, series, "t", 0.3)
    return labelled(shocks + 0.05 * shocks.cumsum(axis=0) + 0.1 * lfilter([0, 1], [1, -0.9], shocks, axis=0))


def volatilities(random, rows, series):
    """Log volatilities that share a slow level, of which the market's average is the best measure."""
    slow = lfilter([1], [1, -0.95], random.normal(size=(rows + 100, series + 1)), axis=0)[100:]
    daily = noise(random, rows, series, correlation=0.15)
    return labelled(-1.5 + 0.09 * slow[:, :1] + 0.04 * slow[:, 1:] + 0.35 * daily)


def ranged_prices(rows, stocks, seed=0):
    """Prices whose highs and lows follow ``volatilities``."""
    random = np.random.default_rng(seed)
    daily = np.exp(volatilities(random, rows, stocks)) / np.sqrt(252)
    closes = 100 * np.exp((daily * noise(random, rows, stocks)).cumsum())
    return Prices.from_frame(closes, high=closes * np.exp(0.8 * daily), low=closes * np.exp(-0.8 * daily))


def echoing_prices(random, rows, series, echo=0.3):
    """Unrelated price levels whose changes have this autocorrelation."""
    return labelled(100 + lfilter([1], [1, -echo], noise(random, rows, series), axis=0).cumsum(axis=0))


def random_prices(seed=0, rows=300, stocks=6):
    """Correlated geometric random walks."""
    returns = 0.01 * noise(np.random.default_rng(seed), rows, stocks)
    return Prices.from_frame(labelled(100 * np.exp(returns.cumsum(axis=0))))


def linked_shocks(random, rows, series=60, weight=0.3, together=True):
    """Shocks with t(5) tails, and the set of their links: chains of five, of partial correlation ``weight``.

    If ``together``, a wild row is wild for all the series at once.
    """
    chained = [(first, first + 1) for first in range(series - 1) if first % 5 < 4]
    inverse = np.eye(series)
    for first, second in chained:
        inverse[first, second] = inverse[second, first] = -weight
    scales = np.sqrt(random.chisquare(5, (rows, 1 if together else series)) / 5)
    frame = labelled(
        random.normal(size=(rows, series)) / scales @ np.linalg.cholesky(np.linalg.inv(inverse)).T
    )
    return frame, {tuple(frame.columns[list(pair)]) for pair in chained}


def recovery(edges, truth):
    """The share of the true pairs that ``edges`` holds, and the share of its own that are false."""
    found = set(zip(edges["source"], edges["target"], strict=True))
    return len(found & truth) / max(1, len(truth)), len(found - truth) / max(1, len(found))


def clustered_prices(rows, stocks, seed=0):
    """Prices with opens, highs and lows whose volatility clusters, and each day's true variance.

    A fifth of a day's variance falls overnight, where no range shows it. Returns correlate at 0.4.
    """
    random = np.random.default_rng(seed)
    slow = lfilter([1], [1, -0.97], random.normal(size=(rows + 100, stocks + 1)), axis=0)[100:]
    daily = np.exp(np.linspace(-4.6, -3.8, stocks) + 0.08 * slow[:, :1] + 0.05 * slow[:, 1:])
    steps = daily * np.stack([noise(random, rows, stocks) for _ in range(17)])
    steps *= np.sqrt([0.2] + [0.05] * 16)[:, None, None]
    path = steps.cumsum(axis=0)
    path += path[-1].cumsum(axis=0) - path[-1]
    parts = (path[-1], path[0], path.max(axis=0), path.min(axis=0))
    closes, opens, highs, lows = (labelled(100 * np.exp(part)) for part in parts)
    return Prices.from_frame(closes, open=opens, high=highs, low=lows), labelled(daily**2)


def crashing(random, rows, series):
    """Returns that share one crash, a month of swings up to eight times the usual, and have no leads."""
    start = random.integers(rows // 10, rows - 30)
    sizes = np.ones(rows)
    sizes[start:] += 7 * np.exp(-np.arange(rows - start) / 15)
    shocks = noise(random, rows, series, "t")
    shocks[start : start + 20] = noise(random, 20, series, "t", 0.8) - 0.3
    return labelled(shocks * sizes[:, None])
