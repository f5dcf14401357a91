"""The figures that Han, Lu and Liu published. Nothing is computed from them; they are only shown."""

from pathlib import Path

import pandas as pd

# Table 14: for lags 1 to 9, the least mean prediction error and its standard deviation.
_TABLE_14 = {
    "lp": (
        (11.88, 12.01, 12.04, 12.02, 12.08, 12.09, 12.21, 12.25, 12.24),
        (3.34, 3.41, 3.42, 3.41, 3.29, 3.15, 3.16, 3.16, 3.06),
    ),
    "lasso": (
        (15.67, 15.69, 15.76, 15.68, 15.62, 15.51, 15.45, 15.40, 15.28),
        (2.74, 2.84, 2.83, 2.76, 2.55, 2.58, 2.59, 2.57, 2.46),
    ),
    "ridge": (
        (17.68, 15.63, 15.17, 14.90, 14.73, 14.58, 14.42, 14.36, 14.20),
        (2.49, 3.01, 3.53, 3.69, 3.66, 3.57, 3.49, 3.42, 3.31),
    ),
}
FINAL_DAY = {"lp": 7.62, "lasso": 11.11, "ridge": 11.94}  # section 5.3, day 1258
MEGABYTES_BY_LAG = (5.566, 8.724, 11.862, 14.999, 18.135, 21.272, 24.406, 27.540, 30.673)  # Table 13
SECONDS = {"lasso": 0.281, "ridge": 5.593}  # Figure 3, where the LP needs 16 cores to pass the lasso


def equity_table() -> pd.DataFrame:
    """Table 14, one row for each method and lag order."""
    rows = [
        (method, lags, mean, deviation)
        for method, (means, deviations) in _TABLE_14.items()
        for lags, (mean, deviation) in enumerate(zip(means, deviations, strict=True), start=1)
    ]
    return pd.DataFrame(rows, columns=["method", "lags", "mean", "sd"])


def simulation_tables() -> pd.DataFrame:
    """Tables 1 to 12, one row for each setting and method. Each comes from 1,000 replicates."""
    return pd.read_csv(Path(__file__).with_name("published_tables.csv"))
