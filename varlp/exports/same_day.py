"""The files of the same-day links."""

from collections.abc import Callable

import pandas as pd

from varlp.exports.graphml import graphml
from varlp.networks.same_day.links import SameDayNetwork
from varlp.text import to_csv


def link_files(links: SameDayNetwork) -> dict[str, Callable[[], str]]:
    """Each file's name, and a function that makes its text."""
    return {
        "same_day.csv": lambda: to_csv(links.edges),
        "same_day_groups.csv": lambda: to_csv(_stocks(links).rename_axis("stock").reset_index()),
        "same_day.graphml": lambda: _graphml(links),
    }


def _stocks(links: SameDayNetwork) -> pd.DataFrame:
    about = {"group": links.groups, "sector": dict(links.sectors), "name": dict(links.names)}
    return pd.DataFrame(about, list(links.nodes)).sort_values("group", kind="stable")


def _graphml(links: SameDayNetwork) -> str:
    graph = links.graph.copy()
    graph.add_nodes_from(_stocks(links).to_dict("index").items())
    return graphml(graph)
