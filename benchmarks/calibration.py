"""Whether false discovery rates and forecast intervals mean what they say, where the truth is known."""

from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.measuring import print_table
from testbed import processes
from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, Prices, Settings, analyze
from varlp.analysis.leads import judge_given_market, network_estimator
from varlp.model.given import GIVEN
from varlp.model.weighting import WEIGHTINGS
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import whole_network
from varlp.parallel import LOCAL

RUNS, SERIES, ROWS, TARGET = 100, 16, 250, 0.1
COVERAGE_RUNS = 30

Draw = Callable[[np.random.Generator], pd.DataFrame]
Case = tuple[Draw, bool, dict[str, Any]]  # series of which none leads another; if they are levels; options


def _walks(kind: str) -> Draw:
    return lambda random: labelled(noise(random, 100, SERIES, kind).cumsum(axis=0))


def _short_memory(kind: str) -> Draw:
    return lambda random: var_series(planted(SERIES, [], 0.5), noise(random, ROWS + 50, SERIES, kind))


def _echoing(random: np.random.Generator) -> pd.DataFrame:
    return processes.echoing_prices(random, 100, SERIES)


WALK = {"penalty": 0.1, "toward": "random-walk", "lags": 2}
HAR = {"penalty": 0.07, "memory": (1, 5, 22)}
RETURNS = {"penalty": 0.1, "weighting": "volatility"}
UNRELATED: dict[str, Case] = {
    "Random walks, t(5)": (_walks("t"), True, {}),
    "Random walks, GARCH, lag 2": (_walks("garch"), True, {"lags": 2}),
    "Random walks, the paper's convention": (_walks("t"), True, {"convention": "paper", "penalty": 0.3}),
    "Prices whose changes echo, lag 2": (_echoing, True, {"lags": 2}),
    "The same, toward the random walk": (_echoing, True, WALK),
    "AR(1), t(5)": (_short_memory("t"), False, {"penalty": 0.1}),
    "AR(1), GARCH, toward the random walk": (_short_memory("garch"), False, WALK),
    "AR(1), the paper's convention": (_short_memory("t"), False, {"convention": "paper", "penalty": 0.1}),
    "A slow level plus noise": (
        partial(processes.long_memory, rows=150, series=SERIES),
        False,
        {"penalty": 0.1},
    ),
    "Drifting for years": (partial(processes.drifting, rows=600, series=SERIES), False, HAR),
    "Drifting, with correlated shocks": (
        partial(processes.drifting_together, rows=600, series=SERIES),
        False,
        HAR,
    ),
    "Returns that share a crash": (partial(processes.crashing, rows=ROWS, series=SERIES), False, RETURNS),
    "Volatilities that share a level": (partial(processes.volatilities, rows=600, series=SERIES), False, HAR),
}


def _leads(frame: pd.DataFrame, levels: bool, seed: int, **options: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The edges that pass against chance, and the leads among them, as ``analyze`` finds both.

    The ``options`` stand in for the tuned model.
    """
    tuned = LPVAR(**options)
    rows, series = frame.shape
    estimator = network_estimator(tuned, rows, series, levels, tuned.weighting)
    fit = estimator.fit(frame - frame.mean())
    network = whole_network(fit, calibrate(fit, levels, seed))
    passing = network.keep(fdr=TARGET)
    if passing.edges.empty:
        return passing.edges, passing.edges
    q_values, _ = judge_given_market(estimator, fit, passing, levels, Settings(seed=seed))
    return passing.edges, passing.edges[q_values <= TARGET]


def false_alarms(name: str, case: Case, given: str, runs: int = RUNS) -> str:
    """The share of runs that claim a lead, and in brackets the share in which some edge passes."""
    draw, levels, options = case

    def alarms(seed: int) -> list[bool]:
        frame = draw(np.random.default_rng([seed, *name.encode()]))
        return [not edges.empty for edges in _leads(frame, levels, seed, given=given, **options)]

    passes, claims = np.mean(list(LOCAL.map(alarms, range(runs), runs)), axis=0)
    return f"{claims:.0%} ({passes:.0%})"


def print_false_alarms(cases: dict[str, Case]) -> None:
    print_table(
        {"no true lead": name} | {given: false_alarms(name, case, given) for given in GIVEN}
        for name, case in cases.items()
    )


def planted_edges(given: str, weighting: str) -> dict[str, str]:
    """Power and the false discovery rate with ten planted edges: of the leads, and of the edges that pass."""

    def scores(seed: int) -> list[tuple[float, float]]:
        random = np.random.default_rng(seed)
        pairs = random.permutation(30)[:20].reshape(10, 2)
        coefficients = planted(30, [(1, source, target, 0.35) for source, target in pairs])
        frame = var_series(coefficients, noise(random, ROWS + 50, 30, "t"))
        truth = {(f"S{source:02}", f"S{target:02}") for source, target in pairs}
        found = _leads(frame, False, seed, penalty=0.1, given=given, weighting=weighting)
        return [processes.recovery(edges, truth) for edges in found]

    passing, leads = np.mean(list(LOCAL.map(scores, range(RUNS), RUNS)), axis=0)
    return {
        "ten planted edges": f"given {given}, {weighting} weights",
        "power": f"{leads[0]:.2f} ({passing[0]:.2f})",
        "false discovery rate": f"{leads[1]:.2f} ({passing[1]:.2f})",
    }


def _coverage(given: str, seed: int) -> pd.Series:
    coefficients = planted(50, [(1, source, source + 1, 0.3) for source in range(49)], 0.4)
    frame = var_series(coefficients, noise(np.random.default_rng(seed), 240, 50))
    return analyze(Prices(frame), Settings(lags=1, given=given)).forecast(5).record["coverage"]


def run() -> None:
    print_false_alarms(UNRELATED)
    with patch("varlp.networks.granger.null_models._PERSISTENT", np.inf):
        fooled = false_alarms("Drifting for years", UNRELATED["Drifting for years"], "nothing")
    print(f"Drifting for years, given nothing, if no copy has a unit root: {fooled}\n")
    print_table(planted_edges(given, weighting) for given in GIVEN for weighting in WEIGHTINGS)
    covered = {
        given: pd.DataFrame(LOCAL.map(partial(_coverage, given), range(COVERAGE_RUNS), COVERAGE_RUNS))
        for given in GIVEN
    }
    print_table(
        {"90% intervals": f"{step} ahead"}
        | {
            given: f"{runs[step].mean():.1%} ({runs[step].min():.0%} to {runs[step].max():.0%})"
            for given, runs in covered.items()
        }
        for step in (1, 5)
    )
