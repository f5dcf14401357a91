"""The plain forecasts that a model has to beat."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.rolling import blocks
from varlp.forecasting.split import Split
from varlp.model.autoregression import Autoregression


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


def baseline_forecasts(split: Split, lag_orders: tuple[int, ...]) -> dict[str, Floats]:
    """Each baseline's forecasts of the test rows. The autoregression's order is tuned as the models' is."""
    values, tested, tuned = split.values, split.test_rows, split.validation_rows

    def validation_error(lags: int) -> float:
        return float(np.linalg.norm(_own_ar(split, lags, tuned) - values[tuned], axis=1).mean())

    return {
        "no_change": np.array([split.no_change(row) for row in tested]),
        "window_mean": np.array([values[row - split.spans.window : row].mean(axis=0) for row in tested]),
        "own_ar": _own_ar(split, min(lag_orders, key=validation_error), tested),
    }


def no_change_error(split: Split, rows: range) -> float:
    """The mean error of "no change" over ``rows``."""
    return float(np.mean([np.linalg.norm(split.values[row] - split.no_change(row)) for row in rows]))


def _own_ar(split: Split, lags: int, rows: range) -> Floats:
    values, window = split.values, split.spans.window
    return np.vstack(
        [
            Autoregression.fit(values[run.start - window : run.start], lags).predict(
                values[run.start - lags : run.stop - 1]
            )
            for run in blocks(rows, split.spans.every)
        ]
    )
