"""``granger_test``: its speed beside the default analysis and statsmodels, and its error rates."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from statsmodels.tsa.api import VAR

from benchmarks.measuring import medians, print_table
from testbed.processes import crashing, labelled, noise, planted, var_series
from varlp import analyze, granger_test, load_sample

RUNS = 400


def _speed() -> dict[str, str]:
    sample = load_sample()
    frame = labelled(noise(np.random.default_rng(0), 1000, 100))
    analyze(sample)
    times = medians(
        {
            "default": partial(analyze, sample),
            "lag 1": partial(granger_test, frame, "S00", "S01"),
            "lag 3": partial(granger_test, frame, "S00", "S01", 3),
            "statsmodels’ full VAR at lag 1": lambda: VAR(frame).fit(1).test_causality("S01", "S00"),
        },
        rounds=3,
    )
    default = times.pop("default")
    return {
        name: f"{1000 * taken:,.0f} ms, {taken / default:.3f}× the default analysis"
        for name, taken in times.items()
    }


def _chain(random: np.random.Generator, rows: int = 500, series: int = 30) -> pd.DataFrame:
    """S00 leads S01, which leads S02."""
    return var_series(
        planted(series, [(1, 0, 1, 0.3), (1, 1, 2, 0.3)]), noise(random, rows + 50, series, "t")
    )


def print_rates() -> None:
    wide = partial(_chain, rows=100, series=200)
    cases: dict[str, tuple[Callable[[np.random.Generator], pd.DataFrame], str]] = {
        "A → B → C, testing A → C": (_chain, "S02"),
        "The same, testing A → B": (_chain, "S01"),
        "200 series in 100 rows, testing A → C": (wide, "S02"),
        "Returns that share a crash": (partial(crashing, rows=500, series=30), "S02"),
    }
    rows = []
    for name, (draw, target) in cases.items():
        tests = [granger_test(draw(np.random.default_rng(seed)), "S00", target) for seed in range(RUNS)]
        truth = 0.3 * (target == "S01")
        held = np.mean([test.total.lower <= truth <= test.total.upper for test in tests])
        share = np.mean([test.p_value < 0.05 for test in tests])
        rows.append({"case": name, "p < 0.05": f"{share:.1%}", "95% intervals held": f"{held:.1%}"})
    print_table(rows)


def run() -> None:
    print_table({"100 series, 1,000 rows": name, "time": cost} for name, cost in _speed().items())
    print_rates()
