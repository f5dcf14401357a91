"""Choosing each refit's lag order and penalty along a walk, from earlier forecasts alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.grids import is_large, walking_grid
from varlp.forecasting.tuning import pick
from varlp.forecasting.walk_forward import Ask, Refit, Walk
from varlp.model.estimators import Estimator
from varlp.parallel import Workers
from varlp.progress import Progress, portion, portions
from varlp.solvers.paths import Path

_MARGIN = 1.004  # a grid is left once the error is this multiple of its least value


@dataclass(frozen=True)
class Choice:
    """What one refit chose. An infinite penalty is "no edges"."""

    row: int
    lags: int
    penalty: float


class Record:
    """One method's forecasts [row, series], with the best choice so far behind each refit's."""

    def __init__(self, no_edges: Floats) -> None:
        self.forecasts, self.fallbacks = no_edges.copy(), 0
        self.choices: dict[Refit, Choice] = {}
        self._least: dict[Refit, float] = {}

    def weigh(self, descent: "_Descent", rule: str) -> None:
        """Take another lag order's forecasts at the refits where it has lately done better."""
        self.fallbacks += descent.fallbacks
        for refit, depth in descent.depths.items():
            recent = descent.losses[:depth, descent.walk.tuning_rows(refit)].T
            if (least := recent.mean(axis=0).min()) < self._least.get(refit, np.inf):
                at, rows = pick(recent, rule), slice(refit.rows.start, refit.rows.stop)
                self._least[refit], self.forecasts[rows] = least, descent.forecasts[at][rows]
                choice = (
                    (descent.estimator.lags, float(descent.grid.penalties[at - 1])) if at else (0, np.inf)
                )
                self.choices[refit] = Choice(rows.start, *choice)


class _Descent:
    """One estimator's way from "no edges" down its grid.

    A refit goes further only while its own tuning rows ask for that, so no later row shapes its choice.
    """

    def __init__(self, walk: Walk, estimator: Estimator, no_edges: Floats, levels: bool) -> None:
        self.walk, self.estimator, self.fallbacks = walk, estimator, 0
        self.grid = walking_grid(estimator, walk.values[: walk.plan.window], levels)
        self.forecasts, self.losses = [no_edges], walk.losses(no_edges[None])
        self.going = [refit for refit in walk.refits if refit.rows.start >= walk.plan.first_scored]
        self.depths = dict.fromkeys(self.going, 1)  # how many of the forecasts each refit has tried

    def ask(self) -> Ask:
        """The next penalties, from the refits still going and from those that make their tuning rows."""
        tried, wanted = len(self.forecasts) - 1, np.zeros(len(self.walk.values), dtype=bool)
        for refit in self.going:
            wanted[self.walk.tuning_rows(refit).start : refit.rows.stop] = True
        refits = {refit for refit in self.walk.refits if wanted[refit.rows.start : refit.rows.stop].any()}
        # On a large problem, a penalty too many costs more than setting each window up once more.
        stage = 1 if is_large(self.estimator, self.walk.values.shape[1]) else 2
        return Ask(self.estimator, self.grid.penalties[tried : max(self.grid.first, tried + stage)], refits)

    def take(self, path: Path) -> None:
        self.forecasts += list(path.values)
        self.losses = np.vstack([self.losses, self.walk.losses(path.values)])
        self.fallbacks += path.fallbacks
        self.depths |= dict.fromkeys(self.going, len(self.forecasts))
        means = {refit: self.losses[:, self.walk.tuning_rows(refit)].mean(axis=1) for refit in self.going}
        more = len(self.forecasts) <= len(self.grid.penalties)
        self.going = [refit for refit, mean in means.items() if more and mean[-1] < _MARGIN * mean.min()]


def walk_forward(
    walk: Walk,
    orders: Sequence[Mapping[str, Estimator]],
    no_edges: Floats,
    levels: bool,
    rule: str,
    workers: Workers,
    progress: Progress,
) -> dict[str, Record]:
    """Each method's record. ``orders`` holds the methods' estimators at each lag order in turn."""
    records = {method: Record(no_edges) for method in orders[0]}
    lags = [next(iter(estimators.values())).lags for estimators in orders]
    for estimators, lag, report in zip(orders, lags, portions(progress, lags), strict=True):
        descents = {method: _Descent(walk, each, no_edges, levels) for method, each in estimators.items()}
        done = 0.0
        while going := [descent for descent in descents.values() if descent.going]:
            stage = portion(report, done, done := done + 0.6 * (1 - done))
            asks, message = [descent.ask() for descent in going], f"Walking forward at lag {lag}"
            for descent, path in zip(going, walk.forecasts(asks, workers, stage, message), strict=True):
                descent.take(path)
        for method, descent in descents.items():
            records[method].weigh(descent, rule)
    return records
