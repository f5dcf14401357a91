"""The tuner: it tries ever smaller penalties along a walk, until the out-of-sample error has turned upward.

``analyze``, the replay and the simulations choose once, on their validation rows. A backtest chooses again at
each refit, from earlier forecasts alone.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.curves import Curve
from varlp.forecasting.grids import NO_EDGES, PenaltyGrid
from varlp.forecasting.rolling import forecast_paths
from varlp.forecasting.spans import Plan
from varlp.forecasting.walk import Refit, Walk
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, portion, silent
from varlp.solvers.paths import Path

_STAGE_SHARE = 0.7  # the number of stages is not known beforehand, so each reports this share of what is left


def euclidean_error(forecasts: Floats, outcomes: Floats) -> Floats:
    """The paper's loss: the norm of each row's errors over the series."""
    return np.linalg.norm(forecasts - outcomes, axis=-1)


def mean_squared_error(forecasts: Floats, outcomes: Floats) -> Floats:
    """Each row's mean squared error, over the series that have an outcome."""
    known = ~np.isnan(outcomes)
    errors = np.where(known, forecasts - outcomes, 0.0)
    return np.einsum("...s,...s->...", errors, errors) / known.sum(axis=-1).clip(min=1)


@dataclass(frozen=True)
class Decision:
    """One choice of a model: the rows whose errors it is ``judged`` on, and any that it is to forecast."""

    judged: range
    served: range = range(0)


@dataclass(frozen=True)
class Stopping:
    """A search stops once the mean error has risen ``rises`` times running, to ``margin`` times its least."""

    rises: int
    margin: float

    def reached(self, means: Floats) -> bool:
        rising = len(means) > self.rises and (np.diff(means[-self.rises - 1 :]) > 0).all()
        return bool(rising and means[-1] >= self.margin * means.min())


@dataclass(frozen=True, eq=False)
class Tuner:
    """What is forecast, how errors are measured, when choices are made and when a search stops."""

    walk: Walk
    values: Floats  # [row, series]
    outcomes: Floats  # what the forecast dated at each row is scored against
    decisions: Sequence[Decision]
    loss: Callable[[Floats, Floats], Floats]
    stopping: Stopping
    workers: Workers

    @classmethod
    def once(cls, walk: Walk, values: Floats, workers: Workers = LOCAL) -> "Tuner":
        """One choice, by the one-step errors of the whole walk."""
        return cls(walk, values, values, [Decision(walk.rows)], euclidean_error, Stopping(3, 1.01), workers)

    @classmethod
    def at_each_refit(
        cls, walk: Walk, values: Floats, outcomes: Floats, plan: Plan, workers: Workers = LOCAL
    ) -> "Tuner":
        """A choice at each scored refit, by the latest forecasts whose outcomes are known by then."""
        scored = [refit for refit in walk.refits if refit.rows.start >= plan.first_scored]
        decisions = [Decision(refit.latest_known(plan.tuning), refit.rows) for refit in scored]
        return cls(walk, values, outcomes, decisions, mean_squared_error, Stopping(0, 1.004), workers)

    def curves(
        self,
        grids: Sequence[PenaltyGrid],
        progress: Progress = silent,
        message: str = "",
        no_edges: Mapping[str, Floats] | None = None,
    ) -> list[list[Curve]]:
        """For each grid, its curve for each decision.

        ``no_edges`` holds the walk's forecasts at an infinite penalty, by ``given``. Curves then start there.
        """
        searches = [
            _Search(self, grid, no_edges[grid.estimator.given] if no_edges else None) for grid in grids
        ]
        left = 1.0
        while going := [search for search in searches if search.undecided]:
            self._run_stage(going, portion(progress, 1 - left, 1 - left * (1 - _STAGE_SHARE)), message)
            left *= 1 - _STAGE_SHARE
        return [[search.curves[decision] for decision in self.decisions] for search in searches]

    def _run_stage(self, searches: Sequence["_Search"], progress: Progress, message: str) -> None:
        """Try each search's next penalties, all in one pass over the refits that any of them needs."""
        for search in searches:
            search.begin_stage()
        asking = {refit: [each for each in searches if each.needs(refit)] for refit in self.walk.refits}
        requests = {
            refit: [(search.grid.estimator, search.stage) for search in askers]
            for refit, askers in asking.items()
            if askers
        }
        done = forecast_paths(requests, self.values, self.workers, progress, message)
        for paths, refit in zip(done, requests, strict=True):
            for search, path in zip(asking[refit], paths, strict=True):
                search.record(refit.rows, path)
        for search in searches:
            search.end_stage()


class _Search:
    """One estimator's way down its grid.

    A decision goes further only while its own rows ask for that, so no later row shapes its choice.
    """

    def __init__(self, tuner: Tuner, grid: PenaltyGrid, no_edges: Floats | None) -> None:
        self.tuner = tuner
        self.grid = grid
        self.undecided = list(tuner.decisions)
        self.curves: dict[Decision, Curve] = {}
        self._stages = grid.stages()
        self._tried = np.empty(0)
        self._losses = np.empty((0, len(tuner.outcomes)))  # [penalty, row]
        self._forecasts: dict[range, list[Floats]] = {each.served: [] for each in tuner.decisions}
        self._fallbacks = 0
        if no_edges is not None:
            self.begin_stage(NO_EDGES)
            first = tuner.walk.rows.start
            for rows in (refit.rows for refit in tuner.walk.refits):
                self.record(rows, Path(no_edges[None, rows.start - first : rows.stop - first]))

    def begin_stage(self, penalties: Floats | None = None) -> None:
        self.stage = self._stages.pop(0) if penalties is None else penalties
        self._tried = np.append(self._tried, self.stage)
        self._losses = np.pad(self._losses, ((0, len(self.stage)), (0, 0)), constant_values=np.nan)
        self._needed = np.zeros(len(self.tuner.outcomes), dtype=bool)
        for decision in self.undecided:
            self._needed[_slice(decision.judged)] = self._needed[_slice(decision.served)] = True

    def needs(self, refit: Refit) -> bool:
        return bool(self._needed[_slice(refit.rows)].any())

    def record(self, rows: range, path: Path) -> None:
        outcomes = self.tuner.outcomes[_slice(rows)]
        self._losses[-len(self.stage) :, _slice(rows)] = self.tuner.loss(path.values, outcomes)
        self._fallbacks += path.fallbacks
        if rows in self._forecasts:
            self._forecasts[rows] += list(path.values)

    def end_stage(self) -> None:
        """Give a curve to each decision whose error has turned, and to all at the end of the grid."""
        for decision in self.undecided:
            errors = self._losses[:, _slice(decision.judged)].copy().T
            if not self._stages or self.tuner.stopping.reached(errors.mean(axis=0)):
                forecasts = self._forecasts.pop(decision.served)
                curve = Curve(self.grid.estimator, self._tried, errors, self._fallbacks, forecasts)
                self.curves[decision] = curve
        self.undecided = [decision for decision in self.undecided if decision not in self.curves]


def _slice(rows: range) -> slice:
    return slice(rows.start, rows.stop)
