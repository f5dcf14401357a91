"""Reading a long CSV file of 500 stocks over 10 years, next to ``pandas.read_csv`` and a pivot."""

import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from varlp.data.files import read_prices

STOCKS, DAYS = 500, 2_520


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


def run() -> None:
    """Print the seconds that ``read_prices`` takes, quality checks included."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.csv"
        _write(path)
        start = perf_counter()
        peer = pd.read_csv(path, parse_dates=["date"]).pivot(index="date", columns="Name", values="close")
        middle = perf_counter()
        frame = read_prices(path).frame
        bare, ours = middle - start, perf_counter() - middle
        np.testing.assert_allclose(frame, peer[frame.columns], rtol=1e-12)
        print(
            f"Long CSV, {STOCKS} stocks × {DAYS:,} days ({path.stat().st_size / 2**20:.0f} MB): "
            f"{ours:.1f} s, {ours / bare:.1f} × pandas.read_csv and pivot ({bare:.1f} s)"
        )
