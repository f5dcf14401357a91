"""False alarms on real data: ``python -m benchmarks.placebos FILE``, for ten years with highs and lows.

A placebo takes each series from another stock and another stretch of the history. Each then behaves as real
series do, and none can lead another.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration import HAR, RETURNS, SERIES, WALK, Case, print_false_alarms
from benchmarks.measuring import print_table
from testbed.processes import labelled
from varlp import Prices, granger_test, read_prices, series

PAIR_RUNS = 400


def _placebo(frame: pd.DataFrame, rows: int, random: np.random.Generator) -> pd.DataFrame:
    starts = np.linspace(0, len(frame) - rows, SERIES).astype(int)
    stocks = random.choice(frame.columns, SERIES, replace=False)
    stretches = [frame[stock].iloc[start : start + rows] for stock, start in zip(stocks, starts, strict=True)]
    return labelled(np.column_stack(stretches))


def _pair_alarms(frame: pd.DataFrame, rows: int, **options: Any) -> str:
    """The share of p < 0.05 among 30 series of one stretch, of which the source is from another."""

    def alarm(random: np.random.Generator) -> bool:
        stocks = frame[random.choice(frame.columns, 30, replace=False)].to_numpy()
        start = random.integers(len(frame) - 2 * rows)
        later = random.integers(start + rows, len(frame) - rows + 1)
        own, other = random.permutation(np.array([start, later]))
        values = np.column_stack([stocks[other : other + rows, 0], stocks[own : own + rows, 1:]])
        return granger_test(labelled(values), "S00", "S01", **options).p_value < 0.05

    return f"{np.mean([alarm(np.random.default_rng(seed)) for seed in range(PAIR_RUNS)]):.1%}"


def _complete(prices: Prices, name: str) -> pd.DataFrame:
    return series(prices, name).ffill(limit=5).dropna(axis=1)


def network_cases(prices: Prices) -> dict[str, Case]:
    def cut(name: str, rows: int) -> partial[pd.DataFrame]:
        return partial(_placebo, _complete(prices, name), rows)

    weekly = {"penalty": 0.1, "memory": (1, 4, 13)}
    return {
        "Prices, 100 days": (cut("prices", 100), True, {}),
        "The same, toward the random walk, lag 2": (cut("prices", 100), True, WALK),
        "Returns, 250 days": (cut("returns", 250), False, RETURNS),
        "Weekly volatility, 150 weeks": (cut("volatility", 150), False, weekly),
        "Daily volatility, 500 days": (cut("daily-volatility", 500), False, HAR),
    }


def print_pair_alarms(prices: Prices) -> None:
    har = {"memory": HAR["memory"]}
    cases: dict[str, tuple[str, int, dict[str, Any]]] = {
        "Prices, 500 days": ("prices", 500, {"levels": True}),
        "Returns, 500 days": ("returns", 500, {}),
        "Returns, 100 days": ("returns", 100, {}),
        "Weekly volatility, 150 weeks": ("volatility", 150, {"memory": (1, 4, 13)}),
        "Daily volatility, 500 days": ("daily-volatility", 500, har),
        "The same, given the market": ("daily-volatility", 500, har | {"given": "market"}),
        "The same, with the last day alone as own history": ("daily-volatility", 500, {}),
    }
    print_table(
        {"granger_test": label}
        | {
            f"lag {lags}": _pair_alarms(_complete(prices, name), rows, lags=lags, **options)
            for lags in (1, 3)
        }
        for label, (name, rows, options) in cases.items()
    )


if __name__ == "__main__":
    loaded = read_prices(sys.argv[1])
    print_false_alarms(network_cases(loaded))
    print_pair_alarms(loaded)
