"""Whole analyses and replays: time, memory, threads, and what the short cuts change."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks import peers
from benchmarks.measuring import in_fresh_process, medians, print_table, seconds
from varlp import LPVAR, Settings, analyze, load_sample
from varlp.analysis.pipeline import Analysis
from varlp.forecasting.grids import penalty_grid
from varlp.forecasting.tuning import Tuner
from varlp.model.design import CONVENTIONS, build_design
from varlp.networks.granger.evidence import calibrate
from varlp.parallel import Workers, core_count, single_threaded_blas
from varlp.studies.replay import replay

SETUP = """
from varlp import *
from varlp.solvers.paths import prepare
prepare()
prices = load_sample({sample!r})
"""
_LINPROG_SAMPLE = 5  # random (day, target) pairs at each lag order, each over the whole grid


def _alone(sample: str, settings: str) -> tuple[float, float]:
    return in_fresh_process(
        SETUP.format(sample=sample), f"assert not analyze(prices, Settings({settings})).fallbacks"
    )


def _by_linprog(result: Analysis) -> float:
    """The seconds that ``linprog`` would take for the LP's validation alone, on one thread."""
    panel, random, total = result.panel, np.random.default_rng(0), 0.0
    for lags, errors in result.tunings["lp"].errors.items():
        for row in random.choice(panel.validation_rows, _LINPROG_SAMPLE):
            gram, cross = build_design(
                panel.window_before(row).to_numpy(), lags, "standardized", "zero"
            ).moments()
            solve = partial(
                peers.linprog_each, gram, random.permutation(cross.T)[0], errors.dropna().index.to_numpy()
            )
            with single_threaded_blas:
                total += seconds(solve) * panel.spans.validation * cross.shape[1] / _LINPROG_SAMPLE
    return total


def _two_threads(result: Analysis) -> float:
    panel = result.panel

    def validate(threads: int) -> None:
        grids = [penalty_grid(LPVAR(lags), panel.values, levels=True) for lags in result.settings.lag_orders]
        Tuner.once(panel.walk(panel.validation_rows), panel.values, Workers(threads)).curves(grids)

    times = medians({threads: partial(validate, threads) for threads in (1, 2)}, rounds=7)
    return times[1] / times[2]


def _choices(settings: Settings) -> list[dict[str, float]]:
    """The LP's and the lasso's choices, for three series and three end dates."""
    prices = load_sample()
    return [
        choice
        for year in (2005, 2006, 2007)
        for series in ("prices", "returns", "volatility")
        for method, choice in analyze(
            prices.between(end=f"{year}-12-31"), replace(settings, series=series)
        ).selected.items()
        if method != "ridge"
    ]


def _unchanged(short: list[dict[str, float]], full: list[dict[str, float]]) -> str:
    return f"{sum(one == other for one, other in zip(short, full, strict=True))} of {len(full)}"


def _unchanged_by_early_stops() -> str:
    small = Settings(top=30, lags=2, window=100, validation=30, test=2)
    with patch("varlp.forecasting.grids._LARGE", 0):  # stop as early as the largest problems do
        short = _choices(small)
    with patch("varlp.forecasting.tuning.Stopping.reached", lambda self, means: False):
        return _unchanged(short, _choices(small))


def _unchanged_by_skipped_lags() -> str:
    many = Settings(top=26, lags=12, window=100, validation=30, test=2)
    return _unchanged(_choices(many), _choices(replace(many, lags=list(range(1, 13)))))


def _figures() -> Iterator[tuple[str, str]]:
    result = analyze(prices := load_sample())
    times = medians(
        {
            "all": partial(analyze, prices),
            "lags": partial(analyze, prices, Settings(lags=12)),
            "evidence": partial(calibrate, result.fits["lp"], True, 0),
        }
    )
    yield "Default analysis", f"{times['all']:.1f} s, {_alone('sp100', '')[1]:.0f} MB"
    yield "Of that, the evidence", f"{times['evidence']:.2f} s"
    yield "With lags up to 12", f"{times['lags'] / times['all']:.1f}× as long"
    slow = _by_linprog(result) / core_count()
    yield (
        "Its LP validation alone by linprog, on all cores",
        f"{slow:,.0f} s, or {slow / times['all']:,.0f}× the analysis",
    )
    yield "Rolling validation, two threads against one", f"{_two_threads(result):.2f}×"
    short, long = _alone("sp100", "validation=30"), _alone("sp100", "validation=300")
    yield (
        "Ten times the validation days",
        f"{long[0] / short[0]:.1f}× the time, {long[1] / short[1]:.2f}× the memory",
    )
    taken, peak = _alone("sp500", "series='returns', top=452, lags=1")
    yield "452 stocks, returns, lag 1", f"{taken:.0f} s, {peak:.0f} MB"
    yield "Choices that stopping early leaves unchanged", _unchanged_by_early_stops()
    yield "Choices that skipping lag orders leaves unchanged", _unchanged_by_skipped_lags()
    for convention in CONVENTIONS:
        steps = replay(load_sample(raw=True), [convention])
        yield f"Table 14, {convention} convention", f"{seconds(partial(list, steps)):.0f} s"


def run() -> None:
    print_table({"measure": measure, "result": result} for measure, result in _figures())
