"""Whether an edge of the latest window was there in earlier ones."""

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.model.fit import Fit
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

WINDOWS = 20


def earlier_ends(history: pd.DataFrame, window: int) -> range:
    """The rows before which the earlier windows end: a tenth of a window apart, if the history allows."""
    gaps = np.flatnonzero(history.isna().any(axis=1))
    rows = len(history)
    room = rows - window - (gaps[-1] + 1 if len(gaps) else 0)
    stride = max(1, min(window // 10, room // WINDOWS))
    return range(rows - stride, rows - room - 1, -stride)[:WINDOWS]


def stability(
    fit: Fit, history: pd.DataFrame, workers: Workers = LOCAL, progress: Progress = silent
) -> Floats:
    """For each weight, the share of earlier windows that give it the same sign, and not zero."""
    window = len(fit.frame)

    def agreement(end: int) -> np.ndarray:
        return fit.refit(history.iloc[end - window : end]).weights * fit.weights > 0

    ends, total = earlier_ends(history, window), np.zeros(fit.weights.shape)
    for agrees in workers.map(
        agreement, ends, len(ends), progress, "Looking for the edges in earlier windows"
    ):
        total += agrees
    return total / len(ends)
