"""One-step forecasts from a window that rolls forward (section 5.1 of the paper)."""

from collections.abc import Iterator
from functools import partial

from varlp.arrays import Floats
from varlp.model.estimators import Estimator
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent
from varlp.solvers.paths import Path


def blocks(rows: range, every: int) -> list[range]:
    """``rows`` in runs of ``every``, each of which one fit serves."""
    return [rows[start : start + every] for start in range(0, len(rows), every)]


def rolling_forecasts(
    estimator: Estimator,
    penalties: Floats,
    values: Floats,
    runs: list[range],
    window: int,
    workers: Workers = LOCAL,
    progress: Progress = silent,
    message: str = "",
) -> Iterator[Path]:
    """For each run of rows, its forecasts [penalty, row, series] by a fit to the ``window`` before it."""
    seen = (values[run.start - window : run.stop - 1] for run in runs)
    return workers.map(
        partial(estimator.forecast_path, penalties, window), seen, len(runs), progress, message
    )
