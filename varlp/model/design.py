"""One training window as a regression, in the units in which it is solved."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats

CONVENTIONS = ("standardized", "paper")
ANCHORS = ("zero", "random-walk")  # what a penalty shrinks the coefficients toward


@dataclass(frozen=True)
class Units:
    """A column in solved units is ``(column - mean) / scale``."""

    mean: Floats
    scale: Floats


@dataclass(frozen=True)
class Scaling:
    """How solved weights [lag, source, target] become a VAR in the data's units."""

    predictors: Units
    targets: Units
    of_changes: bool  # whether the targets are changes, so that each series also follows its last value

    def restore(self, weights: Floats) -> tuple[Floats, Floats]:
        """The coefficients [lag, source, target] and the intercept."""
        slopes = weights / self.predictors.scale.reshape(len(weights), -1, 1) * self.targets.scale
        intercept = self.targets.mean - self.predictors.mean @ np.vstack(list(slopes))
        if self.of_changes:
            slopes[0] += np.eye(weights.shape[1])
        return slopes, intercept


@dataclass(frozen=True)
class Design:
    """A window's aligned rows. Predictor ``k * series + i`` is series i at lag k + 1."""

    predictors: Floats  # Z [row, predictor]
    targets: Floats  # Y [row, series]
    latest: Floats  # the predictors of the row after the window
    scaling: Scaling
    origin: Floats  # the window's last row if the targets are changes, else zeros

    def moments(self) -> tuple[Floats, Floats]:
        """The Gram matrix and the cross moments of least squares."""
        rows = len(self.predictors)
        return self.predictors.T @ self.predictors / rows, self.predictors.T @ self.targets / rows

    def to_forecast(self, solved: Floats) -> Floats:
        """``latest @ weights`` as a forecast in the data's units."""
        return self.origin + self.scaling.targets.mean + self.scaling.targets.scale * solved


def stack_lags(values: Floats, lags: int) -> Floats:
    """Each run of ``lags`` rows side by side, newest first: the augmented vectors of equation 2.4."""
    return np.hstack([values[lags - 1 - k : len(values) - k] for k in range(lags)])


def build_design(values: Floats, lags: int, convention: str, toward: str) -> Design:
    """The regression of each row of ``values``, or of its change, on the ``lags`` rows before it."""
    values = np.ascontiguousarray(values)  # sums round differently in another memory order
    stacked, targets, origin = stack_lags(values, lags), values[lags:], np.zeros(values.shape[1])
    if toward == "random-walk":
        targets, origin = targets - values[lags - 1 : -1], values[-1]
    units_of = _standard_units if convention == "standardized" else _given_units
    predictor_units, target_units = units_of(stacked[:-1]), units_of(targets)
    stacked = (stacked - predictor_units.mean) / predictor_units.scale
    targets = (targets - target_units.mean) / target_units.scale
    scaling = Scaling(predictor_units, target_units, toward == "random-walk")
    return Design(stacked[:-1], targets, stacked[-1], scaling, origin)


def _given_units(columns: Floats) -> Units:
    return Units(np.zeros(columns.shape[1]), np.ones(columns.shape[1]))


def _standard_units(columns: Floats) -> Units:
    """A column that varies by rounding alone is constant: scaling it up would make a signal of the noise."""
    mean, deviation = columns.mean(axis=0), columns.std(axis=0)
    constant = deviation <= 1e-12 * np.abs(mean)
    size = np.where(mean == 0, 1.0, np.abs(mean))
    return Units(np.where(constant, columns[0], mean), np.where(constant, size, deviation))
