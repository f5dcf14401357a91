"""A local Dask cluster, beside threads on the same cores."""

from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import medians, print_table, seconds
from testbed.local_dask import LocalDask
from testbed.processes import ranged_prices
from varlp import Settings, analyze, backtest, load_sample


def _analyses(address: str) -> Iterator[tuple[str, str]]:
    prices = load_sample()
    for stocks in (50, 10):
        works = {
            "threads": partial(analyze, prices, Settings(top=stocks), threads=2),
            "cluster": partial(analyze, prices, Settings(top=stocks), threads=2, scheduler=address),
        }
        medians(works, rounds=1)  # the workers load the solver
        times = medians(works, rounds=7)
        yield (
            f"The analysis of {stocks} stocks on two workers, over two threads",
            f"{times['cluster'] / times['threads']:.2f}× ({times['cluster']:.2f} s)",
        )


def _large_backtest(address: str) -> float:
    settings = Settings(series="daily-volatility", lags=1, top=500)
    backtest(ranged_prices(400, 5), settings, scheduler=address)  # the workers load the solver
    return seconds(partial(backtest, ranged_prices(2520, 500), settings, scheduler=address))


def _figures() -> Iterator[tuple[str, str]]:
    with LocalDask(workers=2) as dask:
        yield from _analyses(dask.address)
        two = _large_backtest(dask.address)
    with LocalDask(workers=1) as dask:
        one = _large_backtest(dask.address)
    yield "The backtest of 500 stocks on two workers, against one", f"{one / two:.2f}× as fast ({two:.0f} s)"


def run() -> None:
    print_table({"measure": measure, "result": result} for measure, result in _figures())
