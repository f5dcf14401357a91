"""Weights for a window's rows, so that a few wild days do not decide the whole regression."""

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.model.design import standard_units

WEIGHTINGS = {"equal": "All days alike", "volatility": "Wild days count less"}

_HALF_LIFE = 5  # rows
_LEAST_OF_MEDIAN = 0.2  # a floor on the variance, so that a run of holidays cannot take all the weight
_LEAST = 0.01  # another, for a window in which most rows are filled in
_WANDERING = 0.9  # the autocorrelation above which a series' shocks are its changes


def volatility_weights(values: Floats) -> Floats:
    """For each row, the weight of the equation that forecasts the next: one over the recent variance.

    That variance is an exponential mean, up to the row, of the series' mean squared standardized value.
    Series that wander as prices do are judged by their changes.
    """
    shocks = _standardized(values)
    if (shocks[1:] * shocks[:-1]).sum() > _WANDERING * (shocks**2).sum():
        changes = _standardized(np.diff(values, axis=0))
        shocks = np.vstack([changes[:1], changes])
    variance = pd.Series((shocks**2).mean(axis=1)).ewm(halflife=_HALF_LIFE).mean().to_numpy()
    return 1 / variance.clip(min=max(_LEAST_OF_MEDIAN * float(np.median(variance)), _LEAST))


def _standardized(values: Floats) -> Floats:
    units = standard_units(values)
    return (values - units.mean) / units.scale
