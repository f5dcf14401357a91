"""The Granger network beside the same-day links, and the evidence for both."""

import streamlit as st

from varlp.findings.leads import on_leads, on_stock_leads
from varlp.text import for_markdown
from varlp.ui.sections import display, network_tabs, networks, same_day, stock_links
from varlp.ui.sections.pair_test import pair_section
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page
from varlp.ui.state import params

with page(
    "Network",
    "An arrow means that one's past helps to forecast another. A line means that two move together on "
    "the same day. Neither means cause.",
):
    view = current_view()
    loaded, panel, network = view.loaded, view.panel, view.thinned()
    picked = params.STOCK.one_of(loaded.prices.frame.columns, None)

    with st.container(border=True):
        left, right = display.halves()
        with left:
            label = panel.kind.words.column.capitalize()
            focus = display.pick_stock(label, panel, "See its leaders, followers and links.", optional=True)
            stock_links.links([picked] if picked else [], "All about {}")
        with right:
            networks.rate_picker()

    leads, links = display.halves("Who leads whom", "Who moves with whom")
    with leads:
        st.markdown(for_markdown(" ".join(on_leads(view.analysis.leads))))
        if focus is not None:
            st.markdown(for_markdown(on_stock_leads(view.analysis.leads, focus)))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            networks.threshold_slider(network)
            networks.passing_switch()
        networks.draw_leads(view, focus, clickable=True)
        display.downloads(view.files(), "all_edges.csv", "edges.csv", "network.graphml", "coefficients.csv")
    with links:
        found = same_day.network_section(loaded, picked)

    pair_section(loaded, view.analysis.settings)
    network_tabs.evidence_section(view)
    display.tabs(
        {
            "Edges": lambda: network_tabs.edges_section(view, focus),
            "Same-day links": lambda: same_day.links_section(found, picked),
            "Hubs and sectors": lambda: network_tabs.hubs_section(view),
            "Coefficients": lambda: network_tabs.coefficients_section(view),
            "Noise covariance": lambda: network_tabs.noise_section(view),
        }
    )
