"""Whether an edge of the latest window was there in earlier ones."""

import numpy as np

from varlp.analysis.panel import Panel
from varlp.arrays import Floats
from varlp.model.fit import Fit, refit
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

WINDOWS = 20


def earlier_ends(panel: Panel) -> range:
    """The rows before which the earlier windows end: a tenth of a window apart, if the history allows."""
    gaps = np.flatnonzero(np.isnan(panel.values).any(axis=1))
    rows, window = len(panel.frame), panel.spans.window
    room = rows - window - (gaps[-1] + 1 if len(gaps) else 0)
    stride = max(1, min(window // 10, room // WINDOWS))
    return range(rows - stride, rows - room - 1, -stride)[:WINDOWS]


def stability(fit: Fit, panel: Panel, workers: Workers = LOCAL, progress: Progress = silent) -> Floats:
    """For each weight, the share of earlier windows that give it the same sign, and not zero."""

    def agreement(end: int) -> np.ndarray:
        return refit(fit, panel.window_before(end)).weights * fit.weights > 0

    ends, total = earlier_ends(panel), np.zeros(fit.weights.shape)
    for agrees in workers.map(
        agreement, ends, len(ends), progress, "Looking for the edges in earlier windows"
    ):
        total += agrees
    return total / len(ends)
