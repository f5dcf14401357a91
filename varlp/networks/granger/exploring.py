"""Ways to read a network: one stock's neighbours, the hubs, and the flows between sectors."""

from collections.abc import Mapping

import pandas as pd

from varlp.networks.granger.network import Network


def leaders_of(network: Network, stock: str) -> pd.DataFrame:
    """The edges that point at ``stock``, strongest first."""
    return network.edges[network.edges["target"] == stock]


def followers_of(network: Network, stock: str) -> pd.DataFrame:
    """The edges that leave ``stock``, strongest first."""
    return network.edges[network.edges["source"] == stock]


def with_all_that_pass(network: Network, fdr: float) -> Network:
    """The network with its threshold lowered, if need be, so that it hides no edge that passes."""
    passing = network.keep(0.0, fdr).edges["weight"].abs()
    return network.keep(min([network.threshold, *passing]), network.fdr)


def hubs(network: Network) -> pd.DataFrame:
    """How many stocks each one ``leads`` and ``follows``, and the ``strength`` of its leads: the sum of
    their weights' magnitudes. The strongest leader comes first."""
    graph, edges = network.graph, network.edges
    table = pd.DataFrame(
        [(len(graph.succ[stock]), len(graph.pred[stock])) for stock in network.nodes],
        pd.Index(network.nodes, name="stock"),
        ["leads", "follows"],
    )
    table["strength"] = (
        edges["weight"].abs().groupby(edges["source"]).sum().reindex(table.index, fill_value=0.0)
    )
    return table.sort_values("strength", ascending=False, kind="stable")


def sector_flows(network: Network, sectors: Mapping[str, str]) -> pd.DataFrame:
    """The number of edges from each sector (rows) to each sector (columns)."""
    names, edges = sorted({sectors[stock] for stock in network.nodes}), network.edges
    counts = pd.crosstab(edges["source"].map(sectors), edges["target"].map(sectors))
    return counts.reindex(index=names, columns=names, fill_value=0).astype(int)
