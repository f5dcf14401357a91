"""One stock: how far it may move, what it moves with, what hedges it and what leads it."""

import streamlit as st

from varlp.findings.networks import DISCLAIMER
from varlp.ui.sections import display, risk, stock_leads
from varlp.ui.sections import stock as parts
from varlp.ui.sections.pair_test import pair_section
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import page

with page("Stock"):
    loaded = prices_or_stop()
    settings = settings_form(loaded)
    stock = parts.pick(loaded)

    position = None
    if parts.has_daily_prices(loaded):
        position = parts.risk_answer(loaded, stock)
    else:
        parts.outlook(loaded, settings, stock)

    left, right = display.halves()
    if position is not None:
        with left:
            parts.range_ahead(loaded, position, stock)
            parts.hedge(loaded, position)
        risk.offer_files(loaded, position.forecast, position, "hedge.csv", "volatility.csv")
    with left if position is None else right:
        parts.partners(loaded, stock)
    with right:
        stock_leads.verdict(loaded, settings, stock)
        pair_section(loaded, settings, stock)
    st.caption(DISCLAIMER)
