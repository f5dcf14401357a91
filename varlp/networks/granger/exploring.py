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
    """How many stocks each one ``leads`` and ``follows``, the strongest leader first.

    ``strength`` is the sum of the magnitudes of its outgoing weights.
    """
    edges = network.edges
    columns = {
        "leads": edges.groupby("source")["target"].nunique(),
        "follows": edges.groupby("target")["source"].nunique(),
        "strength": edges["weight"].abs().groupby(edges["source"]).sum(),
    }
    stocks = pd.Index(network.nodes, name="stock")
    table = pd.DataFrame({name: column.reindex(stocks, fill_value=0) for name, column in columns.items()})
    return table.sort_values("strength", ascending=False, kind="stable")


def sector_flows(network: Network, sectors: Mapping[str, str]) -> pd.DataFrame:
    """The number of edges from each sector (rows) to each sector (columns)."""
    names = sorted({sectors[stock] for stock in network.nodes})
    counts = pd.crosstab(network.edges["source"].map(sectors), network.edges["target"].map(sectors))
    return counts.reindex(index=names, columns=names, fill_value=0).astype(int)
