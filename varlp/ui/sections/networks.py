"""The network with its controls, and the Network page's sections."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from varlp.charts.evidence import evidence_chart
from varlp.charts.matrices import coefficient_chart, heatmap
from varlp.charts.network import MOST_EDGES, MOST_LABELS, network_chart, ring
from varlp.findings.fits import fit_table
from varlp.findings.networks import edge_count
from varlp.model.dynamics import negative_eigenvalues
from varlp.model.fit import VARIANTS
from varlp.networks.granger import exploring
from varlp.networks.granger.network import Network
from varlp.text import for_markdown
from varlp.ui.sections import display, stock_links
from varlp.ui.state import params
from varlp.ui.state.prices import current_words
from varlp.ui.state.view import View

EVIDENCE_COLUMNS: dict[str, Any] = {
    "q_value": display.number_column(
        "q-value", format="%.2f", help="The least false discovery rate that keeps it."
    ),
    "passes": st.column_config.CheckboxColumn(
        "Passes", help="Whether it is within the false discovery rate."
    ),
}
_EDGE_COLUMNS = EVIDENCE_COLUMNS | {
    "lag": display.number_column("Lag"),
    "weight": display.number_column("Weight", format="%+.3f"),
    "stability": display.number_column(
        "Stability", format="percent", help="The share of up to 20 earlier, overlapping windows that have it."
    ),
}


def draw(
    network: Network,
    sectors: Mapping[str, str],
    names: Mapping[str, str],
    focus: str | None = None,
    clickable: bool = False,
    opens: bool = True,
) -> None:
    """The ring of stocks, with the count that chance would draw beneath it.

    A click picks the stock out if ``clickable``, or else goes to its Stock page if ``opens``.
    """
    how = f"{edge_count(network)}. Arrows run from leader to follower, and thicker is stronger."
    if len(network.edges) > MOST_EDGES:
        how += f" At most the {MOST_EDGES} strongest are drawn."
    if len(sectors) > MOST_LABELS:
        how += " Only the stocks on the strongest edges are named."
    if focus is not None:
        how += " Only the chosen stock's edges are drawn."
    figure = network_chart(network, sectors, params.FDR.get(), focus, names)
    if clickable:
        selecting_chart(figure, how, list(sectors), f"network_{params.STOCK.get()}")
    elif opens:
        stock_links.chart(figure, how, list(sectors), "ring")
    else:
        display.chart(figure, how)


def selecting_chart(figure: go.Figure, how: str, stocks: Sequence[str], key: str, **options: Any) -> None:
    """A chart on which a click picks the stock in focus.

    The ``key`` has to change with the focus: a new chart has no selection, so a stock can be clicked again.
    """

    def pick() -> None:
        if (stock := stock_links.clicked(key, stocks)) is not None:
            params.STOCK.set(None if stock == params.STOCK.get() else stock)

    how = f"{how} Click a {current_words().column} to pick it out, and again to see all."
    display.chart(figure, how, key=key, on_select=pick, selection_mode="points", **options)


def threshold_slider(network: Network) -> None:
    """From zero to just past the strongest edge, in round steps."""
    threshold = params.THRESHOLD.get()
    reach = max(network.strongest, threshold, 0.1)
    step = 10.0 ** math.floor(math.log10(reach)) / 20
    st.slider(
        "Threshold",
        0.0,
        round(math.ceil(reach / step) * step, 6),
        step=step,
        format="%.3g",
        help="Keep the edges whose weight is at least this in magnitude: γ in the paper's equation 4.5.",
        **params.THRESHOLD.control(),
    )


def rate_picker() -> None:
    rates = {rate: f"{rate:.0%}" for rate in params.RATES}
    help = "The share of passing edges that may still be chance."
    display.pick("False discovery rate", params.FDR, rates, help)


def passing_switch() -> None:
    help = "Hide the edges that could be chance."
    st.toggle("Only edges that pass", help=help, **params.ONLY_PASSING.control())


def edge_table(edges: pd.DataFrame, *hidden: str) -> None:
    if edges.empty:
        st.caption("There is none at these settings.")
        return
    edges = edges.assign(passes=edges["q_value"] <= params.FDR.get())
    stocks = {"source": "Leader", "target": "Follower"}
    stock_links.table(edges.drop(columns=list(hidden)), stocks, "_".join(("edges", *hidden)), _EDGE_COLUMNS)


def edges_section(view: View, focus: str | None) -> None:
    """All the edges shown, or one stock's leaders and followers."""
    network = view.thinned()
    if focus is not None:
        neighbour_tables(network, focus)
        return
    grid = st.grid(5, min_column_width=170, gap="medium")
    with grid.cell(column_span=3):
        edge_table(network.edges)
        st.caption(f"Pick a {current_words().column}, above or in the ring, for its leaders and followers.")
    with grid.cell(column_span=2):
        how = "Edges are more than chance only where the solid line is well above."
        display.chart(evidence_chart(network), how)


