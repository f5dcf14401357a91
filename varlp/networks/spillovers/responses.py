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
from varlp.networks.spillovers.shocks import ShockModel, check_finite, check_fit, check_steps
from varlp.parallel import LOCAL
from varlp.progress import Progress, or_silent

DRAWS = 199
_ROWS_A_PREDICTOR = 3  # the least that bands need


class Responses(pd.DataFrame):
    """Impulse responses, as a DataFrame of steps × series. Anything computed from it is a plain DataFrame.

    Attributes
    ----------
    stock : str
        The series that was shocked.
    level : float or None
        The coverage of the band, if one was asked for.
    lower, upper : DataFrame or None
        The ends of the band.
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

    At step 0 a generalized response is the correlation of the two series' residuals.

    Parameters
    ----------
    fit : Fit
        A fitted VAR, such as ``LPVAR().fit(frame)``.
    stock : str
        The series that gets a shock of one standard deviation.
    steps : int
        How many rows to follow the shock for.
    shocks : {"generalized", "cholesky"}
        Cholesky shocks depend on the order of the fit's columns.
    level : float, optional
        The coverage of a block-bootstrap band, such as 0.9. The band is that of least squares, widened to
        hold the estimate. It needs three rows for each series and lag.
    draws, seed : int
        The number of bootstrap samples, and their seed.
    progress : callable, optional
        Called with the share of the work done and a message.

    Returns
    -------
    Responses
        A DataFrame of steps (from 0) × series, with the band in its ``lower`` and ``upper``.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns")[["GS", "JPM", "XOM"]].tail(250)
    >>> moves = varlp.impulse_responses(varlp.LPVAR(1, 0.05).fit(returns), "GS", steps=3)
    >>> moves.iloc[0].round(1).to_dict()
    {'GS': 1.0, 'JPM': 0.8, 'XOM': 0.5}
    """
    check_fit(fit)
    check_steps("steps", steps)
    check_choices(steps, shocks, seed)
    check_count("draws", draws, 19)
    names = fit.frame.columns
    stock = check_series(stock, names)
    if level is not None:
        check_share("level", level)

    shocked = names.get_loc(stock)
    index = pd.RangeIndex(steps + 1, name="step")
    moves = _moves(fit, shocks, shocked, steps)
    result = Responses(moves, index, names)
    result.stock = stock
    result.level = level
    result.lower = None
    result.upper = None
    if level is None:
        return result

    free = _unpenalised(fit)
    centre = _moves(free, shocks, shocked, steps)

    def miss(random: np.random.Generator) -> Floats:
        return np.abs(_moves(free.refit(_resampled(free, random)), shocks, shocked, steps) - centre)

    streams = np.random.default_rng(seed).spawn(draws)
    misses = list(LOCAL.map(miss, streams, draws, or_silent(progress), "Refitting for the bands"))
    width = np.quantile(misses, level, axis=0, method="weibull")
    result.lower = pd.DataFrame(np.minimum(centre - width, moves), index, names)
    result.upper = pd.DataFrame(np.maximum(centre + width, moves), index, names)
    return result


def why_no_bands(fit: Fit) -> str | None:
    """Why the fit has too few rows for bands, which rest on least squares; or None if it has enough."""
    rows, series = fit.residuals.shape
    if rows >= (needed := _ROWS_A_PREDICTOR * series * fit.estimator.lags):
        return None
    return (
        f"Bands for {series:,} series at lag order {fit.estimator.lags} need {needed:,} rows, but the fit "
        f"has {rows:,}; use more rows, fewer lags or fewer series."
    )


def _unpenalised(fit: Fit) -> Fit:
    """The same model by least squares. Penalised refits would all be shrunk toward zero, and a band drawn
    from them misses the truth up to half of the time."""
    if problem := why_no_bands(fit):
        raise VarlpError(problem)
    free: dict[str, Any] = {"penalty": 0.0, "convention": "standardized", "toward": "zero"}
    return RidgeVAR(**vars(fit.estimator) | free).fit(fit.frame)


def _moves(fit: Fit, shocks: str, shocked: int, steps: int) -> Floats:
    typical = ShockModel.of(fit, "generalized")
    impacts = (typical if shocks == "generalized" else ShockModel.of(fit, shocks)).impacts
    with np.errstate(over="ignore", invalid="ignore"):
        moves = np.vstack(list(responses(fit.coefficients, impacts[[shocked]], steps + 1)))
    check_finite(moves)
    deviations = typical.impacts.diagonal()
    return moves / np.where(deviations > 0, deviations, 1.0)


def _resampled(fit: Fit, random: np.random.Generator) -> Floats:
    """A history simulated from the fit by a circular block bootstrap, which keeps volatility clustering."""
    residuals = fit.residuals.to_numpy()
    start = fit.frame.to_numpy()[: len(fit.coefficients)]
    rows = len(residuals)
    run = round(rows ** (1 / 3))
    picks = (random.integers(rows, size=(-(-rows // run), 1)) + np.arange(run)).ravel()[:rows] % rows
    inputs = residuals[picks] - residuals.mean(axis=0) + fit.intercept.to_numpy()
    return np.vstack([start, extend(fit.coefficients, start, inputs)])
