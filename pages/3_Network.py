"""The Granger network beside the same-day links, and the evidence for both."""

import streamlit as st

from varlp.findings.cautions import cautions
from varlp.findings.data import fit_in_use
from varlp.findings.networks import on_network, on_stock
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, same_day, scrutiny, stock_links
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
        st.markdown(for_markdown(on_network(network, view.fdr)))
        if focus is not None:
            st.markdown(for_markdown(on_stock(network, focus, view.fdr, panel.kind.words.column)))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            networks.threshold_slider(network)
            networks.passing_switch()
        networks.draw(network, panel.sectors, panel.names, focus, clickable=True)
        st.caption(fit_in_use(view.analysis))
        harder = st.container()
        display.downloads(view.files(), "edges.csv", "network.graphml", "coefficients.csv")
    with links:
        found = same_day.network_section(loaded, picked)

    display.cautions(cautions(view.analysis))
    display.tabs(
        {
            "Edges": lambda: networks.edges_section(view, focus),
            "Same-day links": lambda: same_day.links_section(found, picked),
            "Hubs and sectors": lambda: networks.hubs_section(view),
            "Coefficients": lambda: networks.coefficients_section(view),
            "Noise covariance": lambda: networks.noise_section(view),
        }
    )
    with harder:  # last, as it takes three more sets of refits
        scrutiny.scrutiny_section(view)
