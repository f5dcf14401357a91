"""How many edges chance alone would draw, by two nulls in which no series leads another.

One flips the sign of whole days' shocks and rebuilds the series. It keeps their same-day correlation and
shared bursts, but not a drift that lasts for years. The other turns the sources round in time, which keeps
every drift. Chance is the larger of the two counts. Price levels have no mean to be turned about, so they
get only the first.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from varlp.arrays import Floats, Indices
from varlp.model.fit import Fit
from varlp.networks.granger.null_models import Scrambler, shifts
from varlp.parallel import LOCAL, Workers, inline
from varlp.progress import Progress, portions, silent

DRAWS = 100
_BATCH = 10  # draws that are set up together
_MOST_KEPT = 20_000  # null magnitudes kept of each draw; a dense fit has millions

Solver = Callable[[np.ndarray], Iterator[tuple[Floats, int]]]  # from draws to their weights and fallbacks


@dataclass(frozen=True, eq=False)
class Null:
    """The edges of all the draws of one null together."""

    magnitudes: Floats  # ascending
    counts: Floats  # the edges that each stands for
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
    nulls: tuple[Null, ...]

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
        """For each observed magnitude, the least estimated false discovery rate of a network that holds it.

        One edge is added to the null's total, so that a finite number of draws never claims a rate of zero.
        """
        rates = (self.chance(self.observed) + 1 / DRAWS) / self.edges(self.observed)
        return np.minimum.accumulate(rates.clip(max=1.0))[np.searchsorted(self.observed, magnitudes)]


def calibrate(
    fit: Fit, levels: bool, seed: int, workers: Workers = LOCAL, progress: Progress = silent
) -> Evidence:
    """Refit to ``DRAWS`` copies of the fit's window under each null."""
    scrambler, values = Scrambler.of(fit, levels), fit.frame.to_numpy() - fit.centre

    def flipped(signs: Floats) -> Iterator[tuple[Floats, int]]:
        for copy in map(fit.refit, scrambler.rebuild(signs)):
            yield copy.weights, copy.fallbacks

    def shifted(turns: Indices) -> Iterator[tuple[Floats, int]]:
        for path in fit.estimator.shifted(values, turns):
            yield fit.variant.apply(path.values.reshape(fit.weights.shape)), path.fallbacks

    nulls: dict[Solver, np.ndarray] = {flipped: scrambler.flips(DRAWS, seed, together=True)}
    if not levels:
        nulls[shifted] = shifts(len(values) - fit.estimator.order, DRAWS, seed)
    reports = iter(portions(progress, [1] * len(nulls)))
    drawn = tuple(_draw(solve, draws, workers, next(reports)) for solve, draws in nulls.items())
    return Evidence(_magnitudes(fit.weights), drawn)


def _draw(solve: Solver, draws: np.ndarray, workers: Workers, progress: Progress) -> Null:
    def edges(batch: np.ndarray) -> list[tuple[Floats, Floats, int]]:
        return list(inline(lambda solved: (*_thinned(_magnitudes(solved[0])), solved[1]), solve(batch)))

    batches = np.split(draws, DRAWS // _BATCH)
    made = chain.from_iterable(
        workers.map(edges, batches, len(batches), progress, "Measuring what chance would draw")
    )
    each_magnitudes, each_counts, fallbacks = zip(*made, strict=True)
    magnitudes, counts = np.concatenate(each_magnitudes), np.concatenate(each_counts)
    order = np.argsort(magnitudes)
    owners = np.repeat(np.arange(DRAWS, dtype=np.int16), [len(each) for each in each_counts])
    return Null(magnitudes[order], counts[order], owners[order], sum(fallbacks))


def _magnitudes(weights: Floats) -> Floats:
    between = np.abs(weights[:, ~np.eye(weights.shape[1], dtype=bool)])
    return np.sort(between[between > 0])


def _thinned(magnitudes: Floats) -> tuple[Floats, Floats]:
    """The magnitudes, and how many edges each stands for. Past ``_MOST_KEPT``, the weaker ones are grouped
    under the strongest of each group, which errs on the side of chance."""
    weak = len(magnitudes) - _MOST_KEPT // 2
    if len(magnitudes) <= _MOST_KEPT:
        return magnitudes, np.ones(len(magnitudes))
    ends = np.append(
        np.linspace(0, weak, _MOST_KEPT // 2 + 1).astype(int), np.arange(weak, len(magnitudes)) + 1
    )
    return magnitudes[ends[1:] - 1], np.diff(ends).astype(float)
