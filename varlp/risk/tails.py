"""From a standard deviation to a large loss, by Student's t; and the test of how often one was exceeded."""

from numbers import Real

import numpy as np
from scipy.special import beta, gammaln, stdtr, stdtrit

from varlp.arrays import Floats
from varlp.errors import VarlpError

_FREEDOM = 5  # the normal's tails are too thin for daily returns
_SCALE = np.sqrt((_FREEDOM - 2) / _FREEDOM)  # to a variance of 1


def loss_quantile(level: float) -> float:
    """The loss that is exceeded with probability ``1 - level``, in standard deviations."""
    if not isinstance(level, Real) or not 0.5 < level < 1:
        raise VarlpError(f"level is {level!r}; give a number between 0.5 and 1, such as 0.99 for 99%.")
    return float(_SCALE * stdtrit(_FREEDOM, level))


def mean_loss_beyond(level: float) -> float:
    """The mean of the losses that exceed that quantile, in standard deviations."""
    quantile = loss_quantile(level) / _SCALE
    density = (
        (1 + quantile**2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2) / np.sqrt(_FREEDOM) / beta(0.5, _FREEDOM / 2)
    )
    return float(_SCALE * density * (_FREEDOM + quantile**2) / (_FREEDOM - 1) / (1 - level))


def breaches_p_value(breached: Floats, expected: float) -> float:
    """The two-sided p-value that the chance of a breach is ``expected``.

    ``breached`` [period, series] is 1, 0 or NaN, for periods that do not overlap. One series gets the exact
    binomial test. Stocks breach on the same days, so several get a t test of each period's share.
    """
    breached = breached[~np.isnan(breached).all(axis=1)]
    periods = len(breached)
    trials = int(np.count_nonzero(~np.isnan(breached)))
    if breached.shape[1] == 1 or periods < 2:
        return _binomial_test(int(np.nansum(breached)), trials, expected)
    shares = np.nanmean(breached, axis=1)
    if_independent = expected * (1 - expected) / trials
    error = np.sqrt(max(shares.var(ddof=1) / periods, if_independent))
    return float(2 * stdtr(periods - 1, -abs(shares.mean() - expected) / error))


def _binomial_test(hits: int, trials: int, chance: float) -> float:
    """The probability of all the counts that are no likelier. ``scipy.stats`` takes too long to import."""
    counts = np.arange(trials + 1)
    ways = gammaln(trials + 1) - gammaln(counts + 1) - gammaln(trials - counts + 1)
    logs = ways + counts * np.log(chance) + (trials - counts) * np.log1p(-chance)
    return min(1.0, float(np.exp(logs[logs <= logs[hits] + 1e-7]).sum()))
