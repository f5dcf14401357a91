"""The Granger network, and the evidence for its edges."""

import streamlit as st

from varlp.charts.evidence import evidence_chart
from varlp.findings.cautions import cautions
from varlp.findings.data import fit_in_use
from varlp.findings.networks import on_network, on_stock
from varlp.text import for_markdown
from varlp.ui.sections import display, networks
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page

with page(
    "Network", "An arrow means that one stock's past helps to forecast another. It does not mean cause."
):
    view = current_view()
    panel, network = view.panel, view.thinned()

    grid = st.grid(3, min_column_width=290, gap="medium")
    controls, ring, evidence = grid.cell(), grid.cell(column_span=2, row_span=2), grid.cell()
    with controls.container(border=True):
        networks.threshold_slider(network)
        st.markdown(for_markdown(on_network(network, view.fdr, panel)))
        networks.rate_controls()
        focus = display.pick_stock("Stock", panel, "See its leaders and followers.", optional=True)
        if focus is not None:
            st.markdown(for_markdown(on_stock(network, focus, view.fdr)))
    with evidence:
        display.chart(
            evidence_chart(network), "Edges are more than chance only where the solid line is well above."
        )
    with ring:
        st.caption(fit_in_use(view.analysis))
        networks.draw(network, panel.sectors, panel.names, focus, clickable=True)
        display.downloads(view.files(), "edges.csv", "network.graphml", "coefficients.csv")

    display.cautions(cautions(view.analysis))
    display.tabs(
        {
            "Edges": lambda: networks.edges_section(view, focus),
            "Hubs and sectors": lambda: networks.hubs_section(view),
            "Coefficients": lambda: networks.coefficients_section(view),
            "Noise covariance": lambda: networks.noise_section(view),
        }
    )
