"""Univariate autoregressions: a baseline for forecasts, and the null model in which no series leads."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import stack_lags
from varlp.model.regression import weighted_mean


@dataclass(frozen=True)
class Autoregression:
    """One least-squares autoregression for each series."""

    coefficients: Floats  # [lag, series]
    intercept: Floats
    residuals: Floats  # [row, series]

    @classmethod
    def fit(cls, values: Floats, lags: int, row_weights: Floats | None = None) -> "Autoregression":
        """``row_weights`` are as for ``build_design``."""
        used = None if row_weights is None else row_weights[lags - 1 : -1]
        past = stack_lags(values, lags)[:-1].reshape(-1, lags, values.shape[1])
        past_mean = weighted_mean(past, used)
        mean = weighted_mean(values[lags:], used)
        past = past - past_mean
        present = values[lags:] - mean
        past *= np.ptp(past, axis=0) > 0  # the mean of a constant can be off by rounding
        by_series = np.ascontiguousarray(past.transpose(2, 1, 0))
        weighted = by_series if used is None else by_series * used
        gram = weighted @ by_series.transpose(0, 2, 1)
        cross = np.einsum("skt,ts->sk", weighted, present)
        coefficients = np.einsum("skl,sl->ks", np.linalg.pinv(gram, hermitian=True), cross)
        intercept = mean - (coefficients * past_mean).sum(axis=0)
        return cls(coefficients, intercept, present - (past * coefficients).sum(axis=1))

    @classmethod
    def of_changes(cls, values: Floats, lags: int, row_weights: Floats | None = None) -> "Autoregression":
        """Autoregressions of the changes, restated for the levels: unit-root models with one lag more."""
        changes = cls.fit(np.diff(values, axis=0), lags, None if row_weights is None else row_weights[1:])
        coefficients = np.diff(changes.coefficients, axis=0, prepend=-1.0, append=0.0)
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
        lags = len(self.coefficients)
        oldest_first = self.coefficients[::-1]
        start = np.expand_dims(history[-lags:], tuple(range(1, shocks.ndim - 1)))
        rows = np.concatenate([np.broadcast_to(start, (lags, *shocks.shape[1:])), shocks])
        rows[lags:] += self.intercept
        for step in range(len(shocks)):
            rows[lags + step] += np.einsum("k...s,ks->...s", rows[step : lags + step], oldest_first)
        return rows[lags:]
