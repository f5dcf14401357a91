"""The views that ``varlp.plot`` offers for each type of result. The first of each is its default."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.backtest import Backtest
from varlp.analysis.pipeline import Analysis, Forecast
from varlp.analysis.selection import NO_SECTOR
from varlp.charts import risk, spillovers, track_record
from varlp.charts.evidence import effect_chart
from varlp.charts.forecasts import mean_error_chart, outlook_chart
from varlp.charts.lines import lines_chart, rebased_chart
from varlp.charts.matrices import heatmap
from varlp.charts.network import network_chart
from varlp.charts.responses import response_chart
from varlp.charts.same_day import map_chart
from varlp.charts.spillovers import flows_chart
from varlp.data.holdings import Holdings
from varlp.data.markets import sectors_and_names
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.errors import VarlpError, check_choice, check_series
from varlp.model.fit import Fit
from varlp.networks.granger.network import Network
from varlp.networks.granger.pair_test import GrangerTest
from varlp.networks.same_day.links import SameDayNetwork
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.responses import Responses
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord

_DEFAULT_FDR = 0.1  # for drawing a network that has no false discovery rate of its own


@dataclass(frozen=True)
class _PlotOptions:
    """The caller's ``stock`` and ``sectors``."""

    stock: Any
    sectors: Mapping[str, str] | None

    def stock_in(self, names: Iterable[Any]) -> Any:
        """The chosen stock, or None. One that is not among ``names`` is refused."""
        return None if self.stock is None else check_series(self.stock, names)

    def sectors_of(self, names: Iterable[Any], own: Mapping[str, str] | None = None) -> dict[Any, str]:
        """Each name's sector: from the caller, or else the result's ``own``, or else the bundled lists."""
        known = self.sectors
        if known is None:
            known = own or sectors_and_names(map(str, names))[0]
        return {name: known.get(name) or NO_SECTOR for name in names}


def _analysis(result: Analysis, options: _PlotOptions) -> go.Figure:
    sectors = options.sectors_of(result.stocks, result.panel.sectors)
    focus = options.stock_in(result.stocks)
    fdr = result.settings.fdr
    return network_chart(result.network, sectors, fdr, focus, result.panel.names, result.leads)


def _network(network: Network, options: _PlotOptions) -> go.Figure:
    fdr = network.fdr or _DEFAULT_FDR
    return network_chart(network, options.sectors_of(network.nodes), fdr, options.stock_in(network.nodes))


def _links(links: SameDayNetwork, options: _PlotOptions) -> go.Figure:
    sectors = options.sectors_of(links.nodes, links.sectors)
    return map_chart(replace(links, sectors=sectors), options.stock_in(links.nodes))


def _weights(fit: Fit, options: _PlotOptions) -> go.Figure:
    """A heatmap of each pair's coefficient, at the lag where it is largest in size."""
    strongest = np.take_along_axis(fit.weights, np.abs(fit.weights).argmax(axis=0)[None], axis=0)[0]
    names = fit.frame.columns
    return heatmap(pd.DataFrame(strongest, names, names), "Leader", "Follower", "Weight")


def _forecast(forecast: Forecast, options: _PlotOptions) -> go.Figure:
    stock = options.stock_in(forecast.forecast)
    return outlook_chart(forecast, forecast.forecast.columns[0] if stock is None else stock)


def _total(path: RollingConnectedness, options: _PlotOptions) -> go.Figure:
    return spillovers.total_chart(path) if options.stock is None else _roles(path, options)


def _roles(path: RollingConnectedness, options: _PlotOptions) -> go.Figure:
    stock = options.stock_in(path.net)
    return spillovers.roles_chart(path) if stock is None else spillovers.role_chart(path, stock)


def _sector_flows(spill: Connectedness, options: _PlotOptions) -> go.Figure:
    grouped = spill.between(options.sectors_of(spill.shares))
    return flows_chart(grouped, {sector: sector for sector in grouped.shares})


