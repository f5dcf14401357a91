"""The predictors and the target of the two volatility regressions: from ranges, and from closes alone."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.risk.averages import across_stocks, exponential_mean, lagged, leading_mean, rolling_mean
from varlp.risk.history import TRADING_DAYS, PriceHistory
from varlp.risk.volatility.pooled import PooledRegression, Term
from varlp.risk.volatility.reports import weeks_earlier

# The length of each average of a stock's volatility, and its slope before any data are seen.
_RANGE_MEMORY = {1: 0.15, 5: 0.25, 22: 0.25, 66: 0.15, 250: 0.1}
_CLOSE_MEMORY = {5: 0.1, 22: 0.3, 66: 0.25, 250: 0.2}
_LEVERAGE_MEMORY = (1, 5, 22)
_FALL_MEMORY = (1, 5)
_REPORT_WEEKS = (13, 26, 39, 52, 53, 104)  # a company reports this long after an earlier report
_MOST_DEVIATIONS = 5.0  # standardized returns are cut here
_LEAST_REALIZED_ROWS = 5  # one squared return is too noisy to take the log of
_LEAST_SHARE = 0.01  # of a stock's usual variance: the floor under a quiet spell, whose log would be -inf


def range_regression(history: PriceHistory, horizon: int, with_nights: bool = False) -> PooledRegression:
    """The mean daily log volatility over the horizon, on its own past, leverage and overnight moves.

    ``with_nights``, the target is the log of the horizon's whole volatility, overnight moves included.
    """
    usable = history.ranged
    volatility = history.log_volatility
    means = {}
    longer = np.full_like(volatility, np.nan)  # stands in for a shorter mean of days that have no range
    for length in sorted(_RANGE_MEMORY, reverse=True):
        mean = rolling_mean(volatility, length)
        means[length] = longer = np.where(np.isnan(mean), longer, mean)
    usual_move = lagged(np.exp(means[22]))[:-1] / np.sqrt(TRADING_DAYS)
    overnight = np.minimum(np.abs(history.overnight) / usual_move, _MOST_DEVIATIONS)
    terms = chain(
        *(_own_and_market(means[length], usable, prior) for length, prior in _RANGE_MEMORY.items()),
        _leverage(history.returns / usual_move, usable),
        _overnight(overnight, usable, history.dates, horizon),
    )
    if with_nights:
        whole = np.exp(2 * volatility) + TRADING_DAYS * np.nan_to_num(history.overnight) ** 2
        target = np.log(leading_mean(whole, horizon)) / 2
    else:
        target = leading_mean(volatility, horizon)
    return PooledRegression.of(list(terms), target, usable, horizon)


def close_regression(history: PriceHistory, horizon: int) -> PooledRegression:
    """The log of realized volatility over the horizon, on exponential means of squared returns."""
    usable = history.liquid
    squares = history.returns**2
    usual = exponential_mean(squares, max(_CLOSE_MEMORY))
    floor = np.where(usual > 0, _LEAST_SHARE * usual, np.nan)

    def log_volatility(variance: Floats) -> Floats:
        return np.log(TRADING_DAYS * np.maximum(variance, floor)) / 2

    means = {span: log_volatility(exponential_mean(squares, span)) for span in _CLOSE_MEMORY}
    usual_move = lagged(np.exp(means[22]))[:-1] / np.sqrt(TRADING_DAYS)
    terms = chain(
        *(_own_and_market(means[span], usable, prior) for span, prior in _CLOSE_MEMORY.items()),
        _leverage(history.returns / usual_move, usable),
    )
    reach = max(horizon, _LEAST_REALIZED_ROWS)
    target = log_volatility(leading_mean(squares, reach))
    return PooledRegression.of(list(terms), target, usable, reach)


def _own_and_market(values: Floats, usable: np.ndarray, prior: float = 0.0) -> Iterator[Term]:
    """A stock's own value, and the average over the usable stocks."""
    yield Term(lagged(values), prior)
    yield Term(lagged(across_stocks(np.where(usable, values, np.nan))))


def _leverage(standardized: Floats, usable: np.ndarray) -> Iterator[Term]:
    """Recent returns, and recent falls alone, because falls raise volatility more than rises do."""
    returns = standardized.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
    for length in _LEVERAGE_MEMORY:
        yield from _own_and_market(rolling_mean(returns, length), usable)
    for length in _FALL_MEMORY:
        yield from _own_and_market(rolling_mean(returns.clip(max=0.0), length), usable)


def _overnight(sizes: Floats, usable: np.ndarray, dates: pd.DatetimeIndex, horizon: int) -> Iterator[Term]:
    """The sizes of recent overnight moves, and of those that fell whole quarters before the horizon's days.

    A large overnight move that the market did not share is usually an earnings report.
    """
    if np.isnan(sizes).all():
        return
    yield from _own_and_market(sizes, usable)
    yield Term(lagged(rolling_mean(sizes, 5)))
    reports = np.fmax(sizes - across_stocks(np.where(usable, sizes, np.nan)) - 1, 0.0)
    for weeks in _REPORT_WEEKS:
        yield Term(weeks_earlier(reports, dates, {weeks: 1}, horizon))
