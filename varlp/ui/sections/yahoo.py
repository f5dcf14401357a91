"""Downloading from Yahoo Finance: the Data page's form, and the buttons that other pages offer."""

from collections.abc import Iterable
from datetime import date
from functools import partial

import numpy as np
import streamlit as st

from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.data.universe import LISTS, MEMBERS_AS_OF
from varlp.data.yahoo.symbols import is_symbol, yahoo_symbol
from varlp.findings.notes import summary
from varlp.text import for_markdown, listed
from varlp.ui.sections import display
from varlp.ui.shell import change_data, frame
from varlp.ui.state import params, prices
from varlp.ui.state.downloads import YEARS, DownloadOrder, downloaded, usual_start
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
            help = "Tickers to add to those, such as your holdings or an index fund."
            st.text_input("And also", placeholder="No others", help=help, width=220, **params.ALSO.field())
        with st.container(horizontal=True, vertical_alignment="bottom"):
            end = params.END.get() or date.today()
            start = params.START.get() or usual_start(end)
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
            order = DownloadOrder.in_url()
            order.use(order.fetch(progress, refresh))
    _warn_of_failures(downloaded())


def _submit_order() -> None:
    before = params.LIST.get(), params.TICKERS.get()
    submit(params.START, params.END, *params.ORDER)
    if before != (params.LIST.get(), params.TICKERS.get()):
        prices.forget_stocks()
    params.END.set(end := params.END.get() or date.today())  # so that the link means the same tomorrow
    params.START.set(params.START.get() or usual_start(end))


def offer_today() -> bool:
    """The button that swaps the sample for current prices. True when it is pressed."""
    help = f"Download {YEARS} years of the S&P 100 from Yahoo Finance, and stay on this page."
    return _notice("This sample ends in 2007.", "Use today's S&P 100", help)


def offer_update() -> None:
    """A button that extends the download to today, if a weekday has closed since its end."""
    end = params.END.get()
    if end and np.busday_count(end, date.today()) > 0:
        help = "Fetch the closes since then from Yahoo Finance, and stay on this page."
        if _notice(
            f"This download ends on {day(downloaded().frame.index[-1])}.", "Bring it up to date", help
        ):
            change_data(prices.bring_up_to_date)


def _notice(text: str, label: str, help: str) -> bool:
    with frame().notices:
        st.caption(text, width="content")
        return st.button(label, "use_today", help, icon=":material/update:")


def offer_tickers(tickers: Iterable[str]) -> None:
    """A button that downloads these tickers too, with the reason for any that has failed before."""
    wanted = [ticker for ticker in tickers if is_symbol(yahoo_symbol(ticker))]
    if not wanted:
        return
    names = listed(wanted) if len(wanted) <= 4 else f"these {len(wanted)} tickers"
    if params.SOURCE.get() == "yahoo":
        notes = (note for note in downloaded().notes if note.topic == "download" and note.ticker in wanted)
        if failures := summary(notes):
            st.caption(for_markdown(" ".join(failures)))
        label = f"Download {names}"
        help = "Add them to the download from Yahoo Finance."
    else:
        label = f"Download {names} with today's S&P 100"
        help = f"Use {YEARS} years from Yahoo Finance in place of the loaded prices. Uploaded files are kept."
    if st.button(for_markdown(label), f"fetch_{wanted}", help, icon=":material/cloud_download:"):
        change_data(partial(prices.add_tickers, wanted))


def on_arrival(loaded: Prices | Table) -> None:
    """After a button has downloaded, warn once of the tickers that failed."""
    if st.session_state.pop("just_downloaded", False):
        _warn_of_failures(loaded)


def _warn_of_failures(loaded: Prices | Table) -> None:
    st.session_state.pop("just_downloaded", None)
    display.cautions(summary(note for note in loaded.notes if note.topic in ("download", "cache")))
