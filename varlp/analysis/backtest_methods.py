"""Every method's forecasts along a backtest's walk, each with the model that did best just before."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varlp.analysis.settings import Settings
from varlp.arrays import Floats
from varlp.forecasting.curves import Curve, Tuning
from varlp.forecasting.grids import NO_EDGES, backtest_grid
from varlp.forecasting.rolling import rolling_forecasts
from varlp.forecasting.tuning import Tuner
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.progress import Progress, portions


@dataclass(frozen=True, eq=False)
class MethodForecasts:
    """What the walk gave."""

    forecasts: dict[str, Floats]  # by method, as [scored row, series]
    choices: pd.DataFrame  # each refit's row, method, lags and penalty; "no edges" is 0 and infinity
    fallbacks: int


def walk_methods(tuner: Tuner, settings: Settings, levels: bool, progress: Progress) -> MethodForecasts:
    """Own history and the market with no edges; each estimator's edges; and the LP's on top of the market."""
    given = str(settings.given)
    methods_by_given = {"market": ["lp"], given: list(ESTIMATORS)}
    efforts = [sum(settings.lag_orders) * (1 + len(methods)) for methods in methods_by_given.values()]
    first_report, *reports = portions(progress, [2, *efforts])

    requests = {each: (_estimator(settings, "lp", 1, each), NO_EDGES) for each in ("own", "market", given)}
    no_edges, fallbacks = rolling_forecasts(
        requests, tuner.walk, tuner.values, tuner.workers, first_report, "Walking the baselines forward"
    )
    tunings = {}
    for (each, methods), report in zip(methods_by_given.items(), reports, strict=True):
        tunings[each], failed = _tune(
            tuner, methods, replace(settings, given=each), levels, no_edges[each], report
        )
        fallbacks += failed

    chosen = tunings[given] | {"market_lp": tunings["market"]["lp"]}
    unscored = tuner.decisions[0].served.start - tuner.walk.rows.start
    forecasts = {each: no_edges[each][unscored:] for each in ("own", "market")}
    choices = []
    for method, by_refit in chosen.items():
        forecasts[method] = np.vstack([tuning.best.forecasts[tuning.position] for tuning in by_refit])
        for decision, tuning in zip(tuner.decisions, by_refit, strict=True):
            lags = tuning.best.estimator.lags if np.isfinite(tuning.penalty) else 0
            choices.append((decision.served.start, method, lags, tuning.penalty))
    columns = ["row", "method", "lags", "penalty"]
    return MethodForecasts(forecasts, pd.DataFrame(choices, columns=columns), fallbacks)


def _estimator(settings: Settings, method: str, lags: int, given: str) -> Estimator:
    return replace(settings, given=given).estimator(method, lags, settings.memory or ())


def _tune(
    tuner: Tuner,
    methods: Sequence[str],
    settings: Settings,
    levels: bool,
    no_edges: Floats,
    progress: Progress,
) -> tuple[dict[str, list[Tuning]], int]:
    """Each method's choice at each refit, and the solver's fallbacks.

    Curves carry their forecasts, so to save memory the lag orders go one by one and only the best is kept.
    """
    window = tuner.values[: tuner.walk.rows.start]
    best: dict[str, list[Curve]] = {}
    fallbacks = 0
    for lags, report in zip(settings.lag_orders, portions(progress, settings.lag_orders), strict=True):
        estimators = [settings.estimator(method, lags, settings.memory or ()) for method in methods]
        grids = [backtest_grid(estimator, window, levels) for estimator in estimators]
        found = tuner.curves(grids, report, f"Walking forward at lag {lags}", no_edges)
        for method, curves in zip(methods, found, strict=True):
            fallbacks += max(curve.fallbacks for curve in curves)
            best[method] = [Tuning(pair).best for pair in zip(best.get(method, curves), curves, strict=True)]
    return {method: [Tuning([curve], settings.rule) for curve in best[method]] for method in best}, fallbacks
