"""The Overview: start the dashboard with ``streamlit run app.py``."""

import streamlit as st

from varlp.charts.forecasts import mean_error_chart
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import choice_table, on_forecasts
from varlp.findings.networks import DISCLAIMER, on_network
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, overview, same_day
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import link_to, page

with page("Overview", "Who leads whom, who moves together, what can be forecast, and whether to believe it."):
    view = current_view()
    analysis, panel, network = view.analysis, view.panel, view.thinned()

    # The paper's part, on the left, is drawn first, while the rest is worked out.
    errors, holds = display.halves("The LP-VAR beside lasso and ridge", "What holds in these data")
    ring, the_map = display.halves("Who leads whom", "Who moves with whom")
    with errors:
        st.markdown(for_markdown(on_forecasts(analysis)))
        display.chart(
            mean_error_chart(analysis.comparison),
            f"Errors are in {panel.unit}. A method beats the best baseline only if its whole 95% range is "
            "left of the dashed line.",
        )
    with ring:
        st.markdown(for_markdown(on_network(network, view.fdr)))
        networks.draw(network, panel.sectors, panel.names)
        link_to("Network", "Explore the network")
        display.table(choice_table(analysis))
        st.caption(for_markdown(data_in_use(analysis)))
        display.cautions(cautions(analysis))

    display.heading("Export")
    display.downloads(view.files())
    st.caption(DISCLAIMER)

    with holds, st.container(border=True):
        links = overview.what_holds(view)
    with the_map:
        if links is None:
            st.caption("These data give no map; the line on same-day links says why.")
        else:
            same_day.draw_map(view.loaded, links)
