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

    def forecasts(self, weights: Floats, values: Floats, count: int) -> Floats:
        """From each of the last ``count`` rows of ``values``, the next forecast: [penalty, row, series].

        ``weights`` are [penalty, predictor, target].
        """
        lags = weights.shape[1] // weights.shape[2]
        recent = stack_lags(values[len(values) - count - lags + 1 :], lags)
        return self.to_data(
            (recent - self.predictors.mean) / self.predictors.scale @ weights, values[-count:]
        )

    def to_data(self, solved: Floats, last: Floats) -> Floats:
        """A forecast in solved units, made after the row ``last``, in the data's units."""
        return self.of_changes * last + self.targets.mean + self.targets.scale * solved


@dataclass(frozen=True)
class Design:
    """A window's aligned rows. Predictor ``k * series + i`` is series i at lag k + 1."""

    predictors: Floats  # Z [row, predictor]
    targets: Floats  # Y [row, series]
    latest: Floats  # the predictors of the row after the window
    scaling: Scaling

    def moments(self) -> tuple[Floats, Floats]:
        """The Gram matrix and the cross moments of least squares."""
        rows = len(self.predictors)
        return self.predictors.T @ self.predictors / rows, self.predictors.T @ self.targets / rows


def stack_lags(values: Floats, lags: int) -> Floats:
    """Each run of ``lags`` rows side by side, newest first: the augmented vectors of equation 2.4."""
    if not lags:
        return np.empty((len(values) + 1, 0))
    return np.hstack([values[lags - 1 - k : len(values) - k] for k in range(lags)])


def trailing_means(values: Floats, length: int) -> Floats:
    """The mean of each run of ``length`` rows."""
    if length == 1:
        return values
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values - values[0], axis=0, out=sums[1:])  # about the first row, to keep the digits
    return (sums[length:] - sums[:-length]) / length + values[0]


def outcomes(values: Floats, order: int, horizon: int, toward: str) -> Floats:
    """What follows each row from the ``order``-th on: the mean of the next ``horizon``, or its change."""
    means = trailing_means(values[order:], horizon)
    return means - values[order - 1 : -horizon] if toward == "random-walk" else means


def build_design(values: Floats, lags: int, convention: str, toward: str, horizon: int = 1) -> Design:
    """The regression of each of the ``outcomes`` of ``values`` on the ``lags`` rows before it."""
    values = np.ascontiguousarray(values)  # sums round differently in another memory order
    stacked, targets = stack_lags(values, lags), outcomes(values, lags, horizon, toward)
    units_of = standard_units if convention == "standardized" else given_units
    predictor_units, target_units = units_of(stacked[:-horizon]), units_of(targets)
    stacked = (stacked - predictor_units.mean) / predictor_units.scale
    targets = (targets - target_units.mean) / target_units.scale
    scaling = Scaling(predictor_units, target_units, toward == "random-walk")
    return Design(stacked[:-horizon], targets, stacked[-1], scaling)


def given_units(columns: Floats) -> Units:
    return Units(np.zeros(columns.shape[1]), np.ones(columns.shape[1]))


def standard_units(columns: Floats) -> Units:
    """A column that varies by rounding alone is constant: scaling it up would make a signal of the noise."""
    mean, deviation = columns.mean(axis=0), columns.std(axis=0)
    constant = deviation <= 1e-12 * np.abs(mean)
    size = np.where(mean == 0, 1.0, np.abs(mean))
    return Units(np.where(constant, columns[0], mean), np.where(constant, size, deviation))
