"""The penalties that each method tries."""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats


@dataclass(frozen=True)
class Grid:
    """Descending penalties. The ``first`` few are always tried, and the rest until the error has turned."""

    penalties: Floats
    first: int


# Small penalties cost the most, so each grid starts with those that usually hold the best.
# (largest, smallest of the usual range, count in it, count in reserve below it)
_SPARSE = {
    ("standardized", True): (1.0, 0.003, 30, 17),
    ("standardized", False): (0.8, 0.03, 24, 16),
    ("paper", True): (1.0, 3e-5, 71, 32),
    ("paper", False): (1.0, 0.003, 32, 16),
}
_RIDGE = {"standardized": (1e4, 1e-5, 46, 0), "paper": (1e4, 1e-8, 61, 0)}
_LARGE = 30_000  # predictors × targets, above which even the usual range is too dear to sweep unasked


def penalty_grid(method: str, convention: str, window: Floats, lags: int, *, levels: bool) -> Grid:
    """The grid for windows like this one. ``levels`` says that the targets are price levels."""
    largest, smallest, usual, reserve = (
        _RIDGE[convention] if method == "ridge" else _SPARSE[convention, levels]
    )
    penalties = largest * (smallest / largest) ** (np.arange(usual + reserve) / (usual - 1))
    if convention == "paper":  # penalties are in the data's squared units
        penalties *= (window**2).mean(axis=0).max() or 1.0
    if method != "ridge" and lags * window.shape[1] ** 2 > _LARGE:
        return Grid(penalties, usual * 3 // 4 if levels else usual // 2)
    return Grid(penalties, usual)
