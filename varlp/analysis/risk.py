"""``forecast_risk`` and ``backtest_risk``: the risk model, on the backtest's windows."""

from functools import partial

import pandas as pd

from varlp.analysis.backtest import MOST_HORIZON
from varlp.analysis.same_day import links_of
from varlp.analysis.selection import sectors_of
from varlp.analysis.settings import Settings
from varlp.analysis.spans import WALK_WINDOW, plan_for
from varlp.data.prices import Prices
from varlp.errors import VarlpError, check_count
from varlp.forecasting.walk import Walk
from varlp.progress import Progress, or_silent, portion
from varlp.risk.forecast import RiskForecast, forecast_after
from varlp.risk.history import checked_prices
from varlp.risk.positions import Positions, Weights
from varlp.risk.record import RiskRecord
from varlp.risk.walked import StockForecasts

_LEAST_FORECAST_ROWS = 60
LEAST_RECORD_ROWS = 200


def forecast_risk(
    prices: Prices | pd.DataFrame, horizon: int = 5, *, progress: Progress | None = None
) -> RiskForecast:
    """Forecast how far each stock might move after the last row, and how they move together.

    One regression, pooled over all the stocks, forecasts volatility from highs and lows where there are
    any, and else from closes. Correlations are those of returns over their forecasts.

    Parameters
    ----------
    prices : Prices or DataFrame
        Daily prices, at least 60 rows. The last 1,000 are fitted.
    horizon : int
        The trading days ahead, from 1 to 22.
    progress : callable, optional
        Takes the share done and a message. The work stops if it raises.

    Returns
    -------
    RiskForecast
        ``volatility`` is a year's, by stock, as a fraction. ``covariance`` is that of log returns over the
        horizon. ``surprises`` are the last row's returns over the sizes forecast for them. ``notes`` name
        the stocks that have no forecast, and ``portfolio(holdings)`` gives the risk of some holdings.

    Examples
    --------
    >>> import varlp
    >>> risk = varlp.forecast_risk(varlp.load_sample(), horizon=5)
    >>> risk.covariance.shape
    (91, 91)
    >>> book = risk.portfolio({"AAPL": 0.3, "KO": 0.7})
    >>> book.move < book.value_at_risk(0.99) < book.expected_shortfall(0.99)
    True
    """
    check_count("horizon", horizon, most=MOST_HORIZON)
    prices = checked_prices(prices, _LEAST_FORECAST_ROWS, "A risk forecast")
    sectors = sectors_of(prices, prices.frame.columns)
    return forecast_after(
        prices, horizon, WALK_WINDOW, sectors, partial(_groups, prices), or_silent(progress)
    )


def backtest_risk(
    prices: Prices | pd.DataFrame,
    holdings: Weights | None = None,
    horizon: int = 1,
    *,
    progress: Progress | None = None,
) -> RiskRecord:
    """Walk the risk model through the history, beside RiskMetrics and the trailing covariance.

    Each forecast uses earlier rows alone. The window and the refits are those of ``backtest``.

    Parameters
    ----------
    prices : Prices or DataFrame
        Daily prices, at least 200 rows.
    holdings : Holdings or mapping, optional
        What ``read_holdings`` returns, or fractions of the whole by ticker. They are held fixed.
    horizon : int
        The trading days that each forecast covers, from 1 to 22.
    progress : callable, optional
        Takes the share done and a message. The work stops if it raises.

    Returns
    -------
    RiskRecord
        ``variances`` holds each method's forecasts. ``summary`` has its loss and the breaches of its value
        at risk: the portfolio's if there is one, else those of all the stocks. ``portfolio(holdings)``
        gives the record of other weights, with no new walk.

    Examples
    --------
    >>> import varlp
    >>> record = varlp.backtest_risk(varlp.load_sample(), {"AAPL": 0.3, "KO": 0.7})
    >>> list(record.summary.index)
    ['model', 'ewma', 'trailing']
    >>> record.variances["model"].columns[-1]
    'portfolio'
    """
    progress = or_silent(progress)
    check_count("horizon", horizon, most=MOST_HORIZON)
    prices = checked_prices(prices, LEAST_RECORD_ROWS, "A track record of risk")
    if holdings is not None:
        Positions.of(holdings, prices.frame.columns)  # to refuse bad weights before the walk
    rows = len(prices.frame)
    plan = plan_for(Settings(), "daily", rows, 1, horizon, "day")
    walk = Walk.over(range(plan.window, rows - horizon + 1), plan.window, plan.every, horizon)
    record = RiskRecord.of(StockForecasts.of(prices, walk, portion(progress, 0.0, 0.9)))
    if holdings is not None:
        record = record.portfolio(holdings, progress=portion(progress, 0.9, 1.0))
    progress(1.0, "Done")
    return record


def _groups(prices: Prices) -> dict[str, int]:
    """The groups of the same-day network; none if there are too few stocks or rows to find one."""
    try:
        return links_of(prices).groups
    except VarlpError:
        return {}
