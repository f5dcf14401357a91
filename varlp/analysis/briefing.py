"""Every result that the Overview and the report quote, gathered for one data set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ParamSpec, TypeVar

import pandas as pd

from varlp.analysis.backtest import Backtest, backtest
from varlp.analysis.pipeline import Analysis, Forecast
from varlp.analysis.risk import forecast_risk
from varlp.analysis.same_day import links_of
from varlp.analysis.settings import Settings
from varlp.analysis.spillovers import SpilloverModel
from varlp.data.frames import Dated
from varlp.data.prices import Prices
from varlp.data.series import SERIES
from varlp.errors import VarlpError
from varlp.forecasting.intervals import STEPS, most_steps
from varlp.networks.same_day.links import SameDayNetwork
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.progress import Progress, portions, silent
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.market import market_history
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

RISK_HORIZON = 5  # days
RECORD_LAGS = 1  # more lags seldom change a track record's verdict, and take several times as long


@dataclass(frozen=True, eq=False, kw_only=True)
class Briefing:
    """A result that the data do not allow is replaced by the error that says why."""

    data: Dated
    analysis: Analysis  # its network is the one to draw
    risk: RiskForecast | VarlpError
    market: pd.DataFrame | VarlpError  # from ``market_history``
    links: SameDayNetwork | VarlpError
    path: RollingConnectedness | VarlpError
    records: Sequence[Backtest | VarlpError]  # one for each of ``record_settings``
    outlook: Callable[[], Forecast]  # only the report needs it
    book: Portfolio | VarlpError | None = None  # this and the next two are None if there are no holdings
    hedge: Hedge | VarlpError | None = None
    book_record: RiskRecord | VarlpError | None = None


def attempt(
    work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | VarlpError:
    """The result of the call, or the error with which it refused."""
    try:
        return work(*args, **kwargs)
    except VarlpError as error:
        return error


def record_settings(data: Dated, settings: Settings) -> list[Settings]:
    """The track records that tell what can be forecast, for the stocks that ``settings`` choose.

    They are of returns and of volatility, or of a table's own series. Prices would repeat the returns'.
    """
    if SERIES[settings.series].table or not isinstance(data, Prices):
        kinds = [settings.series]
    elif settings.series not in ("prices", "returns"):
        kinds = ["returns", settings.series]
    elif data.frequency != "daily":
        kinds = ["returns"]
    else:
        has_ranges = data.high is not None and data.high.notna().any().mean() > 0.5
        kinds = ["returns", "daily-volatility" if has_ranges else "volatility"]
    stocks = {name: getattr(settings, name) for name in ("top", "sectors", "stocks", "include")}
    return [Settings(series=series, lags=RECORD_LAGS, **stocks) for series in kinds]


def brief(
    data: Dated,
    analysis: Analysis,
    *,
    progress: Progress = silent,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Briefing:
    """Work out all that goes with an analysis of ``data``. The dashboard uses remembered results."""
    walks = record_settings(data, analysis.settings)
    on_risk, on_path, *on_walks = portions(progress, [1, 2, *[3] * len(walks)])
    return Briefing(
        data=data,
        analysis=analysis,
        risk=attempt(forecast_risk, data, RISK_HORIZON, progress=on_risk),
        market=attempt(market_history, data),
        links=attempt(links_of, data, analysis.settings.fdr),
        path=attempt(lambda: SpilloverModel.of(analysis, order=data.frame.columns).through_time(on_path)),
        outlook=partial(analysis.forecast, min(STEPS, most_steps(analysis.panel))),
        records=[
            attempt(backtest, data, settings, progress=on_walk, threads=threads, scheduler=scheduler)
            for settings, on_walk in zip(walks, on_walks, strict=True)
        ],
    )
