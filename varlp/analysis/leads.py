"""The verdict on leads: which edges are beyond chance, and survive own history and the market."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.analysis.panel import Panel
from varlp.analysis.selection import NO_SECTOR
from varlp.analysis.settings import Settings
from varlp.arrays import Floats
from varlp.data.markets import time_zones
from varlp.errors import VarlpError
from varlp.model.estimators import Estimator
from varlp.model.fit import Fit
from varlp.model.regression import noise_penalty
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, positions, whole_network
from varlp.networks.granger.stability import Persistence, persistence, stability
from varlp.networks.granger.survival import market_q_values, strictest
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, portion, silent

RATES = (0.01, 0.05, 0.1, 0.2, 0.3)  # the false discovery rates that a verdict can move among with no refit


@dataclass(frozen=True, eq=False, repr=False)
class Leads:
    """The latest window's network with all its evidence, judged at the false discovery rate ``fdr``."""

    panel: Panel
    estimator: Estimator  # the network's own, which need not be the one that forecasts
    fit: Fit
    network: Network  # every edge of the fit
    market_q_values: Floats  # for each of those edges; NaN if none is near enough to passing to be tested
    fdr: float
    seed: int
    fallbacks: int

    @cached_property
    def edges(self) -> pd.DataFrame:
        """Every edge, strongest first: whether it ``passes`` against chance, and also ``survives``."""
        edges = self.network.edges
        passes = edges["q_value"] <= self.fdr
        survives = passes & (self.market_q_values <= self.fdr)
        return edges.assign(passes=passes, market_q_value=self.market_q_values, survives=survives)

    @cached_property
    def found(self) -> pd.DataFrame:
        """The edges that are leads. No other edge is ever worded or tabled as a finding."""
        return self.edges[self.edges["survives"]]

    @property
    def claimed(self) -> bool:
        """Whether any series leads another."""
        return not self.found.empty

    def judged(self, network: Network) -> pd.DataFrame:
        """The rows of ``edges`` that ``network``, a thinned copy of this one, keeps."""
        return self.edges.head(len(network.edges))  # both are strongest first, and q-values only rise

    def groups(self) -> tuple[str, dict[str, str]]:
        """The kind of group, ``"region"`` or ``"sector"``, and that of each series that has one."""
        regions = time_zones(self.network.nodes)
        if len(set(regions.values())) > 1 and 2 * len(regions) >= len(self.network.nodes):
            return "region", regions
        return "sector", {name: each for name, each in self.panel.sectors.items() if each != NO_SECTOR}

    def between_groups(self) -> pd.DataFrame:
        """How many ``leads`` cross between groups, by ``source`` and ``target``, strongest first."""
        _, groups = self.groups()
        found = self.found.assign(strength=self.found["weight"].abs())
        found = found.assign(source=found["source"].map(groups), target=found["target"].map(groups))
        crossing = found[found["source"] != found["target"]].groupby(["source", "target"], as_index=False)
        flows = crossing.agg(leads=("strength", "size"), strength=("strength", "sum"))
        return flows.sort_values("strength", ascending=False, kind="stable")

    def persistence(self, progress: Progress = silent) -> Persistence:
        """What became of the edges that passed, given own history and the market, one window earlier."""
        panel = self.panel
        control = strictest(self.estimator, *self.fit.frame.shape)
        return persistence(control, panel.frame, panel.spans.window, panel.levels, self.seed, progress)

    def __repr__(self) -> str:
        passing = self.edges["passes"].sum()
        return f"<Leads: {len(self.found)} of {passing} passing edges survive own history and the market>"


def network_estimator(tuned: Estimator, rows: int, series: int, levels: bool, weighting: str) -> Estimator:
    """The model that chooses edges, from the one that forecasts best.

    The best penalty for forecasts is too small to choose edges: near twins take large weights that cancel.
    So it is raised to the rate at which the paper's Corollary 4.4 recovers signs. That rate is in
    correlation units and for stationary series, so price levels and the paper's convention keep their own.
    """
    floored = tuned.convention == "standardized" and not levels
    penalty = max(tuned.penalty, noise_penalty(rows, series * tuned.lags)) if floored else tuned.penalty
    return replace(tuned, penalty=penalty, weighting=weighting)


def find_leads(
    tuned: Estimator, panel: Panel, settings: Settings, workers: Workers = LOCAL, progress: Progress = silent
) -> Leads:
    """Fit the network to the panel's latest window, and put its edges to both tests."""
    window = panel.window_before(len(panel.frame))
    weighting = settings.weighting or ("volatility" if panel.kind.changes else "equal")
    rows, series = window.shape
    estimator = network_estimator(tuned, rows, series, panel.levels, weighting)
    fit = estimator.fit(window)
    evidence = calibrate(fit, panel.levels, settings.seed, workers, portion(progress, 0.0, 0.6))
    shares, fallbacks = stability(fit, panel.frame, workers, portion(progress, 0.6, 0.7))
    network = whole_network(fit, evidence, stability=shares)
    market, failed = judge_given_market(
        estimator, fit, network, panel.levels, settings, workers, portion(progress, 0.7, 1.0)
    )
    fallbacks += fit.fallbacks + evidence.fallbacks + failed
    return Leads(panel, estimator, fit, network, market, settings.fdr, settings.seed, fallbacks)


def judge_given_market(
    estimator: Estimator,
    fit: Fit,
    network: Network,
    levels: bool,
    settings: Settings,
    workers: Workers = LOCAL,
    progress: Progress = silent,
) -> tuple[Floats, int]:
    """Each edge's q-value given own history and the market, and the solver's fallbacks.

    It takes as long as the network's own test, so it is skipped if no edge could pass that.
    """
    edges = network.edges
    control = strictest(estimator, *fit.frame.shape)
    if control == estimator:
        return edges["q_value"].to_numpy(), 0
    if not (edges["q_value"] <= max(*RATES, settings.fdr)).any():
        return np.full(len(edges), np.nan), 0
    try:
        control.check_window(*fit.frame.shape)
    except VarlpError:  # a window of a handful of rows
        return np.full(len(edges), np.nan), 0
    q_values, fallbacks = market_q_values(fit, control, levels, settings.seed, workers, progress)
    return q_values.reshape(-1, fit.frame.shape[1])[positions(edges, fit.frame.columns)], fallbacks
