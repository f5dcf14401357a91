"""How many edges chance alone would draw.

The null keeps each series' own dynamics and the same-day correlation, and removes every lead and lag.
It flips the sign of whole days' shocks at random, rebuilds the series, and fits the same model again.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from varlp.arrays import Floats
from varlp.model.fit import Fit
from varlp.networks.scrambling import Scrambler
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

DRAWS = 100
_MOST_KEPT = 20_000  # null magnitudes kept of each draw; a dense fit has millions


@dataclass(frozen=True, eq=False)
class Evidence:
    """The magnitudes of the observed edges, and of those in all the null's draws together. Both ascend."""

    observed: Floats
    null: Floats
    null_tails: Floats  # for each null magnitude and one past the last, the null edges at least that strong

    def edges(self, threshold: ArrayLike) -> Floats:
        """The number of observed edges at or above each threshold."""
        return np.asarray(len(self.observed) - np.searchsorted(self.observed, threshold), dtype=float)

    def chance(self, threshold: ArrayLike) -> Floats:
        """The mean number of null edges at or above each threshold."""
        return self.null_tails[np.searchsorted(self.null, threshold)] / DRAWS

    def q_values(self, magnitudes: Floats) -> Floats:
        """For each observed magnitude, the least estimated false discovery rate of a network that holds it.

        One edge is added to the null's total, so that a finite number of draws never claims a rate of zero.
        """
        rates = (self.chance(self.observed) + 1 / DRAWS) / self.edges(self.observed)
        return np.minimum.accumulate(rates.clip(max=1.0))[np.searchsorted(self.observed, magnitudes)]


def calibrate(
    fit: Fit, levels: bool, seed: int, workers: Workers = LOCAL, progress: Progress = silent
) -> Evidence:
    """Refit to ``DRAWS`` copies of the fit's window in which no series leads another."""
    scrambler = Scrambler.of(fit, levels)
    flips = scrambler.flips(DRAWS, seed, together=True)

    def null_edges(signs: Floats) -> tuple[Floats, Floats]:
        return _thinned(_magnitudes(fit.refit(scrambler.rebuild(signs)).weights))

    draws = list(workers.map(null_edges, flips, DRAWS, progress, "Measuring what chance would draw"))
    null, counts = (np.concatenate(part) for part in zip(*draws, strict=True))
    order = np.argsort(null)
    tails = np.append(np.cumsum(counts[order][::-1])[::-1], 0.0)
    return Evidence(_magnitudes(fit.weights), null[order], tails)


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
