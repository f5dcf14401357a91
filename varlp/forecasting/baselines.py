"""The plain forecasts that a model has to beat. Each gives [row, series]."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.spans import Split
from varlp.forecasting.tuning import euclidean_error
from varlp.forecasting.walk import Refit, Walk
from varlp.model.autoregression import Autoregression
from varlp.model.design import trailing_means


@dataclass(frozen=True)
class Baseline:
    """How a baseline is shown."""

    label: str
    phrase: str  # inside a sentence
    colour: str


BASELINES = {
    "no_change": Baseline("No change", "“no change”", "#8A8F98"),
    "window_mean": Baseline("Window mean", "the window mean", "#A08563"),
    "own_ar": Baseline("Own autoregression", "each one’s own autoregression", "#CC79A7"),
    "own": Baseline("Own history", "own history", "#7D6FB0"),
    "market": Baseline("Own history and market", "own history with the market", "#C8553D"),
}


def no_change(values: Floats, rows: range, zero: Floats | None = None) -> Floats:
    """The row before each of ``rows``; or ``zero``, for series that are changes already.

    For returns, no change is an unchanged price. Repeating the last return would be a straw man.
    """
    last = values[rows.start - 1 : rows.stop - 1]
    return last if zero is None else np.where(np.isnan(last), np.nan, zero)


def window_mean(values: Floats, rows: range, window: int) -> Floats:
    """The mean of the ``window`` rows before each of ``rows``."""
    return trailing_means(values[rows.start - window : rows.stop - 1], window)


def own_autoregression(values: Floats, walk: Walk, lags: int) -> Floats:
    """Each series' forecasts from its own last ``lags`` rows, by least squares."""

    def forecast(refit: Refit, seen: Floats) -> Floats:
        window = len(refit.window)
        return Autoregression.fit(seen[:window], lags).predict(seen[window - lags :])

    return np.vstack(list(walk.run(forecast, values)))


def baseline_forecasts(split: Split, lag_orders: tuple[int, ...]) -> dict[str, Floats]:
    """Each baseline's forecasts of the test rows. The autoregression's order is tuned as the models' is."""
    values = split.values

    def validation_error(lags: int) -> float:
        forecasts = own_autoregression(values, split.walk(split.validation_rows), lags)
        return float(euclidean_error(forecasts, values[split.validation_rows]).mean())

    lags = min(lag_orders, key=validation_error)
    return {
        "no_change": no_change(values, split.test_rows, split.zero),
        "window_mean": window_mean(values, split.test_rows, split.spans.window),
        "own_ar": own_autoregression(values, split.walk(split.test_rows), lags),
    }


def no_change_error(split: Split, rows: range) -> float:
    """The mean error of "no change" over ``rows``."""
    return float(euclidean_error(no_change(split.values, rows, split.zero), split.values[rows]).mean())
