"""The design with unpenalised terms: a series' own history, and the market's. Edges explain what they leave.

The terms are trailing means, so the whole is still a VAR, whose order is the longest of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from varlp.arrays import Floats
from varlp.model.design import Design, Solvers, Units, outcomes, stack_lags, standard_units
from varlp.model.regression import (
    ROUNDING,
    Moments,
    PartialledOut,
    Projection,
    TermColumns,
    from_others,
    weight_rows,
    weighted_mean,
    whitener,
)
from varlp.solvers.paths import Path

_BATCH_CELLS = 50_000  # weights that are turned into forecasts together


class Given(NamedTuple):
    """One choice of ``given``: its unpenalised terms, and its wording."""

    label: str  # in a menu
    clause: str  # at the end of a model's description
    own: bool = False  # the target's own trailing means
    market: bool = False  # those of the average of all the series


GIVEN = {
    "nothing": Given("Nothing, as in the paper", ""),
    "own": Given("Own history", ", given own history", own=True),
    "market": Given("Own history and the market", ", given own history and the market", True, True),
}


@dataclass(frozen=True)
class Terms:
    """A target's trailing means over each length in ``memory`` and, with ``market``, the average series'."""

    memory: Sequence[int]
    market: bool
    order: int  # the rows that the whole model looks back

    def of(self, values: Floats) -> TermColumns:
        """The terms as they stand at each row from the ``order``-th on."""
        first = values[0][:, None]
        sums = np.zeros((values.shape[1], len(values) + 1))
        np.cumsum(values.T - first, axis=1, out=sums[:, 1:])  # less the first row, to limit rounding
        own = np.empty((len(self.memory), values.shape[1], len(values) - self.order + 1))
        for means, length in zip(own, self.memory, strict=True):
            np.subtract(sums[:, self.order :], sums[:, self.order - length : -length], out=means)
            means *= 1 / length
            means += first
        return TermColumns(own, own.mean(axis=1) if self.market else np.empty((0, own.shape[2])))

    def as_coefficients(self, slopes: Floats) -> Floats:
        """Slopes [target, term] as the VAR coefficients [lag, source, target] that they amount to."""
        series = len(slopes)
        lengths = np.array(self.memory)
        shares = (np.arange(self.order)[:, None] < lengths) / lengths  # [lag, mean]
        coefficients = (shares @ slopes[:, : len(lengths)].T)[:, None] * np.eye(series)
        if self.market:
            coefficients += (shares @ slopes[:, len(lengths) :].T)[:, None] / series
        return coefficients


@dataclass(frozen=True)
class GivenScaling:
    """The ``Scaling`` of a ``GivenDesign``. The terms' slopes are least squares on what the edges leave."""

    terms: Terms
    of_changes: bool
    sources: Units
    target_means: Floats
    term_means: Floats  # [target, term]
    unit_edges: Floats  # [predictor, target]: the slope on a standardized source that a weight of 1 means
    slopes: Floats  # [target, term, 1], with no edges
    source_loadings: Floats  # [target, basis, predictor]: on the orthonormal basis of the target's terms
    to_slopes: Floats  # [target, term, basis]: turns loadings into slopes on the terms

    def restore(self, weights: Floats) -> tuple[Floats, Floats]:
        edges = weights.reshape(self.unit_edges.shape) * self.unit_edges
        (slopes,) = self._slopes(self.source_loadings @ edges.T[:, :, None])
        coefficients = self.terms.as_coefficients(slopes)
        edges /= self.sources.scale[:, None]
        coefficients[: len(weights)] += edges.reshape(weights.shape)
        coefficients[0] += self.of_changes * np.eye(len(slopes))
        explained = self.sources.mean @ edges + (slopes * self.term_means).sum(axis=1)
        return coefficients, self.target_means - explained

    def forecasts(self, weights: Floats, values: Floats, count: int) -> Floats:
        lags = weights.shape[1] // weights.shape[2]
        recent = values[len(values) - count - self.terms.order + 1 :]
        sources = stack_lags(recent[self.terms.order - lags :], lags)
        standardized = (sources - self.sources.mean) / self.sources.scale
        from_edges, loadings = self._through_edges(weights, standardized)
        slopes = self._slopes(loadings)
        terms = self.terms.of(recent).stacked() - self.term_means[:, :, None]
        from_terms = (slopes.transpose(1, 0, 2) @ terms).transpose(1, 2, 0)
        return self.of_changes * values[-count:] + self.target_means + from_terms + from_edges

    def _through_edges(self, weights: Floats, sources: Floats) -> tuple[Floats, Floats]:
        """The edges' part of the forecasts [penalty, row, target], and its loadings [target, basis, penalty].

        The targets go in batches that fit the CPU's cache.
        """
        penalties, predictors, targets = weights.shape
        parts = np.empty((targets, penalties, len(sources)))
        loadings = np.empty((*self.source_loadings.shape[:2], penalties))
        size = max(1, _BATCH_CELLS // max(1, penalties * predictors))
        for batch in (slice(start, start + size) for start in range(0, targets, size)):
            edges = np.multiply(weights.transpose(2, 0, 1)[batch], self.unit_edges.T[batch, None], order="C")
            stacked = edges.reshape(len(edges) * penalties, predictors)
            parts[batch] = (stacked @ sources.T).reshape(len(edges), penalties, -1)
            loadings[batch] = self.source_loadings[batch] @ edges.swapaxes(1, 2)
        return parts.transpose(1, 2, 0), loadings

    def _slopes(self, loadings: Floats) -> Floats:
        """The slopes on the terms [penalty, target, term], from the ``loadings`` of the edges' part."""
        slopes = (self.slopes - self.to_slopes @ loadings).transpose(2, 0, 1)
        if self.terms.market:
            slopes[:] = slopes.mean(axis=1, keepdims=True)
        return slopes


@dataclass(frozen=True)
class GivenWindow:
    """A window's centred and weighted columns, and their moments, before anything is partialled out."""

    terms: Terms
    standardize: bool
    of_changes: bool
    sources: Floats  # [row, predictor]
    source_units: Units
    targets: Floats  # [row, target]
    target_means: Floats
    columns: TermColumns
    term_means: Floats  # [target, term]
    moments: Moments
    term_gram: Floats  # [target, term, term]: the mean products of a target's terms with one another
    term_cross: Floats  # [target, term]: and with the target

    def without_market(self) -> "GivenWindow":
        own = slice(len(self.terms.memory))
        return replace(
            self,
            terms=replace(self.terms, market=False),
            columns=TermColumns(self.columns.own, self.columns.shared[:0]),
            term_means=self.term_means[:, own],
            moments=self.moments._replace(terms=self.moments.terms[:, own]),
            term_gram=self.term_gram[:, own, own],
            term_cross=self.term_cross[:, own],
        )


@dataclass(frozen=True)
class GivenDesign(Design):
    """Each series on the others' lags, with its unpenalised terms partialled out."""

    window: GivenWindow
    predictors: Floats
    problem: PartialledOut
    scaling: GivenScaling

    def solve(self, solvers: Solvers, penalties: Floats) -> Path:
        return solvers.each(self.problem, penalties)

    def solve_shifted(self, solvers: Solvers, penalties: Floats, shift: int) -> Path:
        shifted = np.roll(self.predictors, shift, axis=0)
        targets = self.problem.targets
        projection = self.problem.projection
        moments = Moments.of(shifted, projection.terms, targets)
        allowed = self.problem.adjust.scales != 0
        null = PartialledOut.of(shifted, targets, projection, moments, allowed, self.window.standardize)
        return solvers.each(null, penalties)

    @cached_property
    def without_market(self) -> Design:
        return _partial_out(self.window.without_market())


def build_given(
    values: Floats,
    lags: int,
    terms: Terms,
    convention: str,
    toward: str,
    horizon: int,
    row_weights: Floats | None,
) -> GivenDesign:
    """As ``build_design``, from the terms' ``order`` on. With no lags, only the terms are fitted."""
    values = np.ascontiguousarray(values)
    standardize = convention == "standardized"
    sources = stack_lags(values[terms.order - lags : -horizon], lags)
    used = None if row_weights is None else row_weights[terms.order - 1 : -horizon]
    source_units = standard_units(sources, used, scaled=standardize)
    sources -= source_units.mean
    sources /= source_units.scale
    weight_rows(sources, used)
    targets = outcomes(values, terms.order, horizon, toward)
    target_means = weighted_mean(targets, used)
    targets = weight_rows(targets - target_means, used)
    columns = terms.of(values[:-horizon])
    term_means = columns.centre(used)
    last_values = source_units.scale[: values.shape[1]] if lags and terms.memory[0] == 1 else None
    window = GivenWindow(
        terms=terms,
        standardize=standardize,
        of_changes=toward == "random-walk",
        sources=sources,
        source_units=source_units,
        targets=targets,
        target_means=target_means,
        columns=columns,
        term_means=term_means,
        moments=Moments.of(sources, columns, targets, last_values),
        term_gram=columns.gram(),
        term_cross=columns.with_targets(targets),
    )
    return _partial_out(window)


def _partial_out(window: GivenWindow) -> GivenDesign:
    """Regress each target on its terms, and set up the regression of what is left on the sources."""
    rows, series = window.targets.shape
    term_variances = np.einsum("tkk->tk", window.term_gram)
    varies = term_variances > (1e-12 * window.term_means) ** 2  # by more than rounding
    gram = window.term_gram * (varies[:, :, None] & varies[:, None, :])
    whitening = whitener(gram)
    loadings = whitening @ window.term_cross[:, :, None]

    variances = np.einsum("rt,rt->t", window.targets, window.targets) / rows
    unexplained = variances - (loadings**2).sum(axis=(1, 2))
    takes_edges = unexplained > ROUNDING * variances + (1e-12 * window.target_means) ** 2
    sizes = np.sqrt(np.where(takes_edges & window.standardize, unexplained, 1.0))
    problem = PartialledOut.of(
        window.sources,
        window.targets / sizes,
        Projection(window.columns, whitening, loadings[:, :, 0] / sizes[:, None]),
        window.moments._replace(targets=window.moments.targets / sizes[:, None]),
        allowed=from_others(series, window.sources.shape[1] // series) & takes_edges[:, None],
        standardize=window.standardize,
    )

    to_slopes = whitening.transpose(0, 2, 1)
    if window.terms.market:  # one set of slopes for all the series: fitted one by one, they forecast worse
        pooled = whitener(gram.mean(axis=0))
        to_slopes = pooled.T @ pooled @ gram @ to_slopes  # each target's part of them, to be averaged
    scaling = GivenScaling(
        terms=window.terms,
        of_changes=window.of_changes,
        sources=window.source_units,
        target_means=window.target_means,
        term_means=window.term_means,
        unit_edges=problem.adjust.scales.T * sizes,
        slopes=to_slopes @ loadings,
        source_loadings=problem.adjust.factors,
        to_slopes=to_slopes,
    )
    return GivenDesign(window, window.sources, problem, scaling)
