"""Where the prices come from, what was done to them, and which stocks are kept."""

from functools import partial

import streamlit as st

from varlp.analysis.panel import build_panel
from varlp.charts.data import series_chart, variation_chart
from varlp.exports.data import wide_csv
from varlp.findings.data import on_bars, on_prices
from varlp.findings.quality import on_quality
from varlp.ui.sections import display
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import choose_source
from varlp.ui.shell import page

with page("Data", "Choose the data, and check them."):
    top = st.container()
    loaded = choose_source()
    prices = loaded.prices
    with top:
        display.answer([on_prices(prices), on_quality(prices), on_bars(prices)])
    display.downloads({"data.csv": partial(wide_csv, prices)})
    settings = settings_form(loaded)

    if prices.notes:
        display.heading("What was dropped, repaired or looks wrong")
    display.notes(prices.notes)

    panel = build_panel(prices, settings)
    display.heading(f"{prices.words.columns.capitalize()} by variation")
    display.notes(panel.notes)
    display.chart(
        variation_chart(panel),
        "Measured on the rows before the test, so that the moves to be forecast play no part.",
    )

    display.heading("The centred series")
    stock = display.pick_stock(
        "Stock" if prices.words.column == "stock" else f"{prices.words.column.capitalize()} to draw",
        panel,
        "The series to draw in colour.",
    )
    display.chart(
        series_chart(panel, stock), "What the models see: each series less its mean before the test rows."
    )
