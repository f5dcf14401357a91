"""When earnings reports are due, told from prices alone: companies report on the same days each year."""

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.dates import dates_after
from varlp.risk.averages import across_stocks, divided, lagged, leading_mean, rolling_mean
from varlp.risk.history import QUARTER, TRADING_DAYS, PriceHistory

# How much a likely report counts, so many weeks later. Every few years a company's dates slip by a week.
_ECHOES = {13: 1, 26: 1, 39: 1, 52: 2, 53: 1, 65: 1, 78: 1, 91: 1, 104: 1, 105: 1, 156: 0.5, 157: 0.5}
# A move's size, in multiples of a typical stock's move beside the market: at which it starts to suggest a
# report, and at which it is taken for one.
_NEWS_SIZES = (3.0, 6.0)


def reports_due(history: PriceHistory, horizon: int) -> Floats:
    """How strongly the calendar points to a report in the horizon from each row; 0 if not at all."""
    likely = _likely_reports(history, history.returns)
    if history.prices.open is not None:  # reports come while the market is shut
        likely = np.where(np.isnan(history.overnight), likely, _likely_reports(history, history.overnight))
    return weeks_earlier(likely, history.dates, _ECHOES, horizon)


def weeks_earlier(values: Floats, dates: pd.DatetimeIndex, weights: dict[int, float], horizon: int) -> Floats:
    """The weighted sum of the values so many calendar weeks before a day, averaged over the horizon's days.

    There is a row for each date and for the day after the last. A day with no trading counts as zero.
    """
    values = np.vstack([np.nan_to_num(values), np.zeros(values.shape[1])])  # row -1 is any unknown date
    days = dates.append(dates_after(dates, horizon))
    earlier = np.zeros((len(days), values.shape[1]))
    for weeks, weight in weights.items():
        earlier += weight * values[dates.get_indexer(days - pd.Timedelta(weeks=weeks))]
    return leading_mean(earlier, horizon)[: len(dates) + 1].clip(min=0.0)


def _likely_reports(history: PriceHistory, returns: Floats) -> Floats:
    """From 0 to 1: whether a move was far larger than the other stocks' own moves, that day and as a rule."""
    usual = np.sqrt(lagged(rolling_mean(history.returns**2, QUARTER))[:-1])
    moves = np.where(history.liquid, divided(returns, usual), np.nan)
    own_moves = np.abs(moves - across_stocks(moves))
    typical = across_stocks(own_moves)
    sizes = divided(own_moves, np.maximum(typical, rolling_mean(typical, TRADING_DAYS)))
    return np.interp(sizes, _NEWS_SIZES, (0.0, 1.0))
