"""The tuner: it tries ever smaller penalties along a walk, until the out-of-sample error has turned upward.

``analyze``, the replay and the simulations choose once, on their validation rows. A backtest chooses again at
each refit, from earlier forecasts alone.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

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
        first, *later = self.decisions  # the first shows how far down the grids the others will go
        share = len(first.judged) / len(self.walk.rows) if later else 1.0
        self._decide(searches, [first], portion(progress, 0.0, share), message)
        for search in searches:
            search.look_ahead_as_far_as(first)
        self._decide(searches, later, portion(progress, share, 1.0), message)
        return [[search.curves[decision] for decision in self.decisions] for search in searches]

    def _decide(
        self, searches: Sequence["_Search"], decisions: Sequence[Decision], progress: Progress, message: str
    ) -> None:
        """Go down the grids until each of these decisions has its curves."""
        for search in searches:
            search.undecided = dict.fromkeys(decisions, 0)
        left = 1.0
        while going := [search for search in searches if search.undecided]:
            self._run_stage(going, portion(progress, 1 - left, 1 - left * (1 - _STAGE_SHARE)), message)
            left *= 1 - _STAGE_SHARE

    def _run_stage(self, searches: Sequence["_Search"], progress: Progress, message: str) -> None:
        """Try each search's next penalties, all in one pass over the refits that any of them needs."""
        wanted = {search: search.wanted() for search in searches}
        asking = {refit: [each for each in searches if refit in wanted[each]] for refit in self.walk.refits}
        requests = {
            refit: [(search.grid.estimator, wanted[search][refit]) for search in askers]
            for refit, askers in asking.items()
            if askers
        }
        done = forecast_paths(requests, self.values, self.workers, progress, message) if requests else ()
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
        self.undecided: dict[Decision, int] = {}  # the stage that each has reached
        self.curves: dict[Decision, Curve] = {}
        self._penalties = grid.penalties if no_edges is None else np.append(NO_EDGES, grid.penalties)
        before_grid = len(self._penalties) - len(grid.penalties)
        self._stage_ends = [before_grid + end for end in accumulate(map(len, grid.stages()))]
        self._least_solved = 0  # how many penalties each window is solved at, even if fewer are needed yet
        self._solved = np.zeros(len(tuner.outcomes), dtype=int)  # how many each row has been solved at
        self._losses = np.full((len(self._penalties), len(tuner.outcomes)), np.nan)
        self._forecasts: dict[range, list[Floats]] = {each.served: [] for each in tuner.decisions}
        self._fallbacks = 0
        if no_edges is not None:
            first = tuner.walk.rows.start
            for rows in (refit.rows for refit in tuner.walk.refits):
                self.record(rows, Path(no_edges[None, rows.start - first : rows.stop - first]))

    def look_ahead_as_far_as(self, decided: Decision) -> None:
        """If a decision needed a second stage, later ones are likely to, so solve both at once from now on.

        That saves setting each window up twice. A decision still sees the penalties a stage at a time.
        """
        if len(self.curves[decided].penalties) > self._stage_ends[0]:
            self._least_solved = self._stage_ends[1]

    def wanted(self) -> dict[Refit, Floats]:
        """For each refit, the unsolved penalties that the open decisions need for their current stage."""
        needed = np.zeros_like(self._solved)
        for decision, stage in self.undecided.items():
            for rows in (_slice(decision.judged), _slice(decision.served)):
                needed[rows] = needed[rows].clip(min=max(self._stage_ends[stage], self._least_solved))
        lacking = {
            refit: self._penalties[self._solved[refit.rows.start] : needed[_slice(refit.rows)].max()]
            for refit in self.tuner.walk.refits
        }
        return {refit: penalties for refit, penalties in lacking.items() if len(penalties)}

    def record(self, rows: range, path: Path) -> None:
        """Take in a refit's forecasts at its next penalties."""
        start = self._solved[rows.start]
        self._solved[_slice(rows)] = stop = start + len(path.values)
        outcomes = self.tuner.outcomes[_slice(rows)]
        self._losses[start:stop, _slice(rows)] = self.tuner.loss(path.values, outcomes)
        self._fallbacks += path.fallbacks
        if rows in self._forecasts:
            self._forecasts[rows] += list(path.values)

    def end_stage(self) -> None:
        """Give a curve to each decision whose error has turned, and to all at the end of the grid."""
        for decision, stage in self.undecided.items():
            tried = self._penalties[: self._stage_ends[stage]]
            errors = self._losses[: len(tried), _slice(decision.judged)].copy().T
            if len(tried) == len(self._penalties) or self.tuner.stopping.reached(errors.mean(axis=0)):
                forecasts = self._forecasts.pop(decision.served)[: len(tried)]
                self.curves[decision] = Curve(self.grid.estimator, tried, errors, self._fallbacks, forecasts)
        self.undecided = {each: at + 1 for each, at in self.undecided.items() if each not in self.curves}


def _slice(rows: range) -> slice:
    return slice(rows.start, rows.stop)
