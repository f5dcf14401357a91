"""The whole analysis: choose stocks, tune on validation rows, score on test rows, draw the network."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.analysis.panel import Panel, build_panel
from varlp.analysis.settings import Settings
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.forecasting.baselines import baseline_forecasts
from varlp.forecasting.comparison import Comparison
from varlp.forecasting.grids import Grid, penalty_grid
from varlp.forecasting.methods import name_of
from varlp.forecasting.rolling import rolling_forecasts
from varlp.forecasting.tuning import Tuning, choose, validation_curve
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.model.fit import Fit
from varlp.model.inputs import check_shape
from varlp.networks.evidence import calibrate
from varlp.networks.granger import Network, whole_network
from varlp.networks.stability import stability
from varlp.parallel import Workers
from varlp.progress import Progress, portion, portions, silent
from varlp.solvers.paths import prepare


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that ``analyze`` found. Methods are keyed ``lp``, ``lasso`` and ``ridge``."""

    settings: Settings
    source: str
    notes: tuple[Note, ...]  # on the prices, and on the stocks that were left out
    panel: Panel
    tunings: Mapping[str, Tuning]
    comparison: Comparison
    fits: Mapping[str, Fit]  # each method's chosen model, on the latest window
    network: Network  # of the LP's fit, at the settings' threshold
    fallbacks: int  # solves that failed the optimality check and were done by SciPy instead

    @property
    def stocks(self) -> list[str]:
        return list(self.panel.frame.columns)

    @property
    def selected(self) -> dict[str, dict[str, float]]:
        """Each method's chosen ``lags`` and ``penalty``."""
        chosen = {method: tuning.estimator for method, tuning in self.tunings.items()}
        return {method: {"lags": model.lags, "penalty": model.penalty} for method, model in chosen.items()}

    @property
    def test_error(self) -> dict[str, float]:
        """The mean error on the test rows, of each method and baseline."""
        return self.comparison.errors.mean().to_dict()

    def __repr__(self) -> str:
        errors = ", ".join(f"{method} {error:.4g}" for method, error in self.test_error.items())
        return (
            f"<Analysis of {len(self.stocks)} stocks: {len(self.network.edges)} edges; test error {errors}>"
        )


def analyze(
    prices: Prices | pd.DataFrame,
    settings: Settings | None = None,
    *,
    progress: Progress | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Analysis:
    """Tune, test and fit the LP-VAR, lasso and ridge, and measure the LP's network against chance.

    Rolling windows run on ``threads`` local threads (one a core by default), or at a Dask ``scheduler``.
    """
    prices, settings, progress = (
        _as_prices(prices),
        Settings() if settings is None else settings,
        progress or silent,
    )
    if not isinstance(settings, Settings):
        raise VarlpError(
            f"The settings are a {type(settings).__name__}; give Settings, such as Settings(top=20)."
        )
    workers, local = Workers(threads, scheduler), Workers(threads)
    panel = build_panel(prices, settings)
    check_shape(panel.spans.window, panel.frame.shape[1], settings.lag_orders[-1])
    prepare(progress)

    tunings, forecasts, fits, fallbacks = {}, {}, {}, 0
    reports = portions(portion(progress, 0.0, 0.88), [each.cost for each in ESTIMATORS.values()])
    for method, report in zip(ESTIMATORS, reports, strict=True):
        tunings[method] = tuning = _tune(method, panel, settings, workers, portion(report, 0.0, 0.85))
        forecasts[method], failed = _test(
            method, tuning.estimator, panel, workers, portion(report, 0.85, 1.0)
        )
        fits[method] = tuning.estimator.fit(panel.window_before(len(panel.frame)))
        fallbacks += tuning.fallbacks + failed + fits[method].fallbacks
    forecasts |= baseline_forecasts(panel, settings.lag_orders)
    actual = panel.uncentred.iloc[panel.test_rows]
    labelled = {
        name: pd.DataFrame(rows, actual.index, actual.columns) + panel.centre
        for name, rows in forecasts.items()
    }

    evidence = calibrate(fits["lp"], panel.levels, settings.seed, local, portion(progress, 0.88, 0.98))
    shares = stability(fits["lp"], panel.frame, local, portion(progress, 0.98, 1.0))
    progress(1.0, "Done")
    return Analysis(
        settings=settings,
        source=prices.source,
        notes=(*prices.notes, *panel.notes),
        panel=panel,
        tunings=tunings,
        comparison=Comparison(actual, labelled),
        fits={method: fit.uncentred(panel.centre.to_numpy()) for method, fit in fits.items()},
        network=whole_network(fits["lp"], evidence, stability=shares).keep(settings.threshold),
        fallbacks=fallbacks,
    )


def _as_prices(prices: object) -> Prices:
    if isinstance(prices, pd.DataFrame):
        return Prices.from_frame(prices)
    if not isinstance(prices, Prices):
        raise VarlpError(f"Cannot analyze this {type(prices).__name__}; give Prices, such as load_sample().")
    return prices


def grid_for(method: str, panel: Panel, settings: Settings, lags: int) -> Grid:
    """The penalties to try. Standardized changes in prices are as weakly dependent as returns."""
    levels = panel.levels and (settings.toward == "zero" or settings.convention == "paper")
    window = panel.window_before(panel.test_rows.start).to_numpy()
    return penalty_grid(method, settings.convention, window, lags, levels=levels)


def _tune(method: str, panel: Panel, settings: Settings, workers: Workers, progress: Progress) -> Tuning:
    rows, window, curves = panel.validation_rows, panel.spans.window, []
    for lags, report in zip(settings.lag_orders, portions(progress, settings.lag_orders), strict=True):
        estimator = ESTIMATORS[method](lags, convention=settings.convention, toward=settings.toward)
        grid = grid_for(method, panel, settings, lags)
        message = f"Validating {name_of(method)} at lag {lags}"
        curves.append(validation_curve(estimator, grid, panel.values, rows, window, workers, report, message))
    return choose(curves, settings.rule)


def _test(
    method: str, estimator: Estimator, panel: Panel, workers: Workers, progress: Progress
) -> tuple[np.ndarray, int]:
    """The forecasts of the test rows, and the number of fallbacks among them."""
    penalty, message = np.array([estimator.penalty]), f"Testing {name_of(method)}"
    rows, window = panel.test_rows, panel.spans.window
    paths = list(
        rolling_forecasts(estimator, penalty, panel.values, rows, window, workers, progress, message)
    )
    return np.vstack([path.values for path in paths]), sum(path.fallbacks for path in paths)
