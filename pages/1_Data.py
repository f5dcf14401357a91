"""Where the prices come from, what was done to them, and which stocks are kept."""

import streamlit as st

from varlp.analysis import findings
from varlp.analysis.panel import build_panel
from varlp.charts.data import series_chart, variation_chart
from varlp.text import for_markdown
from varlp.ui import display
from varlp.ui.analysis import settings_form
from varlp.ui.shell import page
from varlp.ui.sources import choose_source

with page("Data", "Choose the prices, and check what was done to them."):
    loaded = choose_source()
    prices, settings = loaded.prices, settings_form(loaded)

    display.heading("What was dropped, repaired or looks wrong")
    st.markdown(for_markdown(findings.on_prices(prices)))
    display.notes(prices.notes)

    panel = build_panel(prices, settings)
    display.heading("Stocks by variation")
    display.cautions(findings.first_few(panel.notes))
    display.chart(
        variation_chart(panel),
        "Measured on the rows before the test, so that the moves to be forecast play no part.",
    )

    display.heading("The centred series")
    stock = display.pick_stock("Stock", panel, "The series to draw in colour.")
    display.chart(
        series_chart(panel, stock), "What the models see: each series less its mean before the test rows."
    )
