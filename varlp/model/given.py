"""A window in which edges must add to terms with no penalty: a series' own history, and the market's.

The terms are trailing means, so the whole is still a VAR, whose order is the longest of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import Units, outcomes, stack_lags, standard_units
from varlp.model.targetwise import SPENT, Columns, Projection, Targetwise, from_others, whitener

GIVEN = ("nothing", "own", "market")


@dataclass(frozen=True)
class Terms:
    """The trailing means of each target, over ``memory`` rows each; then those of the average of all."""

    memory: Sequence[int]
    market: bool

    def of(self, values: Floats, order: int) -> Columns:
        """The terms that each row from the ``order``-th on completes."""
        first, sums = values[0][:, None], np.zeros((values.shape[1], len(values) + 1))
        np.cumsum(values.T - first, axis=1, out=sums[:, 1:])  # about the first row, to keep the digits
        own = np.empty((values.shape[1], len(self.memory), len(values) - order + 1))
        for at, length in enumerate(self.memory):
            np.subtract(sums[:, order:], sums[:, order - length : -length], out=own[:, at])
        own *= 1 / np.array(self.memory)[:, None]
        own += first[:, None]
        return Columns(own, own.mean(axis=0) if self.market else np.empty((0, own.shape[2])))

    def spread(self, slopes: Floats, order: int) -> Floats:
        """Slopes [target, term] as the coefficients [lag, source, target] that they amount to."""
        series, lengths = len(slopes), np.array(self.memory)
        shares = (np.arange(order)[:, None] < lengths) / lengths  # [lag, mean]
        coefficients = (shares @ slopes[:, : len(lengths)].T)[:, None] * np.eye(series)
        if self.market:
            coefficients += (shares @ slopes[:, len(lengths) :].T)[:, None] / series
        return coefficients


@dataclass(frozen=True)
class GivenScaling:
    """How solved weights become forecasts and a VAR. The terms' slopes follow from the edges."""

    terms: Terms
    lags: int
    order: int
    of_changes: bool
    sources: Units
    target_means: Floats
    term_means: Floats  # [target, term]
    unit_edges: Floats  # [predictor, target]: the slope on a standardized source that a weight of 1 means
    slopes: Floats  # [target, term], with no edges
    overlap: Floats  # [target, term, predictor]: what a slope on a source takes from the terms' slopes

    def restore(self, weights: Floats) -> tuple[Floats, Floats]:
        """The coefficients [lag, source, target] and the intercept."""
        (edges,), (slopes,) = self._slopes(weights.reshape(1, -1, weights.shape[2]))
        coefficients = self.terms.spread(slopes, self.order)
        edges = edges / self.sources.scale[:, None]
        coefficients[: self.lags] += edges.reshape(weights.shape)
        coefficients[0] += self.of_changes * np.eye(len(slopes))
        explained = self.sources.mean @ edges + (slopes * self.term_means).sum(axis=1)
        return coefficients, self.target_means - explained

    def forecasts(self, weights: Floats, values: Floats, count: int) -> Floats:
        """As ``Scaling.forecasts``."""
        recent = values[len(values) - count - self.order + 1 :]
        edges, slopes = self._slopes(weights)
        sources = stack_lags(recent[self.order - self.lags :], self.lags)
        from_edges = (sources - self.sources.mean) / self.sources.scale @ edges
        terms = self.terms.of(recent, self.order).stacked() - self.term_means[:, :, None]
        from_terms = (slopes.transpose(1, 0, 2) @ terms).transpose(1, 2, 0)
        return self.of_changes * values[-count:] + self.target_means + from_terms + from_edges

    def _slopes(self, weights: Floats) -> tuple[Floats, Floats]:
        """The standardized sources' [penalty, predictor, target] and the terms' [penalty, target, term]."""
        edges = weights * self.unit_edges
        slopes = self.slopes - (self.overlap @ edges.transpose(2, 1, 0)).transpose(2, 0, 1)
        if self.terms.market:
            slopes[:] = slopes.mean(axis=1, keepdims=True)
        return edges, slopes


@dataclass(frozen=True)
class GivenDesign:
    """A window's regressions once the terms are projected out, and the way back."""

    problem: Targetwise
    scaling: GivenScaling
    standardize: bool

    @property
    def predictors(self) -> Floats:
        return self.problem.predictors

    def shifted(self, shift: int) -> Targetwise:
        """The regressions with the sources' rows turned round, against each target and its terms."""
        problem = self.problem
        turned, allowed = np.roll(problem.predictors, shift, axis=0), problem.adjust.scales != 0
        return Targetwise.of(turned, problem.targets, problem.projection, allowed, self.standardize)


def build_given(
    values: Floats, lags: int, order: int, terms: Terms, convention: str, toward: str, horizon: int
) -> GivenDesign:
    """The regression of each series on the others' lags, with its own terms projected out of both.

    It starts after ``order`` rows. With no lags only the terms are fitted, at a fraction of the cost.
    """
    values = np.ascontiguousarray(values)
    standardize, known = convention == "standardized", values[:-horizon]
    sources, targets = stack_lags(known[order - lags :], lags), outcomes(values, order, horizon, toward)
    source_units, target_means = standard_units(sources), targets.mean(axis=0)
    if not standardize:
        source_units = Units(source_units.mean, np.ones(sources.shape[1]))
    sources -= source_units.mean
    sources /= source_units.scale
    targets = targets - target_means

    given = terms.of(known, order)
    term_means, count = given.means(), len(terms.memory)
    given.own[...] -= term_means[:, :count, None]
    given.shared[...] -= term_means[0, count:, None]
    gram = given.gram()
    varies = np.einsum("tkk->tk", gram) > (1e-12 * term_means) ** 2  # by more than rounding
    gram *= varies[:, :, None] & varies[:, None, :]
    root = whitener(gram)
    loadings = root @ given.with_targets(targets)[:, :, None]

    variances = np.einsum("rt,rt->t", targets, targets) / len(targets)
    unexplained = variances - (loadings**2).sum(axis=(1, 2))
    left = unexplained > SPENT * variances + (1e-12 * target_means) ** 2  # else the terms explain it all
    sizes = np.sqrt(np.where(left & standardize, unexplained, 1.0))
    projection = Projection(given, root, loadings[:, :, 0] / sizes[:, None])
    allowed = from_others(values.shape[1], lags) & left[:, None]
    problem = Targetwise.of(sources, targets / sizes, projection, allowed, standardize)

    back = root.transpose(0, 2, 1)  # from loadings on the basis to slopes on the terms
    if terms.market:  # one set of slopes for all the series: fitted one by one, they forecast worse
        pooled = whitener(gram.mean(axis=0))
        back = pooled.T @ pooled @ gram @ back  # each target's part of them, which are then averaged
    scaling = GivenScaling(
        terms=terms,
        lags=lags,
        order=order,
        of_changes=toward == "random-walk",
        sources=source_units,
        target_means=target_means,
        term_means=term_means,
        unit_edges=problem.adjust.scales.T * sizes,
        slopes=(back @ loadings)[:, :, 0],
        overlap=back @ problem.adjust.factors,
    )
    return GivenDesign(problem, scaling, standardize)
