"""The evidence for leads: a network's edges beside chance, and the effects in the test of a pair."""

import numpy as np
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, GREY, figure, labels, line
from varlp.networks.granger.network import Network
from varlp.networks.granger.pair_test import GrangerTest
from varlp.text import for_chart


def evidence_chart(network: Network) -> go.Figure:
    """The two counts against the threshold, with the network's own threshold marked."""
    evidence = network.evidence
    strongest = max(network.strongest, network.threshold) or 1.0
    thresholds = np.linspace(0, 1.05 * strongest, 120)
    traces = [
        line(thresholds, evidence.edges(thresholds), "Edges found", ACCENT),
        line(thresholds, evidence.chance(thresholds), "By chance alone", GREY, "dash"),
    ]
    most = max(len(evidence.observed), float(evidence.chance(0.0)), 10.0)
    scale = {"type": "log", "range": [-0.5, np.log10(1.3 * most)], "dtick": 1}
    y = scale | {"title": "Edges (log scale)", "tickformat": ",d", "hoverformat": ".3~g"}
    chart = figure(traces, {"title": "Threshold", "hoverformat": ".3f"}, y, 300, hovermode="x unified")
    return chart.add_vline(network.threshold, line={"color": GREY, "width": 1})


def effect_chart(test: GrangerTest) -> go.Figure:
    """Each source's effect at each lag, with its 95% interval."""
    effects = test.effects
    points = go.Scatter(
        x=effects["effect"],
        y=labels(f"{source}, lag {lag}" for source, lag in effects.index),
        error_x={"array": effects["upper"] - effects["effect"]},
        mode="markers",
        marker={"color": ACCENT, "size": 9},
        hovertemplate="%{y}: %{x:+.3g}<extra></extra>",
    )
    x = {"title": f"Change in {for_chart(test.target)} after a rise of 1, with its 95% range"}
    chart = figure([points], x, {"type": "category", "autorange": "reversed"}, 140 + 30 * len(effects))
    return chart.add_vline(0, line={"color": GREY, "dash": "dash", "width": 1})
