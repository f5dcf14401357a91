"""A network's edges beside chance. The verdict on leads, which asks for more, is in ``leads``."""

from varlp.findings.words import p_value
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.networks.granger.network import Network
from varlp.text import plural

DISCLAIMER = (
    "A lead, or Granger edge, is a pattern in past data, not a cause. Nothing here is investment advice."
)


def edge_count(network: Network) -> str:
    """The number of edges, beside the number that chance would draw."""
    chance = network.chance
    return (
        f"{plural(len(network.edges), 'edge')}; chance alone would give about "
        f"{chance:,.{int(0.05 <= chance < 9.5)}f}"
    )


def on_network(network: Network, fdr: float) -> str:
    """Which of the network's edges to believe."""
    drawn, rate = network.keep(network.threshold), f"a {100 * fdr:g}% false discovery rate"
    passing, shown = len(network.keep(0.0, fdr).edges), len(network.keep(network.threshold, fdr).edges)
    count = f"A threshold of {network.threshold:g} leaves {edge_count(drawn)}."
    if passing:
        hidden = f" ({passing - shown:,} below the threshold)" if shown < passing else ""
        rest = "; treat any others as noise" if shown < len(drawn.edges) else ""
        verb = "passes" if passing == 1 else "pass"
        return f"{count} In all, {plural(passing, 'edge')}{hidden} {verb} {rate}{rest}."
    if network.keep().edges.empty:
        return "This fit has no edges: its penalty leaves no weight on another series."
    if drawn.edges.empty:
        return f"No edge reaches the threshold of {network.threshold:g}, and no weaker one passes {rate}."
    if (chance := network.evidence.p_value(network.threshold)) < SIGNIFICANCE and len(drawn.edges) > 1:
        return (
            f"{count} That is more than chance as a whole ({p_value(chance)}), though no single edge is "
            f"certain: none passes {rate}."
        )
    if len(drawn.edges) == 1:
        return f"{count} It does not pass {rate}, so treat it as noise."
    return f"{count} No edge passes {rate}, so treat them all as noise."
