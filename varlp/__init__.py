"""Lead-lag networks among stocks, from the linear-programming VAR of Han, Lu and Liu.

The names in ``__all__`` are the public interface (see docs/reference.md). Each is imported on first use,
so that ``import varlp`` and ``varlp --help`` do not wait for pandas or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from varlp.errors import VarlpError

if TYPE_CHECKING:
    from varlp import solvers
    from varlp.analysis.backtest import backtest
    from varlp.analysis.pipeline import analyze
    from varlp.analysis.risk import backtest_risk, forecast_risk
    from varlp.analysis.settings import Settings
    from varlp.charts.plot import plot
    from varlp.data.files import read_prices, read_table
    from varlp.data.holdings import read_holdings
    from varlp.data.prices import Prices
    from varlp.data.sample import load_sample
    from varlp.data.series import series
    from varlp.data.yahoo import download_prices
    from varlp.model.estimators import LPVAR, LassoVAR, RidgeVAR
    from varlp.networks.granger.network import granger_network
    from varlp.networks.granger.pair_test import granger_test
    from varlp.networks.same_day.links import same_day_network
    from varlp.networks.spillovers.connectedness import connectedness
    from varlp.networks.spillovers.responses import impulse_responses
    from varlp.networks.spillovers.rolling import rolling_connectedness

__version__ = "0.1.0"

__all__ = [
    "LPVAR",
    "LassoVAR",
    "Prices",
    "RidgeVAR",
    "Settings",
    "VarlpError",
    "analyze",
    "backtest",
    "backtest_risk",
    "connectedness",
    "download_prices",
    "forecast_risk",
    "granger_network",
    "granger_test",
    "impulse_responses",
    "load_sample",
    "plot",
    "read_holdings",
    "read_prices",
    "read_table",
    "rolling_connectedness",
    "same_day_network",
    "series",
    "solvers",
]

_HOMES = {
    "LPVAR": "model.estimators",
    "LassoVAR": "model.estimators",
    "Prices": "data.prices",
    "RidgeVAR": "model.estimators",
    "Settings": "analysis.settings",
    "analyze": "analysis.pipeline",
    "connectedness": "networks.spillovers.connectedness",
    "backtest": "analysis.backtest",
    "backtest_risk": "analysis.risk",
    "forecast_risk": "analysis.risk",
    "series": "data.series",
    "download_prices": "data.yahoo",
    "granger_network": "networks.granger.network",
    "granger_test": "networks.granger.pair_test",
    "impulse_responses": "networks.spillovers.responses",
    "load_sample": "data.sample",
    "plot": "charts.plot",
    "read_holdings": "data.holdings",
    "read_prices": "data.files",
    "read_table": "data.files",
    "same_day_network": "networks.same_day.links",
    "rolling_connectedness": "networks.spillovers.rolling",
}


def __getattr__(name: str) -> Any:
    if name == "solvers":
        return import_module("varlp.solvers")
    if name in _HOMES:
        return getattr(import_module(f"varlp.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'varlp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
