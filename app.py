"""The Overview: start the dashboard with ``streamlit run app.py``."""

import streamlit as st

from varlp.charts.forecasts import mean_error_chart
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import choice_table, on_forecasts
from varlp.findings.networks import DISCLAIMER, on_network
from varlp.text import for_markdown
from varlp.ui.sections import display, networks
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import link_to, page

with page("Overview", "Which stocks lead which, and whether to believe it."):
    view = current_view()
    analysis, panel, network = view.analysis, view.panel, view.thinned()

    display.sentences([on_forecasts(analysis), on_network(network, view.fdr, panel)])
    st.caption(for_markdown(f"{panel.kind.label} from {analysis.source}: {data_in_use(analysis)}"))

    grid = st.grid(5, min_column_width=170, gap="medium")
    with grid.cell(column_span=3):
        display.heading("Who leads whom")
        networks.draw(network, panel.sectors, panel.names)
        link_to("Network", "Explore the network")
    with grid.cell(column_span=2):
        display.heading("Forecast errors")
        display.chart(
            mean_error_chart(analysis.comparison),
            "A method beats the best baseline only if its whole 95% range is left of the dashed line.",
        )
        display.table(choice_table(analysis))
        display.cautions(cautions(analysis))
        link_to("Forecast", "Explore the forecasts")

    display.heading("Export")
    display.downloads(view.files())
    st.caption(DISCLAIMER)
