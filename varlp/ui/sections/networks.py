"""The ring of a Granger network with its controls and tables, for any page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from varlp.analysis.leads import RATES, Leads
from varlp.charts.network import MOST_EDGES, MOST_LABELS, network_chart
from varlp.findings.leads import on_ring, standings
from varlp.findings.networks import edge_count
from varlp.networks.granger.network import Network
from varlp.text import for_markdown
from varlp.ui.sections import display, stock_links
from varlp.ui.state import params
from varlp.ui.state.prices import current_words
from varlp.ui.state.view import View

EVIDENCE_COLUMNS: dict[str, Any] = {
    "q_value": display.number_column(
        "q-value", format="%.3f", help="The least false discovery rate that keeps it."
    ),
    "passes": st.column_config.CheckboxColumn(
        "Passes", help="Whether it is within the false discovery rate."
    ),
}
_EDGE_COLUMNS = EVIDENCE_COLUMNS | {
    "weight": display.number_column(
        "Weight", format="%+.3f", help="Negative if it follows the opposite way."
    ),
    "stability": display.number_column(
        "Stability", format="%.0f%%", help="The share of up to 20 earlier, overlapping windows that have it."
    ),
    "standing": "Standing",
}


def draw_leads(view: View, focus: str | None = None, clickable: bool = False) -> None:
    """The ring of the view's own network, in which leads stand out from the other edges."""
    draw(view.thinned(), view.panel.sectors, view.panel.names, focus, clickable, leads=view.analysis.leads)


def draw(
    network: Network,
    sectors: Mapping[str, str],
    names: Mapping[str, str],
    focus: str | None = None,
    clickable: bool = False,
    opens: bool = True,
    leads: Leads | None = None,
) -> None:
    """The ring of stocks, with the count that chance would draw beneath it.

    A click picks the stock out if ``clickable``, or else goes to its Stock page if ``opens``.
    """
    count = f"{edge_count(network)}." if leads is None else on_ring(leads, network)
    how = f"{count} Arrows run from leader to follower."
    if len(network.edges) > MOST_EDGES:
        how += f" At most the {MOST_EDGES} strongest are drawn."
    if len(sectors) > MOST_LABELS:
        how += " Only the ends of the strongest are named."
    if focus is not None:
        how += f" Only those of {focus} are drawn."
    figure = network_chart(network, sectors, params.FDR.get(), focus, names, leads)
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

    how = f"{how} Click any {current_words().column} to pick it out."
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


def controls(view: View) -> str | None:
    """The row above the ring and the map. Gives the stock that is picked out, if the fit has it."""
    kind = view.panel.kind
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        with st.container(width=160):
            help = "See its leaders, followers and links."
            focus = display.pick_stock(kind.words.column.capitalize(), view.panel, help, optional=True)
        with st.container(width=160):
            threshold_slider(view.analysis.network)
        help = "Hide the dotted arrows, which could be chance."
        st.toggle("Only edges that pass", help=help, **params.ONLY_PASSING.control())
        help = "The false discovery rate: the share of the leads and links found that may still be chance."
        rates = {rate: f"{rate:.0%}" for rate in RATES}
        display.select("False alarms", rates, help, width=120, **params.FDR.control())
        if kind.levels and not kind.table:
            display.offer_returns()
    return cast(str | None, focus)


def lead_table(found: pd.DataFrame, key: str, step: str, *hidden: str) -> None:
    """Rows of ``Leads.found``."""
    if found.empty:
        st.caption("No lead passes the test.")
    else:
        _edge_table(found.drop(columns=list(hidden)), {"source": "Leader", "target": "Follower"}, key, step)


def arrow_table(edges: pd.DataFrame, step: str) -> None:
    """Rows of ``Leads.edges``, each with whether it is a lead."""
    if edges.empty:
        st.caption("There is none at these settings.")
    else:
        _edge_table(
            edges.assign(standing=standings(edges)), {"source": "From", "target": "To"}, "edges", step
        )


def neighbour_tables(leads: Leads, focus: str) -> None:
    """One stock's leaders, beside its followers. Only leads are listed."""
    sides = {"target": f"Who leads {focus}", "source": f"Who follows {focus}"}
    for cell, side in zip(display.halves(*map(for_markdown, sides.values())), sides, strict=True):
        with cell:
            lead_table(leads.found[leads.found[side] == focus], f"edges_{side}", leads.panel.step, side)


def _edge_table(edges: pd.DataFrame, titles: Mapping[str, str], key: str, step: str) -> None:
    shown = edges.drop(columns=["passes", "market_q_value", "survives"]).reset_index(drop=True)
    shown["stability"] *= 100
    columns = _EDGE_COLUMNS | {"lag": display.number_column(f"{step.capitalize()}s ahead")}
    stock_links.table(shown, titles, key, columns)
