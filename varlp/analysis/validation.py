"""How ``analyze`` tunes each method on the validation rows, and scores it on the test rows."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from varlp.analysis.panel import Panel
from varlp.analysis.settings import Settings
from varlp.forecasting.baselines import baseline_forecasts
from varlp.forecasting.comparison import Comparison
from varlp.forecasting.curves import Curve, Tuning, next_lag_order
from varlp.forecasting.grids import NO_EDGES, penalty_grid
from varlp.forecasting.rolling import rolling_forecasts
from varlp.forecasting.tuning import Tuner
from varlp.model.estimators import ESTIMATORS
from varlp.parallel import Workers
from varlp.progress import Progress, portion

_MANY_PREDICTORS = 300  # stocks × lags, above which trying every lag order takes too long


def tune_methods(panel: Panel, settings: Settings, workers: Workers, progress: Progress) -> dict[str, Tuning]:
    """Each method's lag order and penalty."""
    tuner = Tuner.once(panel.walk(panel.validation_rows), panel.values, workers)
    window = panel.window_before(panel.test_rows.start).to_numpy()
    curves: dict[str, dict[int, Curve]] = {method: {} for method in ESTIMATORS}
    effort = len(ESTIMATORS) * sum(settings.lag_orders)
    done = 0.0
    while models := _next_models(curves, settings, window.shape[1]):
        estimators = [settings.estimator(method, lags, panel.memory) for lags, method in models]
        grids = [penalty_grid(estimator, window, panel.levels) for estimator in estimators]
        share = sum(lags for lags, _ in models) / effort
        found = tuner.curves(grids, portion(progress, done, done + share), "Choosing lags and penalties")
        done += share
        for (lags, method), (curve,) in zip(models, found, strict=True):
            curves[method][lags] = curve
    return {
        method: Tuning([by_lags[lags] for lags in sorted(by_lags)], settings.rule)
        for method, by_lags in curves.items()
    }


def _next_models(
    curves: Mapping[str, Mapping[int, Curve]], settings: Settings, series: int
) -> list[tuple[int, str]]:
    """The lag orders and methods to try next: all at once, unless it may pay to skip some."""
    orders = settings.lag_orders
    listed = isinstance(settings.lags, Collection)  # a list asks for each of its orders
    may_skip = not listed and orders[-1] * series > _MANY_PREDICTORS
    models = []
    for method, tried in curves.items():
        wanted = [lags for lags in orders if lags not in tried]
        if may_skip and ESTIMATORS[method].sparse:
            following = next_lag_order({lags: curve.least for lags, curve in tried.items()}, orders)
            wanted = [following] if following else []
        models += [(lags, method) for lags in wanted]
    return sorted(models, key=lambda model: model[0])


def score_methods(
    panel: Panel, settings: Settings, tunings: Mapping[str, Tuning], workers: Workers, progress: Progress
) -> tuple[Comparison, int]:
    """The tuned methods and the baselines on the test rows, and the solver's fallbacks there."""
    requests = {method: (each.estimator, np.array([each.penalty])) for method, each in tunings.items()}
    lp = tunings["lp"].estimator
    if lp.given != "nothing":  # what the edges must add to is then a baseline too
        requests |= {given: (replace(lp, lags=1, given=given), NO_EDGES) for given in ("own", "market")}
    walk = panel.walk(panel.test_rows)
    made, fallbacks = rolling_forecasts(requests, walk, panel.values, workers, progress, "Testing the models")
    tuned = {method: made[method] for method in tunings}
    forecasts = tuned | baseline_forecasts(panel, settings.lag_orders) | made
    actual = panel.uncentred.iloc[panel.test_rows]
    labelled = {
        name: pd.DataFrame(rows, actual.index, actual.columns) + panel.centre
        for name, rows in forecasts.items()
    }
    return Comparison(actual, labelled), fallbacks
