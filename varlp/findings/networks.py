"""Which edges to believe."""

import pandas as pd

from varlp.analysis.panel import Panel
from varlp.findings.words import plural
from varlp.networks.exploring import followers_of, leaders_of
from varlp.networks.granger import Network

DISCLAIMER = "A Granger edge is a pattern in past prices, not a cause. Nothing here is investment advice."


def on_stock(network: Network, stock: str, fdr: float) -> str:
    """Who leads and who follows one stock, strongest first, and which of them are more than chance."""

    def named(edges: pd.DataFrame, side: str) -> str:
        names = list(dict.fromkeys(edges[side]))
        return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5) or "no stock"

    leaders, followers = leaders_of(network, stock), followers_of(network, stock)
    text = f"{stock} is led by {named(leaders, 'source')}, and leads {named(followers, 'target')}."
    edges = pd.concat([leaders, followers])
    passing = edges[edges["q_value"] <= fdr]
    if passing.empty:
        return text if edges.empty else f"{text} All of that could be chance."
    pairs = dict.fromkeys(f"{edge.source} → {edge.target}" for edge in passing.itertuples())
    return f"{text} More than chance: {', '.join(list(pairs)[:5])}{' and more' * (len(pairs) > 5)}."


def edge_count(network: Network) -> str:
    """The number of edges, beside the number that chance would draw."""
    chance = network.chance
    return (
        f"{plural(len(network.edges), 'edge')}; chance alone would give about "
        f"{chance:,.{int(0.05 <= chance < 9.5)}f}"
    )


def on_network(network: Network, fdr: float, panel: Panel | None = None) -> str:
    """Which of the network's edges to believe."""
    passing, shown = len(network.keep(0.0, fdr).edges), len(network.keep(network.threshold, fdr).edges)
    rate = f"a {100 * fdr:g}% false discovery rate"
    count = f"A threshold of {network.threshold:g} leaves {edge_count(network.keep(network.threshold))}."
    if passing:
        hidden = f" ({passing - shown:,} below the threshold)" if shown < passing else ""
        verb = "passes" if passing == 1 else "pass"
        return f"{count} In all, {plural(passing, 'edge')}{hidden} {verb} {rate}; treat any others as noise."
    if network.keep().edges.empty:
        return f"The chosen model has no edges: validation found no lead worth keeping.{_advice(panel)}"
    return f"{count} No edge passes {rate}, so treat them all as noise.{_advice(panel)}"


def _advice(panel: Panel | None) -> str:
    """Where to look next. Volatility can be had from daily prices only."""
    if panel is None:
        return ""
    if panel.step == "day":
        return " Structure is more likely in weekly volatility."
    if panel.kind.volatility:
        return " Weak leads need a long history to show: try ten years, and a window of 250."
    return " Structure is more likely in weekly volatility, which needs daily prices."
