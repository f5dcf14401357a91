"""How the forecasts held up over the years and on the test rows, and what they say next."""

import streamlit as st

from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import on_forecasts
from varlp.text import for_markdown
from varlp.ui.sections import display, forecasts
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page

with page("Forecast", "How well each method forecasts, beside the baselines that it has to beat."):
    view = current_view()
    record = st.container()

    display.heading(f"Errors on the test {view.panel.step}s")
    display.sentences([on_forecasts(view.analysis)])
    st.caption(for_markdown(data_in_use(view.analysis)))
    forecasts.errors_section(view)
    display.cautions(cautions(view.analysis))

    display.heading("Looking ahead")
    forecasts.outlook_section(view)
    display.downloads(view.files(), "errors.csv", "forecasts.csv")

    with record:  # first on the page, but the longest to work out
        display.heading("Track record")
        forecasts.track_record_section(view)
