"""Same-day links: the pairs whose shocks move together once all the other series are accounted for."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_share
from varlp.limits import MAX_STOCKS
from varlp.model.inputs import numbers_in
from varlp.networks.same_day.precision import partial_correlations
from varlp.notebook import summary
from varlp.parallel import single_threaded_blas
from varlp.text import first_few, plural

if TYPE_CHECKING:  # imported where it is used, since it is slow to load
    import networkx as nx

ENOUGH_ROWS = 250  # with fewer, most links are missed and too many of the rest are false
_LEAST_MOVES = 10  # a series must differ from its median on this many rows
_TWINS = 0.999  # columns correlated at least this much are duplicates
_WANDERS = 0.9  # a higher autocorrelation means levels were given in place of changes
_LISTED = 0.5  # the q-value up to which all pairs are kept, so that the rate can change with no refit
_CLOSEST = 10  # pairs kept for each series, whatever their q-values


class Link(NamedTuple):
    """One row of ``SameDayNetwork.edges``, less its two ends."""

    weight: float
    q_value: float


@dataclass(frozen=True, eq=False, repr=False)
class SameDayNetwork:
    """An undirected network of partial correlations: the links within the false discovery rate ``fdr``.

    Attributes
    ----------
    edges : DataFrame
        ``source``, ``target``, ``weight`` (the partial correlation) and ``q_value``, strongest first.
    nodes : tuple of str
        The series that were used.
    graph : networkx.Graph
        The same links.
    groups : dict
        Each series' community, numbered from 0.
    left_out : dict
        The reason why each other series could not be used.
    """

    scores: pd.DataFrame  # the normal scores that were analysed, by row and series
    pairs: pd.DataFrame  # like ``edges``, with the next best candidates as well
    left_out: Mapping[str, str]  # each series that could not be used, and why
    fdr: float = 0.1
    sectors: Mapping[str, str] = field(default_factory=dict)  # of the series, where known
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self.scores.columns)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """One row a pair, strongest first. ``weight`` is the partial correlation."""
        return self.pairs[self.pairs["q_value"] <= self.fdr].reset_index(drop=True)

    @cached_property
    def partners(self) -> dict[str, dict[str, Link]]:
        """Each series' links by the series at the other end, strongest first."""
        partners: dict[str, dict[str, Link]] = {node: {} for node in self.nodes}
        for source, target, weight, q_value in self.edges.itertuples(index=False):
            partners[source][target] = partners[target][source] = Link(weight, q_value)
        return partners

    @cached_property
    def graph(self) -> "nx.Graph":
        """The links for networkx. ``strength`` is ``weight`` without its sign."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self.nodes)
        for source, target, weight, q_value in self.edges.itertuples(index=False):
            graph.add_edge(source, target, weight=weight, q_value=q_value, strength=abs(weight))
        return graph

    @cached_property
    def groups(self) -> dict[str, int]:
        """Each series' Louvain community among the positive links, numbered from 0, the largest first."""
        order = sorted(self.nodes, key=str)  # nodes are numbered in this order, so that every run agrees
        numbers = {node: number for number, node in enumerate(order)}
        rising = self.edges[self.edges["weight"] > 0]
        import networkx as nx

        graph = nx.empty_graph(len(order))
        ends = np.sort([rising[side].map(numbers) for side in ("source", "target")], axis=0).tolist()
        graph.add_weighted_edges_from(sorted(zip(*ends, rising["weight"], strict=True)))
        found = sorted(nx.community.louvain_communities(graph, seed=0), key=lambda g: (-len(g), min(g)))
        groups = {number: group for group, members in enumerate(found) for number in members}
        return {node: groups[numbers[node]] for node in self.nodes}

    def closest(self, node: str) -> pd.DataFrame:
        """The best candidates for a link with ``node``, surest first: ``stock``, ``weight``, ``q_value``."""
        pairs = self.pairs[(self.pairs["source"] == node) | (self.pairs["target"] == node)]
        others = pairs["target"].where(pairs["source"] == node, pairs["source"])
        table = pairs[["weight", "q_value"]].assign(stock=others)[["stock", "weight", "q_value"]]
        return table.sort_values("q_value", key=lambda q: q > self.fdr, kind="stable", ignore_index=True)

    def keep(self, fdr: float) -> "SameDayNetwork":
        """The links within another rate. Nothing is refitted."""
        check_share("fdr", fdr)
        if fdr > max(self.fdr, _LISTED):
            raise VarlpError(f"fdr is {fdr}; give at most {_LISTED}, or call same_day_network with it.")
        return replace(self, fdr=fdr)

    def _repr_html_(self) -> str:
        note = f"Up to {self.fdr:.0%} of them are expected to be chance. A link shows no lead."
        return summary(self, {"Links, with their partial correlations": self.edges}, note)

    def __repr__(self) -> str:
        return f"<SameDayNetwork: {len(self.nodes)} nodes, {plural(len(self.edges), 'link')}>"


