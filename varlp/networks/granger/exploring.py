"""Summaries of a table of edges: the hubs, and the flows between sectors."""

from collections.abc import Mapping, Sequence

import pandas as pd


def hubs(edges: pd.DataFrame, nodes: Sequence[str]) -> pd.DataFrame:
    """How many stocks each one ``leads`` and ``follows``, the strongest leader first.

    ``strength`` is the sum of the magnitudes of its outgoing weights.
    """
    columns = {
        "leads": edges.groupby("source")["target"].nunique(),
        "follows": edges.groupby("target")["source"].nunique(),
        "strength": edges["weight"].abs().groupby(edges["source"]).sum(),
    }
    stocks = pd.Index(nodes, name="stock")
    table = pd.DataFrame({name: column.reindex(stocks, fill_value=0) for name, column in columns.items()})
    return table.sort_values("strength", ascending=False, kind="stable")


def sector_flows(edges: pd.DataFrame, sectors: Mapping[str, str]) -> pd.DataFrame:
    """The number of edges from each sector (rows) to each sector (columns)."""
    names = sorted(set(sectors.values()))
    counts = pd.crosstab(edges["source"].map(sectors), edges["target"].map(sectors))
    return counts.reindex(index=names, columns=names, fill_value=0).astype(int)
