"""Whether an edge of the latest window was there in earlier ones."""

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.model.fit import Fit
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

WINDOWS = 20


def complete_rows(history: pd.DataFrame) -> int:
    """How many of the latest rows have no gap."""
    return int(history.notna().all(axis=1).iloc[::-1].cummin().sum())


def earlier_ends(history: pd.DataFrame, window: int) -> range:
    """The rows before which the earlier windows end: a tenth of a window apart, and as many as fit."""
    rows, room = len(history), complete_rows(history) - window
    stride = max(1, min(window // 10, room))
    return range(rows - stride, rows - room - 1, -stride)[:WINDOWS]


def stability(
    fit: Fit, history: pd.DataFrame, workers: Workers = LOCAL, progress: Progress = silent
) -> tuple[Floats, int]:
    """For each weight, the share of earlier windows that give it the same sign; and their fallbacks."""
    window, total, fallbacks = len(fit.frame), np.zeros(fit.weights.shape), 0
    ends = earlier_ends(history, window)
    windows = (history.iloc[end - window : end] for end in ends)
    for earlier in workers.map(
        fit.refit, windows, len(ends), progress, "Looking for the edges in earlier windows"
    ):
        total += earlier.weights * fit.weights > 0
        fallbacks += earlier.fallbacks
    return total / len(ends), fallbacks
