"""The plain forecasts that a model has to beat."""

import numpy as np

from varlp.analysis.panel import Panel
from varlp.arrays import Floats
from varlp.model.autoregression import Autoregression

BASELINES = ("no_change", "window_mean", "own_ar")


def baseline_forecasts(panel: Panel, lag_orders: tuple[int, ...]) -> dict[str, Floats]:
    """Each baseline's forecasts of the test rows. The autoregression's order is tuned as the models' is."""
    values, tested, tuned = panel.values, panel.test_rows, panel.validation_rows

    def validation_error(lags: int) -> float:
        return float(np.linalg.norm(_own_ar(panel, lags, tuned) - values[tuned], axis=1).mean())

    return {
        "no_change": np.array([no_change(panel, row) for row in tested]),
        "window_mean": np.array([values[row - panel.spans.window : row].mean(axis=0) for row in tested]),
        "own_ar": _own_ar(panel, min(lag_orders, key=validation_error), tested),
    }


def no_change_error(panel: Panel, rows: range) -> float:
    """The mean error of "no change" over ``rows``."""
    return float(np.mean([np.linalg.norm(panel.values[row] - no_change(panel, row)) for row in rows]))


def no_change(panel: Panel, row: int) -> Floats:
    """The centred forecast of ``row`` if nothing changes.

    For returns that is a return of zero, an unchanged price. Repeating the last return would be a straw man.
    """
    return -panel.centre.to_numpy() if panel.series == "returns" else panel.values[row - 1]


def _own_ar(panel: Panel, lags: int, rows: range) -> Floats:
    values, no_shock = panel.values, np.zeros((1, panel.frame.shape[1]))
    windows = (values[row - panel.spans.window : row] for row in rows)
    return np.vstack([Autoregression.fit(window, lags).extend(window, no_shock) for window in windows])
