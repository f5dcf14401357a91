"""Leaving out a column that is the sum or the mean of the others."""

import numpy as np
import pandas as pd

from varlp.data.files.cells.grid import CellGrid, Indices, Mask, Values, quoted
from varlp.data.files.parsing.vocabulary import fold

_NAMES = ("total", "sum", "summe", "gesamt", "average", "mean")  # Total is also a company


def without_totals(grid: CellGrid, frame: pd.DataFrame) -> pd.DataFrame:
    """The prices without a column that is the sum of the others, or their mean."""
    rows = frame.to_numpy()[:: max(1, len(frame) // 200)]
    usable = (rows > 0).any(axis=0) & ~((rows < 0) | np.isinf(rows)).any(axis=0)
    values, names = rows[:, usable], frame.columns[usable]
    for what in ("sum", "mean"):
        if values.shape[1] < 3 or len(values) < 2:
            break
        totals = np.nansum(values, axis=1)[:, None]
        counts = (~np.isnan(values)).sum(axis=1)[:, None]
        # A row that holds a sum adds up to twice that sum, and to a little more if it also holds a mean.
        shares = [2, 2 + 1 / np.maximum(counts - 2, 1)] if what == "sum" else [np.maximum(counts, 1)]
        fits = np.any([_agree(values, totals / share, counts) for share in shares], axis=0)
        for at in np.flatnonzero(fits):
            name, rest = names[at], np.delete(values, at, axis=1)
            if fold(name) in _NAMES or _vary_apart(rest):
                text = f"{quoted(name)} is the {what} of the other columns and was left out."
                grid.note("dropped", text, name)
                frame = frame.drop(columns=name)
                values, names = rest, names.delete(at)
                break
    return frame


def _agree(values: Values, expected: Values, counts: Indices) -> Mask:
    """Which columns are as expected on nearly all their rows, to within their rounding."""
    present = ~np.isnan(values) & (counts > 2)
    whole, tenths = (((values.round(places) == values) | ~present).all(axis=0) for places in (0, 1))
    rounding = np.select([whole, tenths], [0.5, 0.05], 0.005) + 0.003 * np.sqrt(counts)
    # Pegged prices are all near their mean, so the error must also be small beside the column's own moves.
    slack = np.minimum(rounding, np.minimum(0.003 * expected, 0.5 * np.nanstd(values, axis=0)))
    close = np.abs(values - expected) <= slack + 1e-6 * expected
    return np.asarray((close & present).sum(axis=0) > np.maximum(1, 0.95 * present.sum(axis=0)))


def _vary_apart(parts: Values) -> bool:
    """Whether the columns move independently. If not, one can be the sum of the rest by accident."""
    changes = np.nan_to_num(np.diff(parts, axis=0))
    sizes = np.linalg.svd(changes / np.maximum(np.linalg.norm(changes, axis=0), 1e-300), compute_uv=False)
    return len(changes) > 2 and bool(sizes[1] > 0.05 * sizes[0])
