"""Reading a long CSV file of 500 stocks over 10 years, next to ``pandas.read_csv`` and the pivots."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.measuring import medians
from varlp.data.files import read_prices

STOCKS, DAYS = 500, 2_520
FIELDS = ("open", "high", "low", "close")


def _write(path: Path) -> None:
    rng = np.random.default_rng(0)
    close = 100 * np.exp(rng.normal(0, 0.01, (STOCKS, DAYS)).cumsum(axis=1)).ravel()
    columns = {
        "date": np.tile(pd.bdate_range("2015-01-01", periods=DAYS).strftime("%Y-%m-%d"), STOCKS),
        "open": (close * 1.001).round(2),
        "high": (close * 1.01).round(2),
        "low": (close * 0.99).round(2),
        "close": close.round(2),
        "volume": rng.integers(10**5, 10**8, close.size),
        "Name": np.repeat([f"S{stock}" for stock in range(STOCKS)], DAYS),
    }
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))


def _with_pandas(path: Path) -> dict[str, pd.DataFrame]:
    rows = pd.read_csv(path, parse_dates=["date"])
    return {field: rows.pivot(index="date", columns="Name", values=field) for field in FIELDS}


def run() -> None:
    """Print the seconds that ``read_prices`` takes, quality checks included."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.csv"
        _write(path)
        prices, peer = read_prices(path), _with_pandas(path)
        for field, frame in zip(FIELDS, (prices.open, prices.high, prices.low, prices.frame), strict=True):
            np.testing.assert_allclose(np.asarray(frame), peer[field][prices.frame.columns], rtol=1e-12)
        taken = medians({"ours": lambda: read_prices(path), "pandas": lambda: _with_pandas(path)}, rounds=3)
        ours, bare = taken["ours"], taken["pandas"]
        print(
            f"Long CSV with highs and lows, {STOCKS} stocks × {DAYS:,} days "
            f"({path.stat().st_size / 2**20:.0f} MB): {ours:.1f} s, "
            f"{ours / bare:.1f} × pandas.read_csv and the pivots ({bare:.1f} s)"
        )