def neighbour_tables(network: Network, focus: str) -> None:
    """One stock's leaders, beside its followers."""
    sides = (
        (f"Who leads {focus}", exploring.leaders_of(network, focus), "target"),
        (f"Who follows {focus}", exploring.followers_of(network, focus), "source"),
    )
    for cell, (title, edges, own_column) in zip(display.halves(), sides, strict=True):
        with cell:
            display.heading(for_markdown(title))
            edge_table(edges, own_column)


def hubs_section(view: View) -> None:
    network = view.thinned()
    left, right = display.halves()
    with left:
        display.heading("Hubs")
        columns: dict[str, Any] = {
            "leads": display.number_column("Leads"),
            "follows": display.number_column("Follows"),
            "strength": display.number_column("Strength", format="%.2f"),
        }
        hubs = exploring.hubs(network).reset_index()
        stock_links.table(hubs, {"stock": "Stock"}, "hubs", columns, height=460)
        st.caption(
            "How many stocks each leads and follows. Strength sums its leads' weights. Chance makes hubs too."
        )
    with right:
        display.heading("Flows between sectors")
        flows = exploring.sector_flows(network, view.panel.sectors)
        how = "Edges from each row's sector to each column's. Larger sectors have more by chance."
        display.chart(heatmap(flows, "Leader", "Follower", "Edges", 460), how)


def coefficients_section(view: View) -> None:
    threshold = view.analysis.settings.threshold
    lags = {lag: str(lag) for lag in range(1, view.analysis.fits["lp"].estimator.lags + 1)}
    with st.container(horizontal=True):
        help = "The paper's variants. Symmetric keeps the smaller weight of each pair."
        name = display.pick("Estimate", params.VARIANT, VARIANTS, help)
        lag = display.pick("Lag", params.LAG, lags, "How far ahead it leads.", params.LAG.one_of(lags, 1))
    fits = {
        method: fit.symmetric() if name == "symmetric" else fit.truncated(threshold * (name == "truncated"))
        for method, fit in view.analysis.fits.items()
    }
    display.chart(
        coefficient_chart(fits["lp"], lag, list(ring(view.panel.sectors).index)),
        "The LP-VAR's weights, in the ring's order. The diagonal, a stock's own past, may be off the scale.",
    )
    display.table(view.compute("fits", lambda _: fit_table(fits), name, name == "truncated" and threshold))
    st.caption(
        "Norm and radius are of the coefficients in the data's units. From a radius of 1, shocks never fade."
    )


def noise_section(view: View) -> None:
    help = "Set to zero the entries of Σ whose correlation is below this in magnitude."
    sparsity = st.slider(
        "Threshold on the series' correlations", step=0.05, help=help, **params.SPARSITY.control()
    )
    stocks = view.analysis.stocks
    noise = view.analysis.fits["lp"].implied_noise(sparsity)
    if negative := negative_eigenvalues(noise):
        st.warning(
            f"This estimate has {negative} negative eigenvalues of {len(noise)}, so it is "
            "not a covariance. Intervals and spillovers use the covariance of the residuals instead."
        )
    display.chart(
        heatmap(pd.DataFrame(noise, stocks, stocks), "Stock", "With", "Covariance", 760),
        "The paper's estimate of the noise covariance, Ψ = Σ − AᵀΣA (section 6), in squared "
        "units of the series.",
    )
