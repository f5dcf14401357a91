"""One stock: whom it moves with, leads and follows, its volatility, and what it sends and takes."""

import streamlit as st

from varlp.findings.networks import DISCLAIMER
from varlp.ui.sections import display
from varlp.ui.sections import stock as parts
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import link_to, page
from varlp.ui.state.prices import reads_table
from varlp.ui.state.view import view_of

with page("Stock", "All that the loaded data say of one stock or series."):
    loaded = prices_or_stop()
    settings = settings_form(loaded)
    stock = parts.pick(loaded)

    left, right = display.halves()
    with left, parts.section("Moves with"):
        parts.closest(loaded, stock)
        link_to("Network", "See it on the map")
    with right, parts.section("Forecast" if reads_table() else "Volatility"):
        parts.outlook(loaded, stock)

    with parts.section("Leaders and followers"):
        view = view_of(loaded, settings)
        fit = parts.neighbours(view, stock)
        with parts.section("Sends and takes"):
            parts.flows(view, fit, stock)
    st.caption(DISCLAIMER)
