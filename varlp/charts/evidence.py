"""The chart of a network's edges beside those that chance would draw."""

import numpy as np
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, GREY, figure, line
from varlp.networks.granger.network import Network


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
