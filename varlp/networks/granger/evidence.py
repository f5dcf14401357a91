"""How many edges chance alone would draw, measured by refitting under two null models.

One flips the sign of whole days' shocks and rebuilds the series. It keeps their same-day correlation and
shared bursts of volatility, but not a drift that lasts for years. The other shifts the sources circularly in
time, which keeps every drift. Chance is the larger of the two counts. A circular shift would put a jump into
price levels, so they get only the first.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from varlp.arrays import Floats, Indices
from varlp.model.fit import Fit
from varlp.networks.granger.null_models import SignFlipNull, shifts
from varlp.parallel import LOCAL, Workers, inline
from varlp.progress import Progress, portions, silent

DRAWS = 100
_BATCH = 10  # draws that are set up together
_MOST_KEPT = 20_000  # null magnitudes kept of each draw; a dense fit has millions

Refits = Callable[[np.ndarray], Iterator[tuple[Floats, int]]]  # from draws to their weights and fallbacks


@dataclass(frozen=True, eq=False)
class NullEdges:
    """The edges of all the draws of one null model, pooled."""

    magnitudes: Floats  # ascending
    counts: Floats  # how many edges each magnitude stands for; see ``_thinned``
    draws: np.ndarray  # the draw that each came from
    fallbacks: int

    @cached_property
    def _tails(self) -> Floats:
        return np.append(np.cumsum(self.counts[::-1])[::-1], 0.0)

    def count(self, threshold: ArrayLike) -> Floats:
        return self._tails[np.searchsorted(self.magnitudes, threshold)] / DRAWS

    def count_by_draw(self, threshold: float) -> Floats:
        first = np.searchsorted(self.magnitudes, threshold)
        return np.bincount(self.draws[first:], self.counts[first:], DRAWS).astype(float)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The magnitudes of the observed edges, ascending, and what each null drew."""

    observed: Floats
    nulls: tuple[NullEdges, ...]

    @property
    def fallbacks(self) -> int:
        return sum(null.fallbacks for null in self.nulls)

    def edges(self, threshold: ArrayLike) -> Floats:
        """The number of observed edges at or above each threshold."""
        return np.asarray(len(self.observed) - np.searchsorted(self.observed, threshold), dtype=float)

    def chance(self, threshold: ArrayLike) -> Floats:
        """The mean number of edges at or above each threshold, in whichever null draws more."""
        return np.max([null.count(threshold) for null in self.nulls], axis=0)

    def p_value(self, threshold: float) -> float:
        """How often chance draws as many edges at this threshold, under whichever null does so more often."""
        as_many = max((null.count_by_draw(threshold) >= self.edges(threshold)).sum() for null in self.nulls)
        return float(as_many + 1) / (DRAWS + 1)

    def q_values(self, magnitudes: Floats) -> Floats:
        """For each magnitude, the least estimated false discovery rate of a network that would hold it.

        One edge is added to the null's total, so that a finite number of draws never claims a rate of zero.
        """
        rates = (self.chance(self.observed) + 1 / DRAWS) / self.edges(self.observed)
        least = np.minimum.accumulate(np.append(1.0, rates))
        return least[np.searchsorted(self.observed, magnitudes, "right")]


def calibrate(
    fit: Fit, levels: bool, seed: int, workers: Workers = LOCAL, progress: Progress = silent
) -> Evidence:
    """Refit to ``DRAWS`` copies of the fit's window under each null."""
    flipping = SignFlipNull.of(fit, levels)

    def flipped(signs: Floats) -> Iterator[tuple[Floats, int]]:
        for copy in map(fit.refit, flipping.rebuild(signs)):
            yield copy.weights, copy.fallbacks

    def shifted(distances: Indices) -> Iterator[tuple[Floats, int]]:
        for path in fit.estimator.shifted(fit.frame.to_numpy() - fit.centre, distances):
            yield fit.variant.apply(path.values.reshape(fit.weights.shape)), path.fallbacks

    nulls: dict[Refits, np.ndarray] = {flipped: flipping.flips(DRAWS, seed)}
    if not levels:
        nulls[shifted] = shifts(len(fit.frame) - fit.estimator.order, DRAWS, seed)
    reports = iter(portions(progress, [1] * len(nulls)))
    drawn = tuple(_draw(solve, draws, workers, next(reports)) for solve, draws in nulls.items())
    return Evidence(_magnitudes(fit.weights), drawn)


def _draw(solve: Refits, draws: np.ndarray, workers: Workers, progress: Progress) -> NullEdges:
    def edges(batch: np.ndarray) -> list[tuple[Floats, Floats, int]]:
        return list(inline(lambda solved: (*_thinned(_magnitudes(solved[0])), solved[1]), solve(batch)))

    batches = np.split(draws, DRAWS // _BATCH)
    done = workers.map(edges, batches, len(batches), progress, "Measuring what chance would draw")
    each_magnitudes, each_counts, fallbacks = zip(*chain.from_iterable(done), strict=True)
    magnitudes = np.concatenate(each_magnitudes)
    counts = np.concatenate(each_counts)
    order = np.argsort(magnitudes)
    owners = np.repeat(np.arange(DRAWS, dtype=np.int16), [len(each) for each in each_counts])
    return NullEdges(magnitudes[order], counts[order], owners[order], sum(fallbacks))


def _magnitudes(weights: Floats) -> Floats:
    between = weights != 0
    between &= ~np.eye(weights.shape[1], dtype=bool)
    return np.sort(np.abs(weights[between]))


def _thinned(magnitudes: Floats) -> tuple[Floats, Floats]:
    """At most ``_MOST_KEPT`` of the ascending magnitudes, and how many edges each stands for.

    Weak edges are grouped, and a group takes its largest magnitude, so chance is never understated.
    """
    if len(magnitudes) <= _MOST_KEPT:
        return magnitudes, np.ones(len(magnitudes))
    weak = len(magnitudes) - _MOST_KEPT // 2
    group_ends = np.linspace(0, weak, _MOST_KEPT // 2 + 1).astype(int)
    ends = np.append(group_ends, np.arange(weak, len(magnitudes)) + 1)
    return magnitudes[ends[1:] - 1], np.diff(ends).astype(float)
