"""How the cost of an analysis grows, and how well its progress foretells the time left."""

import time

from benchmarks.measuring import print_table
from varlp import Prices, Settings, analyze, load_sample
from varlp.progress import Pace
from varlp.solvers.paths import prepare

SHAPES = (
    *(Settings(top=stocks) for stocks in (50, 100, 200)),
    *(Settings(lags=lags) for lags in (6, 12)),
    *(Settings(window=window) for window in (200, 400)),
    Settings(series="returns", top=452, lags=1),
)
_MOMENTS = (0.25, 0.5, 0.75)  # of the run's time


def _row(prices: Prices, settings: Settings) -> dict[str, object]:
    pace, start, told = Pace(), time.monotonic(), []

    def progress(share: float, message: str) -> None:
        pace.note(share, message)
        told.append((time.monotonic() - start, pace.left if pace.steady else None))

    window = analyze(prices, settings, progress=progress).panel.spans.window
    taken = time.monotonic() - start
    samples = (next(each for each in told if each[0] >= moment * told[-1][0]) for moment in _MOMENTS)
    return {
        "series": settings.series,
        "stocks": settings.top,
        "largest lag": settings.lags,
        "window": window,
        "seconds": f"{taken:.1f}",
        "time left, told over true": ", ".join(f"{left / (taken - at):.1f}" for at, left in samples if left),
    }


def run() -> None:
    prepare()
    prices = load_sample("sp500")
    print_table(_row(prices, settings) for settings in SHAPES)
