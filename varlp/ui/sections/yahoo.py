"""Downloading from Yahoo Finance: the Data page's form, and the button that leaves the sample."""

from datetime import date

import streamlit as st

from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.data.universe import LISTS, MEMBERS_AS_OF
from varlp.errors import VarlpError
from varlp.findings.notes import summary
from varlp.text import for_markdown
from varlp.ui.sections import display
from varlp.ui.state import params, prices
from varlp.ui.state.jobs import progress_bar
from varlp.ui.state.url import submit


def order_form() -> None:
    """Choose tickers and dates, and download them."""
    with st.form("order", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            help = f"Ready-made, with names and groups. The S&P 100 is that of {MEMBERS_AS_OF}."
            display.select("List", LISTS, help, width=220, **params.LIST.field())
            st.text_input(
                "Tickers",
                placeholder="Those of the list",
                help="Your own, in place of the list, with spaces or commas between: AAPL BRK.B SAP.DE.",
                **params.TICKERS.field(),
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            end = params.END.get() or date.today()
            start = params.START.get() or prices.usual_start(end)
            for label, param, shown in (("From", params.START, start), ("To", params.END, end)):
                st.date_input(label, help="This date is included.", width=170, **param.field(shown))
            help = "Closes are always adjusted for splits."
            st.toggle("Adjust for dividends", help=help, **params.ADJUSTED.field())
        with st.container(horizontal=True):
            help = "Fetch what the cache lacks. Press again to retry the tickers that failed."
            download = st.form_submit_button("Download", help, _submit_order, type="primary")
            help = "Ask Yahoo Finance for everything again, whatever the cache holds."
            refresh = st.form_submit_button("Refresh", help, _submit_order)
    if params.LIST.get() == "sp100" and not params.TICKERS.get():
        st.caption(
            "Today's members over past dates carry survivorship bias: the stocks that fell out are missing."
        )
    if download or refresh:
        with progress_bar("download") as progress:
            prices.download(progress, refresh)
    _warn_of_failures(prices.current_prices().prices)


def _submit_order() -> None:
    before = params.LIST.get(), params.TICKERS.get()
    submit(params.LIST, params.TICKERS, params.START, params.END, params.ADJUSTED)
    if before != (params.LIST.get(), params.TICKERS.get()):
        prices.forget_stocks()
    params.END.set(end := params.END.get() or date.today())  # so that the link means the same tomorrow
    params.START.set(params.START.get() or prices.usual_start(end))


def offer_today() -> bool:
    """The button that swaps the sample for current prices. True once they are loaded: then rerun the page."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("This is the sample, which ends in 2007.", width="content")
        help = f"Download {prices.YEARS} years of the S&P 100 from Yahoo Finance, and stay on this page."
        pressed = st.button("Use today's S&P 100", "use_today", help, icon=":material/update:")
    if not pressed:
        return False
    try:
        with progress_bar("today") as progress:
            prices.switch_to_today(progress)
    except VarlpError as error:
        st.error(for_markdown(f"{error} The sample stays in use."))
        return False
    st.session_state["just_downloaded"] = True
    return True


def on_arrival(loaded: Prices | Table) -> None:
    """After ``offer_today`` has downloaded, warn once of the tickers that failed."""
    if st.session_state.pop("just_downloaded", False):
        _warn_of_failures(loaded)


def _warn_of_failures(loaded: Prices | Table) -> None:
    st.session_state.pop("just_downloaded", None)
    display.cautions(summary(note for note in loaded.notes if note.topic in ("download", "cache")))
