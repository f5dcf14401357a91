"""The Granger network of a fit: an edge wherever one series helps to forecast another."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varlp.arrays import Indices
from varlp.errors import VarlpError, check_count, check_nonnegative, check_share
from varlp.model.fit import Fit
from varlp.networks.granger.evidence import Evidence, calibrate
from varlp.notebook import summary
from varlp.text import plural

if TYPE_CHECKING:  # imported where it is used, since it is slow to load
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The edges that reach ``threshold`` and, if ``fdr`` is set, lie within that false discovery rate."""

    nodes: tuple[str, ...]
    _candidates: pd.DataFrame  # every nonzero weight between two series, strongest first
    _evidence: Evidence | None = None
    threshold: float = 0.0
    fdr: float | None = None

    @cached_property
    def edges(self) -> pd.DataFrame:
        """``source`` leads ``target`` by ``lag`` steps. ``weight`` is in the units of ``Fit.weights``."""
        edges = self._candidates[self._candidates["weight"].abs() >= self.threshold]
        return (edges if self.fdr is None else edges[edges["q_value"] <= self.fdr]).reset_index(drop=True)

    @cached_property
    def graph(self) -> "nx.MultiDiGraph":
        """The network for networkx. Each edge's key is its lag."""
        import networkx as nx

        graph = nx.MultiDiGraph()
        graph.add_nodes_from(self.nodes)
        for edge in self.edges.to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), key=edge["lag"], **edge)
        return graph

    @property
    def evidence(self) -> Evidence:
        """The strengths of all the fit's edges, beside those that chance draws."""
        if self._evidence is None:
            raise VarlpError("This network was not measured against chance; give granger_network an fdr.")
        return self._evidence

    @property
    def chance(self) -> float:
        """How many edges chance alone would give, on average, that are as strong as those kept."""
        if self.fdr is None:
            return float(self.evidence.chance(self.threshold))
        return float(self.evidence.chance(self.edges["weight"].abs().min())) if len(self.edges) else 0.0

    @property
    def strongest(self) -> float:
        """The largest magnitude of any edge's weight, whatever the threshold."""
        return float(self._candidates["weight"].abs().to_numpy().max(initial=0.0))

    def keep(self, threshold: float = 0.0, fdr: float | None = None) -> "Network":
        """The same fit's network under another threshold or rate, looser or stricter. Nothing is refitted."""
        check_nonnegative("threshold", threshold)
        if fdr is not None:
            check_share("fdr", fdr)
            _ = self.evidence  # refuses a rate that cannot be judged
        return replace(self, threshold=threshold, fdr=fdr)

    def _repr_html_(self) -> str:
        note = "Not tested against chance: give granger_network an fdr."
        if self._evidence is not None:
            note = f"Chance alone would give about {self.chance:,.1f}."
        return summary(self, {"Edges, from leader to follower": self.edges}, note)

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, {plural(len(self.edges), 'edge')}>"


def granger_network(
    fit: Fit, threshold: float = 0.0, *, fdr: float | None = None, levels: bool = False, seed: int = 0
) -> Network:
    """The Granger network of a fit: an edge for each weight from one series to another (equation 4.5).

    Parameters
    ----------
    fit : Fit
        The result of an estimator's ``fit``.
    threshold : float
        Keep the edges whose weight has at least this magnitude.
    fdr : float, optional
        Keep only the edges within this false discovery rate, and give each a ``q_value``. The rate is
        measured by refitting to copies of the data in which nothing leads anything.
    levels : bool
        Set it if the series are price levels, which are then copied as random walks.
    seed : int
        For those copies.

    Returns
    -------
    Network
        With ``edges``, ``nodes``, ``graph``, ``chance``, and ``keep`` for another threshold or rate.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns").iloc[-250:, :5]
    >>> network = varlp.granger_network(varlp.LPVAR(1, 0.05).fit(returns), fdr=0.1)
    >>> list(network.edges.columns)
    ['source', 'target', 'lag', 'weight', 'q_value']
    """
    if not isinstance(fit, Fit):
        raise VarlpError(f"Cannot draw this {type(fit).__name__}; give a fit, such as LPVAR().fit(frame).")
    check_count("seed", seed, 0)
    return whole_network(fit, None if fdr is None else calibrate(fit, levels, seed)).keep(threshold, fdr)


def whole_network(fit: Fit, evidence: Evidence | None, **columns: np.ndarray) -> Network:
    """Every edge of ``fit``. Each of ``columns`` is an array shaped like its weights."""
    found = np.nonzero(fit.weights * ~np.eye(fit.frame.shape[1], dtype=bool))
    strongest_first = np.argsort(-np.abs(fit.weights[found]), kind="stable")
    lag, source, target = at = tuple(index[strongest_first] for index in found)
    names = fit.frame.columns
    edges = {"source": names[source], "target": names[target], "lag": lag + 1, "weight": fit.weights[at]}
    if evidence is not None:
        edges["q_value"] = evidence.q_values(np.abs(fit.weights[at]))
    edges |= {name: column[at] for name, column in columns.items()}
    return Network(tuple(names), pd.DataFrame(edges), evidence)


def positions(edges: pd.DataFrame, names: pd.Index) -> tuple[Indices, Indices]:
    """Where each edge's weight lies in an array of [predictor, target]."""
    predictors = (edges["lag"].to_numpy() - 1) * len(names) + names.get_indexer(edges["source"])
    return predictors, names.get_indexer(edges["target"])
