"""One regression for all the stocks: slopes that they share, and an intercept for each (fixed effects)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.walk import Refit
from varlp.risk.averages import lagged

LEAST_ROWS = 20  # that a stock must have in the window to get an intercept
_RIDGE = 1.0  # the priors weigh as much as a few weeks of data
_CHUNK = 64  # rows handled at once while the arrays are built, to keep the copies small


class Term(NamedTuple):
    """One predictor. Row t holds what was known before day t; a missing value counts as zero."""

    values: Floats  # [row, stock], or [row, 1] if it is the same for all stocks
    prior: float = 0.0  # the slope that it is shrunk toward


@dataclass(frozen=True, eq=False)
class PooledRegression:
    """A whole history, laid out so that any window of it is quick to fit.

    The arrays have one row more than the prices, for the day after the last.
    """

    terms: Floats  # [row, stock, term]
    target: Floats  # [row, stock]: the outcome that starts at the row; NaN where it is not to be fitted
    usable: np.ndarray  # [row, stock]: whether the terms can be trusted
    reach: int  # the rows that an outcome spans
    priors: Floats  # [term]
    products: Floats  # [row, term, term + 1]: each row's sums over stocks of terms × (terms, target)

    @classmethod
    def of(cls, terms: Sequence[Term], target: Floats, usable: np.ndarray, reach: int) -> "PooledRegression":
        """``target`` and ``usable`` are shaped like the prices; ``usable`` is as judged at each day's end."""
        usable = lagged(usable, False)
        target = np.where(usable, np.vstack([target, np.full_like(target[:1], np.nan)]), np.nan)
        stacked = np.empty((*target.shape, len(terms)))
        products = np.empty((len(target), len(terms), len(terms) + 1))
        for start in range(0, len(target), _CHUNK):
            rows = slice(start, start + _CHUNK)
            columns = np.broadcast_arrays(*(term.values[rows] for term in terms), target[rows])
            block = np.stack(columns, axis=2)
            block[np.isnan(block)] = 0.0
            stacked[rows] = block[:, :, :-1]
            block[np.isnan(target[rows])] = 0.0
            products[rows] = block[:, :, :-1].transpose(0, 2, 1) @ block
        return cls(stacked, target, usable, reach, np.array([term.prior for term in terms]), products)

    def known_rows(self, window: range) -> slice:
        """The rows of a window whose outcomes are complete by its end."""
        return slice(window.start, max(window.start, window.stop - self.reach + 1))

    def predict(self, refit: Refit, in_sample: bool = True) -> Floats:
        """Fit on the refit's window, and predict the refit's rows as [row, stock].

        With ``in_sample``, the window's own rows come before them.
        NaN where the terms are not usable, and for a stock with too few rows in the window.
        """
        rows = self.known_rows(refit.window)
        fitted = ~np.isnan(self.target[rows])
        counts = fitted.sum(axis=0)
        term_sums = (1.0 * fitted.T[:, None, :] @ self.terms[rows].transpose(1, 0, 2))[:, 0]
        sums = np.column_stack([term_sums, np.nansum(self.target[rows], axis=0)])
        means = sums / counts.clip(min=1)[:, None]
        within = self.products[rows].sum(axis=0) - term_sums.T @ means
        slopes = self._slopes(within[:, :-1], within[:, -1], max(1, int((counts > 0).sum())))
        intercepts = np.where(counts >= LEAST_ROWS, means[:, -1] - means[:, :-1] @ slopes, np.nan)
        predicted = slice((refit.window if in_sample else refit.rows).start, refit.rows.stop)
        return np.where(self.usable[predicted], self.terms[predicted] @ slopes + intercepts, np.nan)

    def _slopes(self, gram: Floats, cross: Floats, stocks: int) -> np.ndarray:
        """Ridge regression toward the priors. It steadies a short window, and hardly touches a long one.

        The penalty grows with the stocks and the reach, since neither stocks that move together nor
        outcomes that overlap are independent evidence.
        """
        penalty = _RIDGE * stocks * self.reach
        return np.linalg.solve(gram + penalty * np.eye(len(gram)), cross + penalty * self.priors)
