"""One-step forecasts from a window that rolls forward (section 5.1 of the paper)."""

from collections.abc import Iterator
from functools import partial

from varlp.arrays import Floats
from varlp.model.estimators import Estimator, forecast_path
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent
from varlp.solvers.paths import Path


def rolling_forecasts(
    estimator: Estimator,
    penalties: Floats,
    values: Floats,
    rows: range,
    window: int,
    workers: Workers = LOCAL,
    progress: Progress = silent,
    message: str = "",
) -> Iterator[Path]:
    """For each of ``rows``, its forecasts [penalty, series] from the ``window`` rows before it."""
    windows = (values[row - window : row] for row in rows)
    return workers.map(partial(forecast_path, estimator, penalties), windows, len(rows), progress, message)
