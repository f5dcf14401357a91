"""Every method's forecasts along a backtest's walk, each with the model that did best just before."""

from collections.abc import Mapping, Sequence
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

Model = tuple[str, str]  # a method, and what it is given


@dataclass(frozen=True, eq=False)
class MethodForecasts:
    """What the walk gave."""

    forecasts: dict[str, Floats]  # by method, as [scored row, series]
    choices: pd.DataFrame  # each refit's row, method, lags and penalty; "no edges" is 0 and infinity
    fallbacks: int


def walk_methods(tuner: Tuner, settings: Settings, levels: bool, progress: Progress) -> MethodForecasts:
    """Own history and the market with no edges; each estimator's edges; and the LP's on top of the market."""
    given = str(settings.given)
    models = {method: (method, given) for method in ESTIMATORS} | {"market_lp": ("lp", "market")}
    first_report, report = portions(progress, [1, 5 * sum(settings.lag_orders)])
    requests = {each: (_estimator(settings, ("lp", each), 1), NO_EDGES) for each in ("own", "market", given)}
    no_edges, fallbacks = rolling_forecasts(
        requests, tuner.walk, tuner.values, tuner.workers, first_report, "Walking the baselines forward"
    )
    best, failed = _best_curves(
        tuner, list(dict.fromkeys(models.values())), settings, levels, no_edges, report
    )

    unscored = tuner.decisions[0].served.start - tuner.walk.rows.start
    forecasts = {each: no_edges[each][unscored:] for each in ("own", "market")}
    choices = []
    for method, model in models.items():
        by_refit = [Tuning([curve], settings.rule) for curve in best[model]]
        forecasts[method] = np.vstack([tuning.best.forecasts[tuning.position] for tuning in by_refit])
        for decision, tuning in zip(tuner.decisions, by_refit, strict=True):
            lags = tuning.best.estimator.lags if np.isfinite(tuning.penalty) else 0
            choices.append((decision.served.start, method, lags, tuning.penalty))
    columns = ["row", "method", "lags", "penalty"]
    return MethodForecasts(forecasts, pd.DataFrame(choices, columns=columns), fallbacks + failed)


def _estimator(settings: Settings, model: Model, lags: int) -> Estimator:
    method, given = model
    return replace(settings, given=given).estimator(method, lags, settings.memory or ())


def _best_curves(
    tuner: Tuner,
    models: Sequence[Model],
    settings: Settings,
    levels: bool,
    no_edges: Mapping[str, Floats],
    progress: Progress,
) -> tuple[dict[Model, list[Curve]], int]:
    """For each model and refit, the curve of the best lag order; and the solver's fallbacks.

    Curves carry their forecasts, so to save memory the lag orders go one by one and only the best is kept.
    """
    window = tuner.values[: tuner.walk.rows.start]
    best: dict[Model, list[Curve]] = {}
    fallbacks = 0
    for lags, report in zip(settings.lag_orders, portions(progress, settings.lag_orders), strict=True):
        grids = [backtest_grid(_estimator(settings, model, lags), window, levels) for model in models]
        found = tuner.curves(grids, report, f"Walking forward at lag {lags}", no_edges)
        for model, curves in zip(models, found, strict=True):
            fallbacks += max(curve.fallbacks for curve in curves)
            best[model] = [Tuning(pair).best for pair in zip(best.get(model, curves), curves, strict=True)]
    return best, fallbacks
