"""The penalties that each method tries."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.model.estimators import ESTIMATORS


@dataclass(frozen=True)
class Grid:
    """Descending penalties. The ``first`` few are always tried, and the rest until the error has turned.

    Small penalties cost the most, so a grid starts with those that usually hold the best.
    """

    penalties: Floats
    first: int


_LARGE = 30_000  # predictors × targets, above which even the usual range is too dear to sweep unasked


def penalty_grid(method: str, convention: str, window: Floats, lags: int, *, levels: bool) -> Grid:
    """The grid for windows like this one. ``levels`` says that the targets are price levels."""
    largest, smallest, usual, reserve = ESTIMATORS[method].sweeps[convention, levels]
    penalties = largest * (smallest / largest) ** (np.arange(usual + reserve) / (usual - 1))
    if convention == "paper":  # penalties are in the data's squared units
        penalties *= (window**2).mean(axis=0).max() or 1.0
    if ESTIMATORS[method].sparse and lags * window.shape[1] ** 2 > _LARGE:
        return Grid(penalties, usual * 3 // 4 if levels else usual // 2)
    return Grid(penalties, usual)
