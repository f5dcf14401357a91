"""One training window as a regression: the ``Design`` interface, and the paper's own design."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from varlp.arrays import Floats
from varlp.model.regression import (
    PartialledOut,
    Projection,
    Regression,
    TermColumns,
    from_others,
    weight_rows,
    weighted_mean,
)
from varlp.solvers.paths import Adjustment, Path

CONVENTIONS = ("standardized", "paper")
ANCHORS = ("zero", "random-walk")  # what a penalty shrinks the coefficients toward


class Solvers(NamedTuple):
    """A method's solver for each kind of regression. A design calls the one that it needs."""

    shared: Callable[[Regression, Floats, Floats | None], Path]
    each: Callable[[PartialledOut, Floats], Path]


class Scaling(Protocol):
    """The way back from solved weights to the data's units. It is small, so a fit keeps it."""

    def restore(self, weights: Floats) -> tuple[Floats, Floats]:
        """The coefficients and the intercept of the VAR with these weights [lag, source, target]."""

    def forecasts(self, weights: Floats, values: Floats, count: int) -> Floats:
        """The forecast made after each of the last ``count`` rows of ``values``: [penalty, row, series].

        ``weights`` are [penalty, predictor, target].
        """


class Design(ABC):
    """A window that is ready to be solved, by any method and at any penalties."""

    predictors: Floats  # [row, predictor]
    scaling: Scaling

    @abstractmethod
    def solve(self, solvers: Solvers, penalties: Floats) -> Path:
        """The weights as [penalty, predictor, target]."""

    @abstractmethod
    def solve_shifted(self, solvers: Solvers, penalties: Floats, shift: int) -> Path:
        """The same with the sources shifted circularly by ``shift`` rows. A target's own past stays put."""

    @property
    def without_market(self) -> "Design":
        """This design less the market's terms, if it has them. That is far cheaper than a new one."""
        return self

    def forecast(self, solvers: Solvers, penalties: Floats, values: Floats, count: int) -> Path:
        """As ``Scaling.forecasts``, at each penalty. An infinite one must come first, and means no edges."""
        finite = penalties[np.isfinite(penalties)]
        paths = [self.solve(solvers, finite)] if len(finite) else []
        if len(finite) < len(penalties):
            no_edges = np.zeros((len(penalties) - len(finite), self.predictors.shape[1], values.shape[1]))
            paths.insert(0, Path(no_edges))
        forecasts = [self.scaling.forecasts(path.values, values, count) for path in paths]
        return Path(np.concatenate(forecasts), paths[-1].fallbacks)


class Units(NamedTuple):
    """A column in solved units is ``(column - mean) / scale``."""

    mean: Floats
    scale: Floats


@dataclass(frozen=True)
class PlainScaling:
    """The ``Scaling`` of a ``PlainDesign``."""

    predictors: Units
    targets: Units
    of_changes: bool  # whether the targets are changes, so that each series also follows its last value

    def restore(self, weights: Floats) -> tuple[Floats, Floats]:
        slopes = weights / self.predictors.scale.reshape(len(weights), -1, 1) * self.targets.scale
        intercept = self.targets.mean - self.predictors.mean @ np.vstack(list(slopes))
        slopes[0] += self.of_changes * np.eye(weights.shape[1])
        return slopes, intercept

    def forecasts(self, weights: Floats, values: Floats, count: int) -> Floats:
        return self.to_data(self.recent(values, count) @ weights, values[-count:])

    def recent(self, values: Floats, count: int) -> Floats:
        """The predictors after each of the last ``count`` rows of ``values``, in solved units."""
        lags = len(self.predictors.mean) // values.shape[1]
        stacked = stack_lags(values[len(values) - count - lags + 1 :], lags)
        return (stacked - self.predictors.mean) / self.predictors.scale

    def to_data(self, solved: Floats, last: Floats) -> Floats:
        """A forecast in solved units, made after the row ``last``, in the data's units."""
        return self.of_changes * last + self.targets.mean + self.targets.scale * solved


