"""Each series regressed on its own past alone: a baseline, and the model in which nothing leads anything."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import stack_lags


@dataclass(frozen=True)
class Autoregression:
    """One least-squares autoregression for each series."""

    coefficients: Floats  # [lag, series]
    intercept: Floats
    residuals: Floats  # [row, series]

    @classmethod
    def fit(cls, values: Floats, lags: int) -> "Autoregression":
        past = stack_lags(values, lags)[:-1].reshape(-1, lags, values.shape[1])
        past_mean, mean = past.mean(axis=0), values[lags:].mean(axis=0)
        past, present = past - past_mean, values[lags:] - mean
        past *= np.ptp(past, axis=0) > 0  # the mean of a constant can be off by rounding
        gram, cross = np.einsum("tks,tls->skl", past, past), np.einsum("tks,ts->sk", past, present)
        coefficients = np.einsum("skl,sl->ks", np.linalg.pinv(gram, hermitian=True), cross)
        intercept = mean - (coefficients * past_mean).sum(axis=0)
        return cls(coefficients, intercept, present - (past * coefficients).sum(axis=1))

    @classmethod
    def random_walk(cls, values: Floats) -> "Autoregression":
        """Each series as its last value plus its mean change."""
        changes = np.diff(values, axis=0)
        return cls(np.ones((1, values.shape[1])), changes.mean(axis=0), changes - changes.mean(axis=0))

    def extend(self, history: Floats, shocks: Floats) -> Floats:
        """The rows that follow ``history`` when each gets its row of ``shocks``."""
        lags, oldest_first = len(self.coefficients), self.coefficients[::-1]
        rows = np.vstack([history[-lags:], shocks + self.intercept])
        for step in range(len(shocks)):
            rows[lags + step] += (rows[step : lags + step] * oldest_first).sum(axis=0)
        return rows[lags:]
