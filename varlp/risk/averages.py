"""Averages of [row, stock] arrays that skip missing values. None of them looks at a later row."""

import numpy as np
import pandas as pd

from varlp.arrays import Floats


def rolling_count(flags: np.ndarray, length: int) -> Floats:
    """How many of the last ``length`` rows are flagged, up to and including each row."""
    return _rolling_sum(flags.astype(float), length)


def rolling_mean(values: Floats, length: int) -> Floats:
    """The mean of the values that are known in the last ``length`` rows; NaN if there are none."""
    if length == 1:
        return values
    known = ~np.isnan(values)
    return divided(_rolling_sum(np.where(known, values, 0.0), length), rolling_count(known, length))


def leading_mean(values: Floats, length: int) -> Floats:
    """The mean of the known values in the ``length`` rows from each row on; NaN if the rows run out.

    This is an outcome, and the one average here that does look ahead.
    """
    means = np.full_like(values, np.nan)
    whole = rolling_mean(values, length)[length - 1 :]
    means[: len(whole)] = whole
    return means


def exponential_mean(values: Floats, span: float) -> Floats:
    """The mean with weights that decay by ``1 - 2 / (span + 1)`` a row."""
    return pd.DataFrame(values).ewm(span=span).mean().to_numpy()


def across_stocks(values: Floats) -> Floats:
    """Each row's mean over the stocks that have a value, as [row, 1]; NaN if none has."""
    known = ~np.isnan(values)
    return divided(np.where(known, values, 0.0).sum(axis=1), known.sum(axis=1))[:, None]


def lagged(values: np.ndarray, first: float = np.nan) -> np.ndarray:
    """The values one row later, with one more row: row t holds what was known before day t."""
    return np.vstack([np.full_like(values[:1], first), values])


def divided(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _rolling_sum(values: Floats, length: int) -> Floats:
    sums = values.cumsum(axis=0)
    sums[length:] = sums[length:] - sums[:-length]
    return sums
