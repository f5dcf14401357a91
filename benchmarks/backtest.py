"""The walk-forward test on simulated volatility, beside the default analysis and scikit-learn."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.linear_model import lasso_path

from benchmarks.measuring import in_fresh_process, medians, print_table
from testbed.processes import ranged_prices
from varlp import LassoVAR, Settings, analyze, backtest, load_sample, series
from varlp.arrays import Floats
from varlp.forecasting.rolling import forecast_paths
from varlp.forecasting.walk import Walk
from varlp.model.given import Terms
from varlp.parallel import Workers, single_threaded_blas

YEAR, MEMORY = 252, (1, 5, 22)
PENALTIES = np.geomspace(0.3, 0.01, 14)
SETUP = """
from testbed.processes import ranged_prices
from varlp import Settings, backtest
from varlp.solvers.paths import prepare
prepare()
prices = ranged_prices({rows}, 500)
"""
LARGE = "assert not backtest(prices, Settings(series='daily-volatility', lags=1, top=500)).fallbacks"


def _ours(walk: Walk, values: Floats) -> Floats:
    requests = {refit: [(LassoVAR(given="own", memory=MEMORY), PENALTIES)] for refit in walk.refits}
    return np.hstack([path.values for (path,) in forecast_paths(requests, values, Workers(1))])


def _by_scikit_learn(walk: Walk, values: Floats) -> Floats:
    """The same forecasts, from one projection and one ``lasso_path`` a target, given its Gram matrix."""
    window, order = walk.rows.start, MEMORY[-1]
    made = np.full((len(PENALTIES), *values.shape), np.nan)
    for refit in walk.refits:
        seen, fitted = values[refit.rows.start - window : refit.rows.stop - 1], window - order
        for target, own in enumerate(Terms(MEMORY, False, order).of(seen).stacked()):
            terms = np.column_stack([np.ones(own.shape[1]), own.T])
            inverse, others = np.linalg.pinv(terms[:fitted]), np.delete(seen[order - 1 :], target, axis=1)
            left, outcomes = others - terms @ (inverse @ others[:fitted]), seen[order:window, target]
            left, plain = left / left[:fitted].std(axis=0), terms @ (inverse @ outcomes)
            size = (residuals := outcomes - plain[:fitted]).std()
            _, weights, _ = lasso_path(left[:fitted], residuals / size, alphas=PENALTIES, precompute=True)
            made[:, refit.rows, target] = plain[fitted:] + size * (left[fitted:] @ weights).T
    return made[:, window:]


def _figures() -> Iterator[tuple[str, str]]:
    sample, prices = load_sample(), ranged_prices(9 * YEAR, 50)
    analyze(sample)
    works = {"default": partial(analyze, sample)} | {
        f"{lags}": partial(backtest, prices, Settings(series="daily-volatility", lags=lags))
        for lags in (1, 3)
    }
    times = medians(works | {"analysis": partial(analyze, prices, Settings(series="daily-volatility"))})

    def cost(taken: float) -> str:
        return f"{taken:.1f} s, {taken / times['default']:.1f}× the default analysis"

    yield "50 stocks × 9 years, lag 1, all methods", cost(times["1"])
    yield "The same, lags 1 to 3", cost(times["3"])
    yield "`analyze` on the same data", cost(times["analysis"])

    values = series(prices, "daily-volatility").to_numpy()
    walk = Walk.over(range(1000, len(values)), window=1000, every=20)
    ours, theirs = partial(_ours, walk, values), partial(_by_scikit_learn, walk, values)
    with single_threaded_blas:
        gap = np.nanmax(np.abs(ours() - theirs()))
        lasso = medians({"ours": ours, "theirs": theirs}, rounds=3)
    yield (
        "Its lasso at 14 penalties, against `lasso_path`, on one thread",
        f"{lasso['theirs'] / lasso['ours']:.0f}× as fast; forecasts agree to {gap:.0e}",
    )
    for years in (7, 10, 13):
        taken, peak = in_fresh_process(SETUP.format(rows=years * YEAR), LARGE)
        each = 1000 * taken / (years * YEAR - min(1000, 0.45 * years * YEAR))
        yield (
            f"500 stocks × {years} years, lag 1",
            f"{cost(taken)}, {peak:,.0f} MB; {each:.0f} ms a row walked",
        )


def run() -> None:
    print_table({"measure": measure, "result": result} for measure, result in _figures())
