"""One replicate of a simulation: draw a process and a series, tune each method, and score its estimate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.curves import Tuning
from varlp.forecasting.grids import PenaltyGrid, least_paper_penalty
from varlp.forecasting.tuning import Tuner
from varlp.forecasting.walk import Walk
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.parallel import LOCAL, Workers, single_threaded_blas
from varlp.progress import Progress, portions, silent
from varlp.studies.scenario import Process, Scenario

NORMS: dict[str, Any] = {"frobenius": None, "l2": 2, "l1": 1}  # each with its order in np.linalg.norm
Scores = dict[str, dict[str, float]]  # by method, then by norm


@dataclass(frozen=True)
class Outcome:
    """What is kept of a replicate."""

    scores: Scores
    fallbacks: int  # solves that failed the optimality check and were done by SciPy instead


@dataclass(frozen=True, eq=False)
class Replicate:
    """The true coefficients and each method's estimate, with the lags stacked: [lag × source, target]."""

    truth: Floats
    estimates: dict[str, Floats]
    fallbacks: int = 0

    def scores(self) -> Scores:
        """Each estimate's error in each matrix norm. The method ``zero`` estimates every entry as 0."""
        return {
            method: {
                name: float(np.linalg.norm(estimate - self.truth, order)) for name, order in NORMS.items()
            }
            for method, estimate in (self.estimates | {"zero": np.zeros_like(self.truth)}).items()
        }


def draw_series(scenario: Scenario, seed: int, number: int) -> tuple[Process, Floats]:
    """The process and series of replicate ``number``. They do not depend on where they are drawn."""
    random = np.random.default_rng([seed, number])
    with single_threaded_blas:
        process = scenario.draw(random)
        return process, process.sample(scenario.length, random)


def run_replicate(scenario: Scenario, seed: int, number: int, progress: Progress = silent) -> Replicate:
    process, series = draw_series(scenario, seed, number)
    estimates = {}
    fallbacks = 0
    reports = portions(progress, [each.cost for each in ESTIMATORS.values()])
    for method, report in zip(ESTIMATORS, reports, strict=True):
        estimates[method], failed = tuned_estimate(method, series, scenario.lags, progress=report)
        fallbacks += failed
    return Replicate(np.vstack(list(process.coefficients)), estimates, fallbacks)


def score_replicate(scenario: Scenario, seed: int, number: int) -> tuple[int, Outcome]:
    replicate = run_replicate(scenario, seed, number)
    return number, Outcome(replicate.scores(), replicate.fallbacks)


def tuned_estimate(
    method: str, series: Floats, lags: int, workers: Workers = LOCAL, progress: Progress = silent
) -> tuple[Floats, int]:
    """The estimate of section 5.2.1, and the number of fallbacks on the way to it.

    It validates on the second half with a window of half the rows, then refits on all.
    """
    window = len(series) // 2
    tuner = Tuner.once(Walk.over(range(window, len(series)), window), series, workers)
    grid = _grid(ESTIMATORS[method](lags, convention="paper"), series)
    ((curve,),) = tuner.curves([grid], progress, "Tuning one replicate")
    fit = Tuning([curve]).estimator.fit(series)
    return np.vstack(list(fit.coefficients)), curve.fallbacks + fit.fallbacks


def _grid(estimator: Estimator, series: Floats) -> PenaltyGrid:
    """Penalties in units of the series' variance."""
    variance = (series**2).mean()
    if not estimator.sparse:
        return PenaltyGrid(estimator, variance * np.geomspace(1e4, 1e-3, 36), 36)
    return PenaltyGrid(estimator, variance * np.geomspace(0.8, least_paper_penalty(len(series) / 2), 15), 15)