@dataclass(frozen=True)
class PlainDesign(Regression, Design):
    """The paper's model: each series on the lags of all, its own included, with every weight penalised."""

    scaling: PlainScaling

    def solve(self, solvers: Solvers, penalties: Floats) -> Path:
        return solvers.shared(self, penalties, None)

    def solve_shifted(self, solvers: Solvers, penalties: Floats, shift: int) -> Path:
        # Each lag appears twice: a target may use the others' shifted copies, and its own originals.
        rows, series = self.targets.shape
        shifted = np.roll(self.predictors, shift, axis=0)
        within, own_cross = self.moments()
        across = shifted.T @ self.predictors / rows
        others = from_others(series, len(within) // series)
        allowed = np.hstack([others, ~others]).astype(float)
        no_terms = TermColumns(np.zeros((0, series, rows)), np.zeros((1, rows)))
        problem = PartialledOut(
            np.hstack([shifted, self.predictors]),
            self.targets,
            Projection(no_terms, np.zeros((series, 1, 1)), np.zeros((series, 1))),
            np.block([[within, across], [across.T, within]]),
            (np.hstack([self.targets.T @ shifted / rows, own_cross.T]) * allowed).T,
            Adjustment(np.zeros((series, 1, 2 * len(within))), allowed),
        )
        path = solvers.each(problem, penalties)
        return Path(np.add(*np.split(path.values, 2, axis=1)), path.fallbacks)

    def forecast(self, solvers: Solvers, penalties: Floats, values: Floats, count: int) -> Path:
        if np.isinf(penalties).any():
            return super().forecast(solvers, penalties, values, count)
        # A method may find these few rows' forecasts without writing out all of its weights.
        recent = self.latest if count == 1 else self.scaling.recent(values, count)
        path = solvers.shared(self, penalties, recent)
        solved = path.values.reshape(len(penalties), count, -1)
        return Path(self.scaling.to_data(solved, values[-count:]), path.fallbacks)


def build_design(
    values: Floats,
    lags: int,
    convention: str,
    toward: str,
    horizon: int = 1,
    row_weights: Floats | None = None,
) -> PlainDesign:
    """The regression of each of the ``outcomes`` of ``values`` on the ``lags`` rows before it.

    ``row_weights`` has, for each row of ``values``, the weight of the equation that forecasts from it.
    """
    values = np.ascontiguousarray(values)  # sums round differently in another memory order
    stacked = stack_lags(values, lags)
    targets = outcomes(values, lags, horizon, toward)
    used = None if row_weights is None else row_weights[lags - 1 : -horizon]
    units = [
        standard_units(columns, used) if convention == "standardized" else _original_units(columns)
        for columns in (stacked[:-horizon], targets)
    ]
    scaling = PlainScaling(units[0], units[1], toward == "random-walk")
    stacked = (stacked - scaling.predictors.mean) / scaling.predictors.scale
    targets = (targets - scaling.targets.mean) / scaling.targets.scale
    return PlainDesign(
        predictors=weight_rows(stacked[:-horizon], used),
        targets=weight_rows(targets, used),
        latest=stacked[-1],
        latest_weight=1.0 if row_weights is None else row_weights[-1],
        scaling=scaling,
    )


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
    np.cumsum(values - values[0], axis=0, out=sums[1:])  # less the first row, to limit rounding
    return (sums[length:] - sums[:-length]) / length + values[0]


def outcomes(values: Floats, order: int, horizon: int, toward: str) -> Floats:
    """What is forecast after each row from the ``order``-th on: the mean of the next ``horizon`` rows.

    Toward the random walk, it is that mean less the row's own value.
    """
    means = trailing_means(values[order:], horizon)
    return means - values[order - 1 : -horizon] if toward == "random-walk" else means


def standard_units(columns: Floats, row_weights: Floats | None = None, scaled: bool = True) -> Units:
    """Each column's mean and, if it is to be ``scaled``, its root mean square once centred and weighted.

    A column that varies by rounding alone counts as constant: scaling it up would turn that into a signal.
    """
    mean = weighted_mean(columns, row_weights)
    centred = weight_rows(columns - mean, row_weights)
    deviation = np.sqrt(np.square(centred, out=centred).mean(axis=0))
    constant = deviation <= 1e-12 * np.abs(mean)
    scale = np.where(constant, np.abs(mean), deviation)
    return Units(np.where(constant, columns[0], mean), np.where(scaled & (scale > 0), scale, 1.0))


def _original_units(columns: Floats) -> Units:
    return Units(np.zeros(columns.shape[1]), np.ones(columns.shape[1]))