def same_day_network(returns: pd.DataFrame, fdr: float = 0.1) -> SameDayNetwork:
    """Find the pairs of series that move together on the same day, given all the other series.

    Partial correlations come from a debiased CLIME estimate (Cai, Liu and Luo, 2011) on normal scores.

    Parameters
    ----------
    returns : DataFrame
        Rows × series of shocks, such as returns or ``fit.residuals``. All rows are used, and there may be
        gaps. A series that lacks over half of them, or hardly ever moves, is left out with a warning.
    fdr : float
        The false discovery rate: the share of the links that may be chance.

    Returns
    -------
    SameDayNetwork
        With ``edges``, ``nodes``, ``graph``, ``groups``, ``left_out`` and ``keep(fdr)``.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns")[["CVX", "GS", "MS", "XOM"]].tail(500)
    >>> varlp.same_day_network(returns).edges.loc[0, ["source", "target"]].tolist()
    ['CVX', 'XOM']
    """
    links = find_links(returns, fdr)
    for doubt in doubts(links):
        warnings.warn(doubt, stacklevel=2)
    return links


def find_links(returns: pd.DataFrame, fdr: float = 0.1) -> SameDayNetwork:
    """As ``same_day_network``, for a caller who shows the ``doubts`` itself."""
    check_share("fdr", fdr)
    table = _numbers(returns)
    left_out = unusable(table)
    _check_size(len(table), table.shape[1], left_out)
    table = table.drop(columns=list(left_out))
    scores = _filled(normal_scores(table).to_numpy())
    with single_threaded_blas:
        pairs = _pairs(scores, table.columns, max(fdr, _LISTED))
    return SameDayNetwork(pd.DataFrame(scores, table.index, table.columns), pairs, left_out, fdr)


def doubts(links: SameDayNetwork) -> list[str]:
    """Warnings about these links: too few rows, levels in place of changes, and series left out."""
    found = []
    scores = links.scores.to_numpy()
    if len(scores) < ENOUGH_ROWS:
        found.append(
            f"There are only {len(scores)} rows, so most links are missed and more may be false than the "
            f"rate allows; give at least {ENOUGH_ROWS}."
        )
    if np.median((scores[1:] * scores[:-1]).mean(axis=0)) > _WANDERS:
        found.append("These series wander as prices do, which makes false links; give their changes.")
    if reasons := [f"{name} ({why})" for name, why in links.left_out.items()]:
        found.append(f"Left out of the same-day links: {first_few(reasons)}.")
    return found


def normal_scores(table: pd.DataFrame) -> pd.DataFrame:
    """The normal quantile of each value's rank in its column, which limits the weight of a crash."""
    return ndtri(table.rank() / (table.count() + 1))