def _bands(bands: dict[str, Any], options: _PlotOptions) -> go.Figure:
    if not bands or not all(isinstance(band, Connectedness) for band in bands.values()):
        raise VarlpError("Cannot plot this dict; give one of its values, or what by_band gives.")
    return spillovers.band_chart(bands)


def _numbers(table: pd.DataFrame | pd.Series, options: _PlotOptions) -> go.Figure:
    """A line for each column; or a heatmap of a square table, such as ``shares`` or ``pairwise``."""
    frame = pd.DataFrame(table)
    if frame.empty or frame.columns.has_duplicates or any(kind.kind not in "fiu" for kind in frame.dtypes):
        raise VarlpError("Cannot plot this table; give columns of numbers, each with a name of its own.")
    if len(frame) > 1 and frame.index.equals(frame.columns):
        return heatmap(frame.astype(float), "From", "To", "Value")
    return lines_chart(frame, "Value", options.stock_in(frame))


_VIEWS: dict[type, dict[str, Callable[[Any, _PlotOptions], go.Figure]]] = {
    Analysis: {"network": _analysis, "errors": lambda result, _: mean_error_chart(result.comparison)},
    Fit: {"weights": _weights},
    Network: {"network": _network},
    GrangerTest: {"effects": lambda test, _: effect_chart(test)},
    SameDayNetwork: {"map": _links},
    Backtest: {
        "gain": lambda record, _: track_record.gain_chart(record),
        "years": lambda record, _: track_record.year_chart(record),
        "stocks": lambda record, _: track_record.stock_chart(record),
    },
    Forecast: {"path": _forecast},
    Connectedness: {
        "net": lambda spill, options: spillovers.net_chart(spill, options.sectors_of(spill.shares)),
        "flows": lambda spill, options: flows_chart(spill, options.sectors_of(spill.shares)),
        "sectors": _sector_flows,
    },
    RollingConnectedness: {"total": _total, "net": _roles},
    Responses: {"responses": lambda responses, _: response_chart(responses)},
    RiskForecast: {
        "volatility": lambda made, options: risk.volatility_chart(
            made, options.stock_in(made.volatility.index)
        )
    },
    Portfolio: {
        "stocks": lambda book, _: risk.contributions_chart(book),
        "sectors": lambda book, _: risk.contributions_chart(book, "sector"),
        "groups": lambda book, _: risk.contributions_chart(book, "group"),
    },
    Holdings: {"weights": lambda holdings, _: risk.weights_chart(holdings)},
    Hedge: {"variance": lambda hedge, _: risk.hedge_chart(hedge)},
    RiskRecord: {
        "record": lambda record, options: risk.record_chart(record, options.stock_in(record.returns)),
        "gain": lambda record, _: risk.gain_chart(record),
    },
    Prices: {"prices": lambda prices, options: rebased_chart(prices.frame, options.stock_in(prices.frame))},
    Table: {"values": lambda table, options: _numbers(table.frame, options)},
    dict: {"bands": _bands},
    pd.DataFrame: {"values": _numbers},
    pd.Series: {"values": _numbers},
}


def figure_of(
    result: object, stock: Hashable | None, view: str | None, sectors: Mapping[str, str] | None
) -> go.Figure:
    views = next((_VIEWS[kind] for kind in type(result).__mro__ if kind in _VIEWS), None)
    if views is None:
        raise VarlpError(
            f"Cannot plot this {type(result).__name__}; give what one of varlp's functions returned, such as "
            "prices, a fit, a network, an analysis, a backtest or connectedness."
        )
    view = next(iter(views)) if view is None else view
    check_choice("The view", view, views)
    if not isinstance(sectors, Mapping | pd.Series | None):
        raise VarlpError(f"The sectors are a {type(sectors).__name__}; give a dict, as prices.sectors is.")
    return views[view](result, _PlotOptions(stock, sectors)).update_layout(template="plotly_white")
