"""Whether false discovery rates and forecast intervals mean what they say, where the truth is known."""

from itertools import product

import numpy as np
import pandas as pd

from benchmarks.measuring import print_table
from testbed.processes import labelled, long_memory, noise, planted, var_series
from varlp import LPVAR, Prices, Settings, analyze, granger_network
from varlp.forecasting.intervals import outlook

RUNS, SERIES, ROWS, TARGET = 200, 30, 250, 0.1
COVERAGE_RUNS = 30


def _unrelated(process: str, kind: str, random: np.random.Generator) -> pd.DataFrame:
    if process == "Random walks":
        return labelled(noise(random, 100, SERIES, kind).cumsum(axis=0))
    if process == "AR(1) series":
        return var_series(planted(SERIES, [], 0.5), noise(random, ROWS + 50, SERIES, kind))
    return long_memory(random, 150, SERIES)


def _false_alarms(process: str, kind: str, lags: int) -> str:
    """The share of runs with some edge, when no series leads another."""
    alarms, walks = 0, process == "Random walks"
    for seed in range(RUNS):
        frame = _unrelated(process, kind, np.random.default_rng([seed, lags, *f"{process}{kind}".encode()]))
        fit = LPVAR(lags, 0.02 if walks else 0.1).fit(frame)
        alarms += not granger_network(fit, fdr=TARGET, levels=walks, seed=seed).edges.empty
    return f"{alarms / RUNS:.1%}"


def _planted_edges(seed: int) -> dict[str, float]:
    random = np.random.default_rng(seed)
    pairs = random.permutation(SERIES)[:20].reshape(10, 2)
    coefficients = planted(SERIES, [(1, source, target, 0.35) for source, target in pairs])
    frame = var_series(coefficients, noise(random, ROWS + 50, SERIES, "t"))
    found = granger_network(LPVAR(1, 0.1).fit(frame), fdr=TARGET, seed=seed).edges
    right = len(
        {*zip(found["source"], found["target"], strict=True)} & {(f"S{a:02}", f"S{b:02}") for a, b in pairs}
    )
    return {"power": right / 10, "false discovery rate": (len(found) - right) / max(1, len(found))}


def _coverage(seed: int) -> pd.Series:
    coefficients = planted(50, [(1, source, source + 1, 0.3) for source in range(49)], 0.4)
    frame = var_series(coefficients, noise(np.random.default_rng(seed), 240, 50))
    result = analyze(Prices(frame), Settings(lags=1))
    return outlook(result.panel, result.tunings["lp"].estimator, 5).record["coverage"]


def run() -> None:
    kinds = {"gaussian": "Gaussian", "t": "t(5)", "garch": "GARCH"}
    print_table(
        {"no true edge": process, "noise": kinds[kind]}
        | {f"runs with an edge, lag {lags}": _false_alarms(process, kind, lags) for lags in (1, 2)}
        for process, kind in [*product(("Random walks", "AR(1) series"), kinds), ("Long memory", "gaussian")]
    )
    means = pd.DataFrame(map(_planted_edges, range(RUNS))).mean()
    print(
        f"Ten planted edges: power {means['power']:.2f}, false discovery rate "
        f"{means['false discovery rate']:.2f}."
    )
    covered = pd.DataFrame(map(_coverage, range(COVERAGE_RUNS)))
    for step in (1, 5):
        shares = covered[step]
        print(
            f"90% intervals, {step} ahead: cover {shares.mean():.1%} (single runs {shares.min():.0%} to "
            f"{shares.max():.0%})."
        )
