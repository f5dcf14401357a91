"""The walk-forward test: every forecast, penalty and lag order rests on earlier rows alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.forecasting.grids import Grid
from varlp.forecasting.tuning import pick
from varlp.model.design import trailing_means
from varlp.model.estimators import Estimator
from varlp.parallel import Workers
from varlp.progress import Progress, portion, portions

_MARGIN = 1.004  # a grid is left once the error is this multiple of its least value
_STAGE = 2  # penalties added at a time until then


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


@dataclass(frozen=True)
class Refit:
    """One fit: the rows that it forecasts, and the series that are still there."""

    rows: range
    series: Indices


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
        self,
        estimator: Estimator,
        penalties: Floats,
        refits: Sequence[Refit],
        workers: Workers,
        progress: Progress,
        message: str,
    ) -> tuple[Floats, int]:
        """Forecasts [penalty, row, series], NaN outside ``refits``; and the solves that fell back."""
        window, made = self.plan.window, np.full((len(penalties), *self.outcomes.shape), np.nan)
        seen = (self.values[each.rows.start - window : each.rows.stop - 1, each.series] for each in refits)
        task, fallbacks = partial(estimator.forecast_path, penalties, window, horizon=self.plan.horizon), 0
        for path, refit in zip(workers.map(task, seen, len(refits), progress, message), refits, strict=True):
            made[:, refit.rows.start : refit.rows.stop, refit.series] = path.values
            fallbacks += path.fallbacks
        return made, fallbacks

    def losses(self, forecasts: Floats) -> Floats:
        """Each row's mean squared error over the series that have an outcome, as [penalty, row]."""
        known = ~np.isnan(self.outcomes)
        totals = [np.where(known, (each - self.outcomes) ** 2, 0.0).sum(axis=1) for each in forecasts]
        return np.array(totals) / known.sum(axis=1).clip(min=1)

    def tuning_rows(self, refit: Refit) -> slice:
        """The latest rows whose outcomes are wholly known at a refit."""
        stop = refit.rows.start - self.plan.horizon + 1
        return slice(stop - self.plan.tuning, stop)


@dataclass(frozen=True)
class Choice:
    """What one refit chose. An infinite penalty is "no edges"."""

    row: int
    lags: int
    penalty: float


@dataclass(frozen=True, eq=False)
class Record:
    """One method's forecasts [row, series], with the choices behind them."""

    forecasts: Floats
    choices: list[Choice]
    fallbacks: int


def walk_forward(
    walk: Walk,
    candidates: Sequence[tuple[Estimator, Grid]],
    no_edges: Floats,
    rule: str,
    workers: Workers,
    progress: Progress,
) -> Record:
    """At each refit, take the candidate and penalty whose latest forecasts were best, or ``no_edges``."""
    scored = [refit for refit in walk.refits if refit.rows.start >= walk.plan.first_scored]
    chosen, least = no_edges.copy(), np.full(len(scored), np.inf)
    choices, fallbacks = [Choice(refit.rows.start, 0, np.inf) for refit in scored], 0
    reports = portions(progress, [estimator.lags**2 for estimator, _ in candidates])
    for (estimator, grid), report in zip(candidates, reports, strict=True):
        forecasts, losses, depths, failed = _descend(walk, scored, estimator, grid, no_edges, workers, report)
        fallbacks += failed
        for number, (refit, depth) in enumerate(zip(scored, depths, strict=True)):
            recent = losses[:depth, walk.tuning_rows(refit)].T
            if (best := recent.mean(axis=0).min()) < least[number]:
                at, rows = pick(recent, rule), slice(refit.rows.start, refit.rows.stop)
                least[number], chosen[rows] = best, forecasts[at][rows]
                choice = (estimator.lags, float(grid.penalties[at - 1])) if at else (0, np.inf)
                choices[number] = Choice(rows.start, *choice)
    return Record(chosen, choices, fallbacks)


def _descend(
    walk: Walk,
    scored: Sequence[Refit],
    estimator: Estimator,
    grid: Grid,
    no_edges: Floats,
    workers: Workers,
    progress: Progress,
) -> tuple[list[Floats], Floats, Indices, int]:
    """Forecasts and losses from "no edges" down the grid, how many of them each refit tried, and fallbacks.

    A refit goes further down only while its own tuning rows ask for that, so no later row shapes its choice.
    """
    forecasts, losses = [no_edges], walk.losses(no_edges[None])
    depths, going, fallbacks = np.ones(len(scored), np.intp), list(range(len(scored))), 0
    done, stop, message = 0.0, grid.first, f"Walking {estimator.label} forward at lag {estimator.lags}"
    while going and len(penalties := grid.penalties[len(forecasts) - 1 : stop]):
        wanted = np.zeros(len(no_edges), dtype=bool)
        for number in going:
            wanted[walk.tuning_rows(scored[number]).start : scored[number].rows.stop] = True
        refits = [refit for refit in walk.refits if wanted[refit.rows].any()]
        report = portion(progress, done, done := done + 0.6 * (1 - done))
        made, failed = walk.forecasts(estimator, penalties, refits, workers, report, message)
        forecasts, losses = [*forecasts, *made], np.vstack([losses, walk.losses(made)])
        depths[going], fallbacks, stop = len(forecasts), fallbacks + failed, stop + _STAGE
        means = {number: losses[:, walk.tuning_rows(scored[number])].mean(axis=1) for number in going}
        going = [number for number, mean in means.items() if mean[-1] < _MARGIN * mean.min()]
    return forecasts, losses, depths, fallbacks
