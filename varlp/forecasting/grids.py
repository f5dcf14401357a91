"""The penalties that each method tries."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.estimators import Estimator
from varlp.model.regression import noise_penalty

NO_EDGES = np.array([np.inf])
_SLOW_RIDGE = 0.03  # given own history, ridge is solved by iteration, which is slow below this penalty
_FEW_PREDICTORS = 64  # up to this many, a deeper path costs less than setting a window up a second time
_LARGE = 30_000  # predictors × targets, above which each further penalty costs much more than the last


@dataclass(frozen=True, eq=False)
class PenaltyGrid:
    """An estimator's penalties, descending. The ``first`` few are always tried, and then ``step`` at a time.

    Small penalties cost the most, so the first stage ends where the best has usually been passed.
    """

    estimator: Estimator
    penalties: Floats
    first: int
    step: int = 4

    def stages(self) -> list[Floats]:
        return np.split(self.penalties, range(self.first, len(self.penalties), self.step))


def penalty_grid(estimator: Estimator, window: Floats, levels: bool) -> PenaltyGrid:
    """The grid for windows like this one. ``levels`` says that the series wander as prices do."""
    rows, series = window.shape
    # Standardized changes in prices, and what own history leaves, are as weakly dependent as returns.
    fits_levels = estimator.toward == "zero" or estimator.convention == "paper"
    levels = levels and fits_levels and estimator.given == "nothing"
    largest, smallest, first, reserve = estimator.sweeps[estimator.convention, levels]
    relative = largest * (smallest / largest) ** (np.arange(first + reserve) / (first - 1))
    penalties = relative * _unit(estimator, window)
    if _is_large(estimator, series):
        first = first * 3 // 4 if levels else first // 2
    elif not estimator.sparse and estimator.given != "nothing":
        first = int((relative >= _SLOW_RIDGE).sum())
    if estimator.reads_last_row and not levels and 2 * estimator.lags * series >= rows:
        penalties = penalties[: max(2, (penalties >= least_paper_penalty(rows) * (window**2).mean()).sum())]
    return PenaltyGrid(estimator, penalties, first)


def backtest_grid(estimator: Estimator, window: Floats, levels: bool) -> PenaltyGrid:
    """Every second penalty of the usual grid. Those down to about the size of the noise are always tried."""
    rows, series = window.shape
    penalties = penalty_grid(estimator, window, levels).penalties[::2]
    predictors = estimator.lags * series
    depth = 0.3 if predictors <= _FEW_PREDICTORS else 0.6
    noise = depth * noise_penalty(rows, predictors) if estimator.sparse else 5 * predictors / rows
    first = max(2, int((penalties >= noise * _unit(estimator, window)).sum()))
    return PenaltyGrid(estimator, penalties, first, step=1 if _is_large(estimator, series) else 2)


def least_paper_penalty(window: float) -> float:
    """The least penalty to try under equation 3.1, in units of the series' variance.

    It falls with the window, as in Theorem 4.1. Far below it, the equation drives every forecast from a
    short window to zero, however dense the estimate. In weak processes that scores as well as a good model,
    so validation could not reject it.
    """
    return float(0.15 * np.sqrt(50 / window))


def _is_large(estimator: Estimator, series: int) -> bool:
    return estimator.sparse and estimator.lags * series**2 > _LARGE


def _unit(estimator: Estimator, window: Floats) -> float:
    """Under the paper's convention, penalties are in the data's squared units."""
    return float((window**2).mean(axis=0).max() or 1.0) if estimator.convention == "paper" else 1.0
