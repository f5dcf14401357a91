"""Choosing the lag order and the penalty by rolling validation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.forecasting.grids import Grid
from varlp.forecasting.rolling import blocks, rolling_forecasts
from varlp.model.estimators import Estimator
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, portion, silent

RULES = ("least-error", "one-se")

_RISES = 3  # the error has turned when it has risen this many times running,
_MARGIN = 1.01  # to this multiple of its least value
_STAGE = 4  # penalties added at a time until then


@dataclass(frozen=True, eq=False)
class Curve:
    """One lag order's validation errors: the Euclidean norm of each row's forecast error."""

    estimator: Estimator
    penalties: Floats  # descending
    errors: Floats  # [row, penalty]
    fallbacks: int

    @property
    def least(self) -> float:
        return float(self.errors.mean(axis=0).min())


@dataclass(frozen=True, eq=False)
class Tuning:
    """One method's validation errors, and the model that they point to."""

    estimator: Estimator  # with the chosen lags and penalty
    errors: pd.DataFrame  # the mean error by penalty (descending) and lag order; NaN where not tried
    error: float  # the chosen model's mean error, and its standard deviation over the rows
    deviation: float
    grid_end: str | None  # "largest" or "smallest" if the chosen penalty is at that end of the grid
    fallbacks: int


def validation_curve(
    estimator: Estimator,
    grid: Grid,
    values: Floats,
    rows: range,
    window: int,
    workers: Workers = LOCAL,
    progress: Progress = silent,
    message: str = "",
    every: int = 1,
) -> Curve:
    """Forecast each of ``rows`` at each penalty, going down the grid until the mean error has turned."""
    errors, fallbacks, stop = np.empty((len(rows), 0)), 0, grid.first
    runs = blocks(rows, every)
    done, share = 0.0, 0.7  # each stage takes this share of the progress that is left
    while errors.shape[1] < len(grid.penalties) and not _has_turned(errors.mean(axis=0)):
        penalties = grid.penalties[errors.shape[1] : stop]
        stage = []
        report = portion(progress, done, done := done + share * (1 - done))
        paths = rolling_forecasts(estimator, penalties, values, runs, window, workers, report, message)
        for path, run in zip(paths, runs, strict=True):
            stage.append(np.linalg.norm(path.values - values[run], axis=2).T)
            fallbacks += path.fallbacks
        errors, stop = np.hstack([errors, np.vstack(stage)]), stop + _STAGE
    return Curve(estimator, grid.penalties[: errors.shape[1]], errors, fallbacks)


def _has_turned(means: Floats) -> bool:
    rising = len(means) > _RISES and (np.diff(means[-_RISES - 1 :]) > 0).all()
    return bool(rising and means[-1] > _MARGIN * means.min())


def lag_curves(curve_at: Callable[[int], Curve], orders: Sequence[int]) -> list[Curve]:
    """The curves of ascending lag orders, but for those that cannot be expected to win.

    Once two orders running have lost, the largest is tried: it holds every lag of those between, so a lead
    at any of them would show. Unless it wins back half of what the last one lost, those are skipped.
    """
    curves: dict[int, Curve] = {}
    for at, lags in enumerate(orders):
        if lags not in curves:
            curves[lags] = curve_at(lags)
        errors = [curves[each].least for each in orders[: at + 1]]
        if np.argmin(errors) <= at - 2 and orders[-1] not in curves:
            curves[orders[-1]] = curve_at(orders[-1])
            if curves[orders[-1]].least >= (min(errors) + errors[-1]) / 2:
                break
    return [curves[lags] for lags in sorted(curves)]


def pick(errors: Floats, rule: str) -> int:
    """The column of ``errors`` [row, penalty] that ``rule`` points to. Ties go to the larger penalty."""
    means = errors.mean(axis=0)
    at = int(means.argmin())
    if rule == "one-se":
        at = int(np.argmax(means <= means[at] + errors[:, at].std(ddof=1) / np.sqrt(len(errors))))
    return at


def choose(curves: Sequence[Curve], rule: str = "least-error") -> Tuning:
    """The model of least mean error; ties go to the earlier curve and the larger penalty.

    The rule ``"one-se"`` keeps that lag order, and takes the largest penalty whose mean error is within one
    standard error of the least.
    """
    best = min(curves, key=lambda curve: curve.least)
    means, deviations = best.errors.mean(axis=0), best.errors.std(axis=0, ddof=1)
    at = pick(best.errors, rule)
    columns = {
        curve.estimator.lags: pd.Series(curve.errors.mean(axis=0), curve.penalties) for curve in curves
    }
    return Tuning(
        estimator=replace(best.estimator, penalty=float(best.penalties[at])),
        errors=pd.DataFrame(columns).sort_index(ascending=False).rename_axis(index="penalty", columns="lags"),
        error=float(means[at]),
        deviation=float(deviations[at]),
        grid_end={0: "largest", len(means) - 1: "smallest"}.get(at),
        fallbacks=sum(curve.fallbacks for curve in curves),
    )
