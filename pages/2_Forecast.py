"""What the forecasts say next, and how they held up over the years."""

import streamlit as st

from varlp.text import for_markdown
from varlp.ui.sections import display, forecasts
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page

with page("Forecast"):
    view = current_view()
    answer = forecasts.outlook_section(view)
    record = st.container()
    forecasts.short_test_fold(view)
    display.downloads(view.files(), "forecasts.csv", "errors.csv")

    with record:  # last, as it takes the longest to work out
        display.heading("Track record")
        verdict = forecasts.track_record_section(view)
    answer.markdown(for_markdown(verdict))
