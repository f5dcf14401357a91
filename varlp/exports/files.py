"""An analysis's tables and network, as the pages offer them and ``varlp analyze --out`` writes them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from varlp.analysis.pipeline import Analysis
from varlp.data.dates import dates_after
from varlp.exports.graphml import graphml
from varlp.forecasting.intervals import LEVEL, STEPS, most_steps
from varlp.networks.granger.network import Network
from varlp.text import to_csv


def export_files(
    analysis: Analysis, network: Network, steps: int = STEPS, level: float = LEVEL
) -> dict[str, Callable[[], str]]:
    """Each file's name, and a function that makes its text."""
    return {
        "edges.csv": lambda: to_csv(analysis.leads.judged(network)),
        "all_edges.csv": lambda: to_csv(analysis.leads.edges),
        "errors.csv": lambda: to_csv(analysis.comparison.errors.rename_axis("date").reset_index()),
        "forecasts.csv": lambda: to_csv(_forecasts(analysis, min(steps, most_steps(analysis.panel)), level)),
        "coefficients.csv": lambda: to_csv(_coefficients(analysis)),
        "network.graphml": lambda: _graphml(analysis, network),
    }


def _by_method(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["method"]).reset_index("method")


def _forecasts(analysis: Analysis, steps: int, level: float) -> pd.DataFrame:
    """``as_of`` is the last date seen. ``date`` is the one forecast, were there no holidays.

    A log volatility is also given in percent a year.
    """
    panel, dates = analysis.panel, analysis.panel.frame.index
    table = _by_method({method: analysis.forecast(steps, level, method).table() for method in analysis.fits})
    ahead = dates_after(dates, steps)[table["step"].to_numpy() - 1]
    table = table.assign(as_of=dates[-1], date=ahead, unit=panel.unit)
    if panel.kind.volatility:
        for column in ("forecast", "lower", "upper", "no_change"):
            table[f"{column}_percent"] = panel.kind.shown(table[column])
    return table


def _coefficients(analysis: Analysis) -> pd.DataFrame:
    """The nonzero ones: ``coefficient`` in the data's units, and ``weight`` in the solver's."""
    tables = {}
    for method, fit in analysis.fits.items():
        lag, source, target = at = np.nonzero(fit.coefficients)
        stocks, weights = fit.frame.columns, np.zeros_like(fit.coefficients)
        weights[: len(fit.weights)] = fit.weights  # the terms with no penalty reach further back
        place = {"source": stocks[source], "target": stocks[target], "lag": lag + 1}
        tables[method] = pd.DataFrame(place | {"coefficient": fit.coefficients[at], "weight": weights[at]})
    return _by_method(tables)


def _graphml(analysis: Analysis, network: Network) -> str:
    import networkx as nx

    graph = nx.MultiDiGraph()
    for stock in network.nodes:
        graph.add_node(stock, sector=analysis.panel.sectors[stock], name=analysis.panel.names[stock])
    for edge in analysis.leads.judged(network).to_dict("records"):
        graph.add_edge(edge.pop("source"), edge.pop("target"), **edge)
    return graphml(graph)
