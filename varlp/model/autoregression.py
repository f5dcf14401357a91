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
        by_series = np.ascontiguousarray(past.transpose(2, 0, 1))
        gram, cross = by_series.transpose(0, 2, 1) @ by_series, np.einsum("tks,ts->sk", past, present)
        coefficients = np.einsum("skl,sl->ks", np.linalg.pinv(gram, hermitian=True), cross)
        intercept = mean - (coefficients * past_mean).sum(axis=0)
        return cls(coefficients, intercept, present - (past * coefficients).sum(axis=1))

    @classmethod
    def of_changes(cls, values: Floats, lags: int) -> "Autoregression":
        """Each series as its last value plus an autoregression of its changes, which is one of a lag more."""
        changes = cls.fit(np.diff(values, axis=0), lags)
        ones, zeros = np.ones((1, values.shape[1])), np.zeros((1, values.shape[1]))
        coefficients = np.diff(np.vstack([-ones, changes.coefficients, zeros]), axis=0)
        return cls(coefficients, changes.intercept, changes.residuals)

    def predict(self, values: Floats) -> Floats:
        """The forecast that follows each run of as many rows as there are lags."""
        lags = len(self.coefficients)
        past = stack_lags(values, lags).reshape(-1, lags, values.shape[1])
        return self.intercept + (past * self.coefficients).sum(axis=1)

    def extend(self, history: Floats, shocks: Floats) -> Floats:
        """The rows that follow ``history`` when each gets its row of ``shocks``, [row, series].

        Shocks of [row, copy, series] give that many copies at once.
        """
        lags, oldest_first = len(self.coefficients), self.coefficients[::-1]
        start = np.expand_dims(history[-lags:], tuple(range(1, shocks.ndim - 1)))
        rows = np.concatenate([np.broadcast_to(start, (lags, *shocks.shape[1:])), shocks + self.intercept])
        for step in range(len(shocks)):
            rows[lags + step] += np.einsum("k...s,ks->...s", rows[step : lags + step], oldest_first)
        return rows[lags:]
