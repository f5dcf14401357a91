"""Each stock's variance from close to close, forecast from one window of its history."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.prices import Prices
from varlp.forecasting.walk import Refit, Walk
from varlp.parallel import Workers
from varlp.progress import Progress, silent
from varlp.risk.averages import lagged, leading_mean, rolling_mean
from varlp.risk.history import TRADING_DAYS, PriceHistory
from varlp.risk.volatility.pooled import PooledRegression
from varlp.risk.volatility.reports import reports_due
from varlp.risk.volatility.terms import close_regression, range_regression

_MOST_RATIO = 100.0  # of one outcome to its forecast, so that a single jump cannot set a stock's scale
_REPORT_STEPS = 2
_LEAST_ORDINARY = 0.2  # the share of a forecast that is kept, however much reports seem to explain
_REPORT_RIDGE = 1.0  # keeps the factor near zero while few reports have been seen
_PRIOR_ROWS = 250  # a stock's scale counts the typical stock's as this many rows of its own


@dataclass(frozen=True, eq=False)
class VarianceModel:
    """The variance of each stock's log return over ``horizon`` rows.

    On each day a stock is forecast by the first method that suits it: the regression on ranges, the
    regression on closes, or its own variance over the last year.
    """

    history: PriceHistory
    horizon: int

    def predict(self, refit: Refit) -> Floats:
        """[row, stock] for the refit's window and then its rows; NaN where a stock cannot be forecast."""
        rows = slice(refit.window.start, refit.rows.stop)
        daily = np.full_like(self._trailing[rows], np.nan)
        if self.history.ranged.any():
            daily = self._scaled(self._ranges, refit)
        if (np.isnan(daily) & self._liquid[rows]).any():
            daily = np.where(np.isnan(daily), self._scaled(self._closes, refit), daily)
        return self.horizon * np.where(np.isnan(daily), self._trailing[rows], daily)

    @cached_property
    def _ranges(self) -> PooledRegression:
        return range_regression(self.history, self.horizon, with_nights=True)

    @cached_property
    def _closes(self) -> PooledRegression:
        return close_regression(self.history, self.horizon)

    @cached_property
    def _liquid(self) -> np.ndarray:
        return lagged(self.history.liquid, False)

    @cached_property
    def _trailing(self) -> Floats:
        variances = rolling_mean(self.history.returns**2, TRADING_DAYS)
        return lagged(np.where(self.history.forecastable, variances, np.nan))

    @cached_property
    def _realized(self) -> Floats:
        return leading_mean(self.history.returns**2, self.horizon)

    @cached_property
    def _reports(self) -> Floats:
        """What reports add to the daily variance, up to a factor."""
        return np.nan_to_num(self._trailing * reports_due(self.history, self.horizon))

    def _scaled(self, regression: PooledRegression, refit: Refit) -> Floats:
        """A regression's forecasts as daily variances, made right on average over the window.

        The regression forecasts a mean of logs. That is below the log of the mean, and furthest below when
        a report is due, because a report brings a rare, large move.
        """
        daily = np.exp(2 * regression.predict(refit)) / TRADING_DAYS
        realized = self._realized[regression.known_rows(refit.window)]
        reports = self._reports[refit.window.start : refit.rows.stop]
        daily *= _scales(realized, daily)
        daily += _report_factor(realized, daily, reports) * reports
        return daily * _scales(realized, daily)


def _ratios(realized: Floats, forecasts: Floats) -> Floats:
    return np.minimum(realized / forecasts[: len(realized)], _MOST_RATIO)


def _scales(realized: Floats, forecasts: Floats) -> Floats:
    """Each stock's mean ratio of outcomes to forecasts, shrunk toward the median stock's."""
    ratios = _ratios(realized, forecasts)
    counts = np.count_nonzero(~np.isnan(ratios), axis=0)
    sums = np.nansum(ratios, axis=0)
    typical = np.median(sums[counts > 0] / counts[counts > 0]) if counts.any() else np.nan
    return (sums + _PRIOR_ROWS * typical) / (counts + _PRIOR_ROWS)


def _report_factor(realized: Floats, forecasts: Floats, reports: Floats) -> float:
    """The multiple of ``reports`` to add to the forecasts, by reweighted least squares on QLIKE.

    Outcomes are regressed on the forecasts and the reports, both divided by the forecasts.
    """
    ratios = _ratios(realized, forecasts)
    known = ~np.isnan(ratios)
    if not known.any():
        return 0.0
    ratios = ratios[known]
    relative = (reports / forecasts)[: len(known)][known]
    factor = 0.0
    for _ in range(_REPORT_STEPS):
        weights = 1 / (1 + factor * relative) ** 2
        mean = weights @ relative / weights.sum()
        centred = weights * (relative - mean)
        slope = centred @ ratios / (centred @ relative + _REPORT_RIDGE)
        intercept = weights @ ratios / weights.sum() - slope * mean
        factor = float(max(slope, 0.0) / max(intercept, _LEAST_ORDINARY))
    return factor


def walk_variances(history: PriceHistory, walk: Walk, horizon: int, progress: Progress) -> Floats:
    """The variances forecast along a walk, shaped like the prices.

    The first window has no forecasts, so it holds the first fit's own values, which are never to be scored.
    """
    model = VarianceModel(history, horizon)
    first = walk.refits[0]
    variances = _walked(model.predict, walk, history, progress)
    variances[first.window] = model.predict(first)[: len(first.window)]
    return variances


def walk_log_volatility(prices: Prices, walk: Walk, progress: Progress = silent) -> pd.DataFrame:
    """The mean daily log volatility over the horizon, forecast along a walk through the rows of ``prices``.

    All the stocks are pooled. It is NaN outside the walk, and where a stock has too few ranges.
    """
    history = PriceHistory(prices)
    regression = range_regression(history, walk.refits[0].horizon)
    forecasts = _walked(partial(regression.predict, in_sample=False), walk, history, progress)
    return pd.DataFrame(forecasts, history.dates, prices.frame.columns)


def _walked(
    predict: Callable[[Refit], Floats], walk: Walk, history: PriceHistory, progress: Progress
) -> Floats:
    """Each refit's forecasts, in their rows. One thread is enough, and builds the model's terms only once."""

    def forecast(refit: Refit, _: Floats) -> Floats:
        return predict(refit)[-len(refit.rows) :].copy()

    made = walk.run(forecast, history.returns, Workers(1), progress, "Walking the risk model forward")
    forecasts = np.full_like(history.returns, np.nan)
    forecasts[walk.rows] = np.vstack(list(made))
    return forecasts
