"""How the cost of an analysis grows, and how well the dashboard's estimate foresees it."""

from functools import partial

from benchmarks.measuring import print_table, seconds
from varlp import Prices, Settings, analyze, load_sample
from varlp.analysis.cost import estimate_seconds
from varlp.analysis.panel import build_panel
from varlp.solvers.paths import prepare

SHAPES = ((50, 3, 100), (100, 3, 100), (200, 3, 100), (50, 6, 100), (50, 12, 100), (50, 3, 200), (50, 3, 400))


def _row(prices: Prices, stocks: int, lags: int, window: int) -> dict[str, object]:
    settings = Settings(top=stocks, lags=lags, window=window)
    estimate = estimate_seconds(build_panel(prices, settings), settings)
    taken = seconds(partial(analyze, prices, settings))
    shape = {"stocks": stocks, "largest lag": lags, "window": window}
    return {**shape, "seconds": f"{taken:.1f}", "estimate": f"{estimate:.0f}" if estimate else "not made"}


def run() -> None:
    prepare()
    prices = load_sample("sp500")
    print_table(_row(prices, *shape) for shape in SHAPES)
