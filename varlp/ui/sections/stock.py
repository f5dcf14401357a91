"""The sections of the Stock page. Each stands alone, so that data too short for one still serve the rest."""

import streamlit as st

from varlp.findings.same_day import on_partners
from varlp.text import for_markdown
from varlp.ui.sections import display, same_day
from varlp.ui.state import params
from varlp.ui.state.prices import Loaded


def pick(loaded: Loaded) -> str:
    """The stock in focus, which all pages share, found by its ticker or its name."""
    data = loaded.prices
    stocks = sorted(data.frame.columns)
    return str(
        st.selectbox(
            "Ticker or name",
            stocks,
            format_func=lambda stock: " · ".join(filter(None, (stock, data.names.get(stock)))),
            help="Type a part of either. Any that is loaded will do.",
            width=420,
            filter_mode="contains",
            **params.STOCK.control(params.STOCK.one_of(stocks, stocks[0])),
        )
    )


def links_section(loaded: Loaded, stock: str) -> None:
    display.heading("Moves with")
    links = same_day.current_links(loaded)
    st.markdown(for_markdown(on_partners(links, stock)))
    if stock in links.nodes:
        same_day.closest_table(links, stock)
