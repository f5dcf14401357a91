"""Impulse responses, with bands from a block bootstrap."""

from collections.abc import Hashable
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_series, check_share
from varlp.model.dynamics import extend, responses
from varlp.model.estimators import RidgeVAR
from varlp.model.fit import Fit
from varlp.networks.spillovers.connectedness import HORIZON, check_choices
from varlp.networks.spillovers.shocks import Shocked, check_finite, check_fit, check_steps
from varlp.parallel import LOCAL
from varlp.progress import Progress, silent

DRAWS = 199
_ROWS_A_PREDICTOR = 3


class Responses(pd.DataFrame):
    """Steps × series, after a shock to ``stock``. With a ``level``, ``lower`` and ``upper`` hold its band.

    Anything computed from it is a plain DataFrame.
    """

    _metadata: ClassVar = ["stock", "level", "lower", "upper"]  # so pandas takes none of them for a column

    stock: Hashable
    level: float | None
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None


def impulse_responses(
    fit: Fit,
    stock: Hashable,
    steps: int = HORIZON,
    shocks: str = "generalized",
    *,
    level: float | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Progress | None = None,
) -> Responses:
    """Each series' move after a typical shock to ``stock``, as a multiple of its own typical shock.

    At step 0 a generalized response is the correlation of the two. With a ``level`` such as 0.9, the band is
    that of least squares, refitted to ``draws`` histories of its own making, widened to hold the estimate.
    """
    check_fit(fit)
    check_steps("steps", steps)
    check_choices(steps, shocks, seed)
    check_count("draws", draws, 19)
    names = fit.frame.columns
    check_series(stock, list(names))
    if level is not None:
        check_share("level", level)

    shocked, index = names.get_loc(stock), pd.RangeIndex(steps + 1, name="step")
    moves = _moves(fit, shocks, shocked, steps)
    result = Responses(moves, index, names)
    result.stock, result.level, result.lower, result.upper = stock, level, None, None
    if level is None:
        return result

    free = _unpenalised(fit)
    centre = _moves(free, shocks, shocked, steps)

    def miss(random: np.random.Generator) -> Floats:
        return np.abs(_moves(free.refit(_resampled(free, random)), shocks, shocked, steps) - centre)

    streams = np.random.default_rng(seed).spawn(draws)
    misses = list(LOCAL.map(miss, streams, draws, progress or silent, "Refitting for the bands"))
    width = np.quantile(misses, level, axis=0, method="weibull")
    result.lower = pd.DataFrame(np.minimum(centre - width, moves), index, names)
    result.upper = pd.DataFrame(np.maximum(centre + width, moves), index, names)
    return result


def why_no_bands(fit: Fit) -> str | None:
    """Bands rest on least squares, which needs rows to spare."""
    rows, series = fit.residuals.shape
    if rows >= (needed := _ROWS_A_PREDICTOR * series * fit.estimator.lags):
        return None
    return (
        f"Bands for {series:,} series at lag order {fit.estimator.lags} need {needed:,} rows, but the fit "
        f"has {rows:,}; use more rows, fewer lags or fewer series."
    )


def _unpenalised(fit: Fit) -> Fit:
    """The same terms by least squares. Refits with the penalty would all repeat its pull toward zero, and a
    band drawn from them misses the truth up to half of the time."""
    if problem := why_no_bands(fit):
        raise VarlpError(problem)
    free: dict[str, Any] = {"penalty": 0.0, "convention": "standardized", "toward": "zero"}
    return RidgeVAR(**vars(fit.estimator) | free).fit(fit.frame)


def _moves(fit: Fit, shocks: str, shocked: int, steps: int) -> Floats:
    typical = Shocked.of(fit, "generalized")
    impacts = (typical if shocks == "generalized" else Shocked.of(fit, shocks)).impacts
    with np.errstate(over="ignore", invalid="ignore"):
        moves = np.vstack(list(responses(fit.coefficients, impacts[[shocked]], steps + 1)))
    check_finite(moves)
    deviations = typical.impacts.diagonal()
    return moves / np.where(deviations > 0, deviations, 1.0)


def _resampled(fit: Fit, random: np.random.Generator) -> Floats:
    """The fit's process, driven by runs of its own residuals, which keep their calm and wild spells."""
    residuals, start = fit.residuals.to_numpy(), fit.frame.to_numpy()[: len(fit.coefficients)]
    rows = len(residuals)
    run = round(rows ** (1 / 3))
    picks = (random.integers(rows, size=(-(-rows // run), 1)) + np.arange(run)).ravel()[:rows] % rows
    inputs = residuals[picks] - residuals.mean(axis=0) + fit.intercept.to_numpy()
    return np.vstack([start, extend(fit.coefficients, start, inputs)])
