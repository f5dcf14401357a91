"""The risk model's forecast and track record for the loaded prices, computed once for all holdings."""

from collections.abc import Callable, Hashable

from varlp.analysis.risk import backtest_risk, forecast_risk
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.progress import Progress, silent
from varlp.risk.forecast import RiskForecast
from varlp.risk.record import RiskRecord
from varlp.ui.state import jobs, params
from varlp.ui.state.prices import Loaded


def chosen_horizon() -> int:
    """The trading days in the period that the user chose."""
    return params.RISK_HORIZONS[params.PERIOD.get()]


def current_risk(loaded: Loaded, horizon: int) -> RiskForecast:
    """The forecast, with its progress on the page. Data that allow none are a VarlpError."""
    prices = _prices(loaded)
    return jobs.compute(
        ("risk", loaded.key, horizon), lambda progress: forecast_risk(prices, horizon, progress=progress)
    )


def risk_record(loaded: Loaded, horizon: int) -> RiskRecord:
    """The walk through history of every stock, from which that of any holdings follows quickly."""
    return jobs.compute(*_record_job(loaded, horizon))


def unattended_risk_record(loaded: Loaded, horizon: int) -> RiskRecord:
    """The same for a download, which is made outside any run of the page."""
    return jobs.MEMORY.compute(*_record_job(loaded, horizon), silent)


def _record_job(
    loaded: Loaded, horizon: int
) -> tuple[tuple[Hashable, ...], Callable[[Progress], RiskRecord]]:
    prices = _prices(loaded)
    key = ("risk_record", loaded.key, horizon)
    return key, lambda progress: backtest_risk(prices, horizon=horizon, progress=progress)


def _prices(loaded: Loaded) -> Prices:
    if not isinstance(loaded.prices, Prices):
        raise VarlpError(
            "Risk is forecast from daily prices, but these files are read as a table of other series; "
            "load prices on the Data page."
        )
    return loaded.prices
