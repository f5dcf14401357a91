"""The penalties that each method tries."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.estimators import Estimator


@dataclass(frozen=True)
class Grid:
    """Descending penalties. The ``first`` few are always tried, and the rest until the error has turned.

    Small penalties cost the most, so a grid starts with those that usually hold the best.
    """

    penalties: Floats
    first: int


NO_EDGES = np.array([np.inf])
_DEAR_RIDGE = 0.03
_CHEAP = 64  # predictors, up to which a deeper path costs less than setting a window up a second time
_LARGE = 30_000  # predictors × targets, above which even the usual range is too dear to sweep unasked


def penalty_grid(estimator: Estimator, window: Floats, levels: bool) -> Grid:
    """The grid for windows like this one. ``levels`` says that the series wander as prices do."""
    paper, (rows, series) = estimator.convention == "paper", window.shape
    # Standardized changes in prices, and what own history leaves, are as weakly dependent as returns.
    levels = levels and estimator.given == "nothing" and (estimator.toward == "zero" or paper)
    largest, smallest, usual, reserve = estimator.sweeps[estimator.convention, levels]
    relative = largest * (smallest / largest) ** (np.arange(usual + reserve) / (usual - 1))
    penalties = relative * _unit(estimator, window)
    if is_large(estimator, series):
        usual = usual * 3 // 4 if levels else usual // 2
    elif not estimator.sparse and estimator.given != "nothing":  # each small penalty now costs more steps
        usual = int((relative >= _DEAR_RIDGE).sum())
    if estimator.reads_last_row and not levels and 2 * estimator.lags * series >= rows:
        penalties = penalties[: max(2, (penalties >= least_paper_penalty(rows) * (window**2).mean()).sum())]
    return Grid(penalties, usual)


def is_large(estimator: Estimator, series: int) -> bool:
    """Whether each further penalty costs much more than the last."""
    return estimator.sparse and estimator.lags * series**2 > _LARGE


def least_paper_penalty(window: float) -> float:
    """The least penalty to try under equation 3.1, in units of the series' variance.

    It falls with the window, as in Theorem 4.1. Far below it, the equation drives every forecast from a
    short window to zero, however dense the estimate. In weak processes that scores as well as a good model,
    so validation could not reject it.
    """
    return float(0.15 * np.sqrt(50 / window))


def noise_penalty(rows: int, predictors: int) -> float:
    """The standardized penalty at the rate of Theorem 4.1, which keeps most of the noise out."""
    return float(np.sqrt(np.log(predictors) / rows))


def walking_grid(estimator: Estimator, window: Floats, levels: bool) -> Grid:
    """Every second penalty. Those down to about the size of the noise are always tried."""
    penalties = penalty_grid(estimator, window, levels).penalties[::2]
    predictors, rows = estimator.lags * window.shape[1], len(window)
    depth = 0.3 if predictors <= _CHEAP else 0.6
    noise = depth * noise_penalty(rows, predictors) if estimator.sparse else 5 * predictors / rows
    return Grid(penalties, max(2, int((penalties >= noise * _unit(estimator, window)).sum())))


def _unit(estimator: Estimator, window: Floats) -> float:
    """Under the paper's convention, penalties are in the data's squared units."""
    return float((window**2).mean(axis=0).max() or 1.0) if estimator.convention == "paper" else 1.0
