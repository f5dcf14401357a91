"""False alarms on real data: ``python -m benchmarks.placebos FILE``, for ten years with highs and lows.

A placebo takes each series from another stock and another stretch of the history. Each then behaves as real
series do, and none can lead another.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.calibration import HAR, SERIES, WALK, print_false_alarms
from testbed.processes import labelled
from varlp import read_prices, series


def _placebo(frame: pd.DataFrame, rows: int, random: np.random.Generator) -> pd.DataFrame:
    starts = np.linspace(0, len(frame) - rows, SERIES).astype(int)
    stocks = random.choice(frame.columns, SERIES, replace=False)
    stretches = [frame[stock].iloc[start : start + rows] for stock, start in zip(stocks, starts, strict=True)]
    return labelled(np.column_stack(stretches))


def run(path: str) -> None:
    prices = read_prices(path)

    def cut(name: str, rows: int) -> partial[pd.DataFrame]:
        return partial(_placebo, series(prices, name).ffill(limit=5).dropna(axis=1), rows)

    weekly = {"penalty": 0.1, "memory": (1, 4, 13)}
    print_false_alarms(
        {
            "Prices, 100 days": (cut("prices", 100), True, {}),
            "The same, toward the random walk, lag 2": (cut("prices", 100), True, WALK),
            "Returns, 250 days": (cut("returns", 250), False, {"penalty": 0.1}),
            "Weekly volatility, 150 weeks": (cut("volatility", 150), False, weekly),
            "Daily volatility, 500 days": (cut("daily-volatility", 500), False, HAR),
        }
    )


if __name__ == "__main__":
    run(sys.argv[1])
