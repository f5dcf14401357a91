"""Whether false discovery rates and forecast intervals mean what they say, where the truth is known."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.measuring import print_table
from testbed import processes
from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, Prices, Settings, analyze
from varlp.model.fit import Fit
from varlp.model.given import GIVEN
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


WALK, HAR = {"penalty": 0.1, "toward": "random-walk", "lags": 2}, {"penalty": 0.07, "memory": (1, 5, 22)}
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
}


def _passing(fit: Fit, levels: bool, seed: int) -> list[pd.DataFrame]:
    """The edges that pass, and those that would by the flipped null alone."""
    both = calibrate(fit, levels, seed)
    judges = (both, replace(both, nulls=both.nulls[:1]))
    return [whole_network(fit, evidence).keep(0.0, TARGET).edges for evidence in judges]


def _false_alarms(name: str, case: Case, given: str) -> str:
    """The share of runs with some edge, and in brackets the share by the flipped null alone."""
    draw, levels, options = case

    def alarms(seed: int) -> list[bool]:
        frame = draw(np.random.default_rng([seed, *name.encode()]))
        fit = LPVAR(given=given, **options).fit(frame - frame.mean())
        return [not edges.empty for edges in _passing(fit, levels, seed)]

    both, flipped = np.mean(list(LOCAL.map(alarms, range(RUNS), RUNS)), axis=0)
    return f"{both:.0%}" if levels else f"{both:.0%} ({flipped:.0%})"


def print_false_alarms(cases: dict[str, Case]) -> None:
    print_table(
        {"no true edge": name} | {given: _false_alarms(name, case, given) for given in GIVEN}
        for name, case in cases.items()
    )


def _planted_edges(given: str, seed: int) -> list[list[float]]:
    """Power and the false discovery rate, by both nulls and by the flipped one alone."""
    random = np.random.default_rng(seed)
    pairs = random.permutation(30)[:20].reshape(10, 2)
    coefficients = planted(30, [(1, source, target, 0.35) for source, target in pairs])
    frame, truth = (
        var_series(coefficients, noise(random, ROWS + 50, 30, "t")),
        {(f"S{a:02}", f"S{b:02}") for a, b in pairs},
    )
    scores = []
    for found in _passing(LPVAR(1, 0.1, given=given).fit(frame), False, seed):
        right = len({*zip(found["source"], found["target"], strict=True)} & truth)
        scores.append([right / 10, (len(found) - right) / max(1, len(found))])
    return scores


def _coverage(given: str, seed: int) -> pd.Series:
    coefficients = planted(50, [(1, source, source + 1, 0.3) for source in range(49)], 0.4)
    frame = var_series(coefficients, noise(np.random.default_rng(seed), 240, 50))
    return analyze(Prices(frame), Settings(lags=1, given=given)).forecast(5).record["coverage"]


def run() -> None:
    print_false_alarms(UNRELATED)
    with patch("varlp.networks.granger.null_models._PERSISTENT", np.inf):
        fooled = _false_alarms("Drifting for years", UNRELATED["Drifting for years"], "nothing")
    print(f"Drifting for years, given nothing, if no copy has a unit root: {fooled}\n")
    scores = {
        each: np.mean(list(LOCAL.map(partial(_planted_edges, each), range(RUNS), RUNS)), 0) for each in GIVEN
    }
    print_table(
        {"ten planted edges": name} | {each: "{:.2f} ({:.2f})".format(*scores[each][:, at]) for each in GIVEN}
        for at, name in enumerate(("Power", "False discovery rate"))
    )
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