def _numbers(returns: object) -> pd.DataFrame:
    """The table as floats, without the rows that hold nothing."""
    if not isinstance(returns, pd.DataFrame | np.ndarray) or returns.ndim != 2:
        raise VarlpError(
            f"Cannot link this {type(returns).__name__}; give a table of rows × series, such as "
            "prices.frame.pct_change() or fit.residuals."
        )
    table = pd.DataFrame(returns)
    if table.shape[1] > MAX_STOCKS:
        raise VarlpError(f"There are {table.shape[1]:,} series; the limit is {MAX_STOCKS:,}, so give fewer.")
    values = numbers_in(table)
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise VarlpError(
            f"{table.columns[column]} is infinite in row {table.index[row]}; correct it, or make it NaN."
        )
    return pd.DataFrame(values, table.index, table.columns).dropna(how="all")


def unusable(table: pd.DataFrame) -> dict[str, str]:
    """The series that cannot be linked, each with the reason."""
    counts = table.count()
    short = 2 * counts < len(table)
    still = ((table - table.median()).abs() > 0).sum() < _LEAST_MOVES
    return {
        name: f"it has {counts[name]:,} of the {len(table):,} rows" if short[name] else "it hardly ever moves"
        for name in table.columns[short | still]
    }


def _check_size(rows: int, series: int, left_out: Mapping[str, str]) -> None:
    # With fewer rows the penalty is so large that the other series are not accounted for at all.
    if rows < (least := max(30, math.ceil(10 * math.log(max(series, 1))))):
        raise VarlpError(
            f"Same-day links among {series:,} series need at least {least} rows, and {ENOUGH_ROWS} to be "
            f"trusted, but there are {rows}; load a longer history."
        )
    if series - len(left_out) < 2:
        why = "".join(f" {name} was left out: {why}." for name, why in list(left_out.items())[:1])
        raise VarlpError(f"A link joins 2 series, but {series - len(left_out)} can be used; give more.{why}")


def _filled(scores: Floats) -> Floats:
    """Standardized, with each missing score predicted from the other series' average in its row.

    Zeros would make two late listings look alike, since both would ignore the market on the same days.
    """
    known = ~np.isnan(scores)
    scores = np.where(known, scores, 0.0)
    if not known.all():
        others = scores.sum(axis=1, keepdims=True) - scores
        average = others / (known.sum(axis=1, keepdims=True) - known).clip(min=1)
        slopes = (scores * average).sum(axis=0) / (known * average**2).sum(axis=0).clip(min=1e-12)
        scores = np.where(known, scores, slopes * average)
    return (scores - scores.mean(axis=0)) / scores.std(axis=0)


def _pairs(scores: Floats, names: pd.Index, listed: float) -> pd.DataFrame:
    """The pairs worth keeping, strongest first. A duplicate column is linked to its original alone."""
    correlations = scores.T @ scores / len(scores)
    originals = np.argmax(np.abs(correlations) >= _TWINS, axis=0)
    is_twin = originals != np.arange(len(names))
    distinct = np.flatnonzero(~is_twin)
    twins = np.flatnonzero(is_twin)
    weights, p_values = partial_correlations(scores[:, distinct])
    first, second = at = np.triu_indices(len(distinct), 1)
    q_values = _q_values(p_values[at])
    strengths = np.abs(weights - np.diag(weights.diagonal()))
    bars = np.sort(strengths, axis=0)[-min(_CLOSEST, len(distinct))]
    kept = (q_values <= listed) | (strengths[at] >= np.minimum(bars[first], bars[second]))
    pairs = {
        "source": names[np.append(originals[twins], distinct[first[kept]])],
        "target": names[np.append(twins, distinct[second[kept]])],
        "weight": np.append(correlations[originals[twins], twins].clip(-1, 1), weights[at][kept]),
        "q_value": np.append(np.zeros(len(twins)), q_values[kept]),
    }
    return pd.DataFrame(pairs).sort_values("weight", key=lambda w: -w.abs(), kind="stable", ignore_index=True)


def _q_values(p_values: Floats) -> Floats:
    """Benjamini-Hochberg q-values. ``scipy.stats`` has them, but takes most of a second to import."""
    order = np.argsort(p_values)[::-1]
    rates = p_values[order] * len(order) / np.arange(len(order), 0, -1)
    q_values = np.empty_like(p_values)
    q_values[order] = np.minimum.accumulate(rates)
    return q_values
