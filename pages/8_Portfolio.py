"""Some holdings: how far they may move, where that risk comes from, and what would hedge it."""

from functools import partial

import streamlit as st

from varlp.text import for_markdown
from varlp.ui.sections import display, holdings, portfolio, risk
from varlp.ui.sections.settings import hide_settings
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import frame, link_to, page
from varlp.ui.state import holdings_draft
from varlp.ui.state.risk import chosen_horizon, current_risk

with page("Portfolio"):
    loaded = prices_or_stop()
    hide_settings()
    forecast = current_risk(loaded, chosen_horizon())
    draft = holdings_draft.current(loaded, forecast)

    heading = st.grid(4, min_column_width=220, gap="small")
    top, period = heading.cell(column_span=3), heading.cell()
    grid = st.grid(3, min_column_width=310, gap="medium")
    inputs, results = grid.cell(), grid.cell(column_span=2)
    with inputs:
        holdings.editor(loaded, draft)
        holdings.uploader(loaded, draft)
    with top:
        held = holdings.read_or_ask(loaded, draft)
        book = None if held is None else portfolio.answer(loaded, forecast, held, bool(draft.example))
    with period:
        risk.pick_period()

    if held is not None:
        with inputs:
            holdings.understood(held)
    if book is not None:
        with results:
            portfolio.figures(book, draft)
            display.tabs(
                {
                    "Money and risk": partial(portfolio.sources, book),
                    "Map": partial(portfolio.on_the_map, loaded, book),
                    "Hedge": partial(risk.hedge_section, loaded, book),
                    "Track record": partial(risk.record_section, loaded, book),
                }
            )
        risk.offer_files(loaded, forecast, book)
        with frame().export_menu:
            link_to("Overview", "The report is on the Overview")
    st.caption(for_markdown(f"Forecasts from {loaded.prices.source}. Nothing here is investment advice."))
