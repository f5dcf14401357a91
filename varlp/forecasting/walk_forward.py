"""A walk through a history: when models are refitted, what they then see, and what they are scored on."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.forecasting.grids import NO_EDGES
from varlp.model.design import trailing_means
from varlp.model.estimators import Estimator
from varlp.parallel import Workers
from varlp.progress import Progress
from varlp.solvers.paths import Path


@dataclass(frozen=True)
class Plan:
    """How a history is walked, in rows."""

    window: int  # that each fit learns from
    tuning: int  # whose errors choose the penalty
    every: int  # between refits
    horizon: int  # whose mean is forecast

    @property
    def first_scored(self) -> int:
        """The first refit at which ``tuning`` forecasts have known outcomes."""
        return self.window + -(-(self.tuning + self.horizon - 1) // self.every) * self.every


@dataclass(frozen=True, eq=False)
class Refit:
    """One fit: the rows that it forecasts, and the series that are still there."""

    rows: range
    series: Indices


@dataclass(frozen=True, eq=False)
class Ask:
    """A request for one estimator's forecasts at some penalties, from some of the refits."""

    estimator: Estimator
    penalties: Floats
    refits: Collection[Refit]


@dataclass(frozen=True, eq=False)
class Walk:
    """A history and its refits. A forecast is dated as the first row that it forecasts."""

    values: Floats  # a series leaves at its first NaN
    observed: np.ndarray  # False where a gap was filled: such a value is learnt from, but never scored
    plan: Plan

    @cached_property
    def refits(self) -> list[Refit]:
        """One every so many rows, and one after each row at which a series is first missing."""
        plan, missing = self.plan, np.isnan(self.values)
        known_gone = np.where(missing.any(axis=0), missing.argmax(axis=0), len(missing)) + 1
        stop = min(len(missing) - plan.horizon + 1, int(np.sort(known_gone)[-2]))  # a VAR needs two
        starts = {*range(plan.window, stop, plan.every), *known_gone[known_gone < stop].tolist(), stop}
        return [Refit(range(a, b), np.flatnonzero(known_gone > a)) for a, b in pairwise(sorted(starts))]

    @property
    def scored(self) -> range:
        return range(self.plan.first_scored, self.refits[-1].rows.stop if self.refits else 0)

    @cached_property
    def outcomes(self) -> Floats:
        """For each row, the mean of the observed values over the horizon that starts there, or NaN."""
        horizon, gone = self.plan.horizon, np.logical_or.accumulate(np.isnan(self.values))
        real = self.observed & ~gone
        totals, counts = (
            trailing_means(part, horizon) for part in (np.where(real, self.values, 0), 1.0 * real)
        )
        return np.where(gone[horizon - 1 :] | (counts == 0), np.nan, totals / counts.clip(min=1e-9))

    def forecasts(
        self, asks: Sequence[Ask], workers: Workers, progress: Progress, message: str
    ) -> list[Path]:
        """Each ask's forecasts [penalty, row, series], NaN outside its refits.

        The estimators differ only in their solvers, so each window is turned into a regression once.
        """
        window, shape = self.plan.window, self.outcomes.shape
        asking = {each: [at for at, ask in enumerate(asks) if each in ask.refits] for each in self.refits}
        asking = {refit: numbers for refit, numbers in asking.items() if numbers}
        jobs = (
            (
                self.values[refit.rows.start - window : refit.rows.stop - 1, refit.series],
                [(asks[at].estimator, asks[at].penalties) for at in numbers],
            )
            for refit, numbers in asking.items()
        )
        made, fallbacks = [np.full((len(ask.penalties), *shape), np.nan) for ask in asks], [0] * len(asks)
        done = workers.map(partial(_forecast, self.plan), jobs, len(asking), progress, message)
        for paths, (refit, numbers) in zip(done, asking.items(), strict=True):
            for at, path in zip(numbers, paths, strict=True):
                made[at][:, refit.rows.start : refit.rows.stop, refit.series] = path.values
                fallbacks[at] += path.fallbacks
        return list(map(Path, made, fallbacks))

    def without_edges(self, estimator: Estimator, workers: Workers, progress: Progress) -> Floats:
        ask = Ask(estimator, NO_EDGES, set(self.refits))
        return self.forecasts([ask], workers, progress, "Walking the baselines forward")[0].values[0]

    def losses(self, forecasts: Floats) -> Floats:
        """Each row's mean squared error over the series that have an outcome, as [penalty, row]."""
        rows, losses = slice(self.plan.window, None), np.full(forecasts.shape[:2], np.nan)
        unknown = np.isnan(self.outcomes[rows])
        for loss, each in zip(losses, forecasts, strict=True):
            errors = each[rows] - self.outcomes[rows]
            errors[unknown] = 0.0
            loss[rows] = np.einsum("rs,rs->r", errors, errors) / (~unknown).sum(axis=1).clip(min=1)
        return losses

    def tuning_rows(self, refit: Refit) -> slice:
        """The latest rows whose outcomes are wholly known at a refit."""
        stop = refit.rows.start - self.plan.horizon + 1
        return slice(stop - self.plan.tuning, stop)


def _forecast(plan: Plan, job: tuple[Floats, list[tuple[Estimator, Floats]]]) -> list[Path]:
    values, models = job
    edges, count = any(np.isfinite(each).any() for _, each in models), len(values) - plan.window + 1
    design = models[0][0].design(values[: plan.window], plan.horizon, edges=edges)
    return [estimator.forecast_by(design, penalties, values, count) for estimator, penalties in models]
