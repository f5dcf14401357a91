"""VAR forecasts along a walk, from a window that rolls forward (section 5.1 of the paper)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from varlp.arrays import Floats
from varlp.forecasting.walk import Refit, Walk
from varlp.model.estimators import Estimator
from varlp.model.given import GIVEN
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent
from varlp.solvers.paths import Path

Request = tuple[Estimator, Floats]
"""An estimator, and the penalties at which its forecasts are wanted. An infinite penalty leaves no edges."""


def forecast_paths(
    requests: Mapping[Refit, Sequence[Request]],
    values: Floats,
    workers: Workers = LOCAL,
    progress: Progress = silent,
    message: str = "",
) -> Iterator[list[Path]]:
    """For each refit in turn, the forecasts [penalty, row, series] that each of its requests asks for.

    A series with a NaN in a refit's window is left out of that fit, and its forecasts are NaN.
    """
    return Walk(list(requests)).run(partial(_forecast, requests), values, workers, progress, message)


def rolling_forecasts(
    requests: Mapping[str, Request],
    walk: Walk,
    values: Floats,
    workers: Workers = LOCAL,
    progress: Progress = silent,
    message: str = "",
) -> tuple[dict[str, Floats], int]:
    """By name, the forecasts [row, series] of a whole walk at one penalty; and the solver's fallbacks."""
    everywhere = dict.fromkeys(walk.refits, tuple(requests.values()))
    by_refit = list(forecast_paths(everywhere, values, workers, progress, message))
    forecasts = {
        name: np.vstack([paths[number].values[0] for paths in by_refit])
        for number, name in enumerate(requests)
    }
    return forecasts, sum(path.fallbacks for paths in by_refit for path in paths)


def _forecast(requests: Mapping[Refit, Sequence[Request]], refit: Refit, seen: Floats) -> list[Path]:
    present = ~np.isnan(seen[: len(refit.window)]).any(axis=0)
    values = seen if present.all() else seen[:, present]
    paths = []
    for _, group in groupby(requests[refit], key=_regression):
        alike = list(group)
        edges = any(np.isfinite(penalties).any() for _, penalties in alike)
        widest = max((estimator for estimator, _ in alike), key=lambda each: GIVEN[each.given].market)
        shared = widest.design(values[: len(refit.window)], refit.horizon, edges=edges)
        for estimator, penalties in alike:
            design = shared if estimator.given == widest.given else shared.without_market
            path = design.forecast(estimator.solvers, penalties, values, len(refit.rows))
            forecasts = np.full((len(penalties), len(refit.rows), seen.shape[1]), np.nan)
            forecasts[:, :, present] = path.values
            paths.append(Path(forecasts, path.fallbacks))
    return paths


def _regression(request: Request) -> dict[str, object]:
    """What neighbouring requests must have in common, to share the work of setting up a window."""
    estimator, _ = request
    return vars(estimator) | {"penalty": None, "given": GIVEN[estimator.given].own}
