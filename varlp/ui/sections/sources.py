"""Where the data come from: the Data page's choice of source, and what other pages say of it."""

import streamlit as st

from varlp.data.checks.quality import NOT_PRICES
from varlp.data.files import AmbiguousFile
from varlp.data.notes import day
from varlp.data.sample import SAMPLES
from varlp.data.table import SERIES_FOR, LooksLike, NotPrices
from varlp.errors import VarlpError
from varlp.findings.data import on_likeness
from varlp.text import for_markdown
from varlp.ui.sections import display, uploads, yahoo
from varlp.ui.shell import change_data, frame, link_to, offer_other_dates
from varlp.ui.state import params, prices, session
from varlp.ui.state.files import NoPrices


def choose_source() -> prices.Loaded:
    """Draw the source's controls and load it. The page ends here while there are no prices."""
    with st.container(border=True):
        source = st.segmented_control(
            "Source",
            list(params.SOURCES),
            format_func=params.SOURCES.__getitem__,
            required=True,
            help="The samples work offline.",
            on_change=lambda: prices.change_source(st.session_state[params.SOURCE.field_key]),
            **params.SOURCE.field(),
        )
        try:
            {"yahoo": _yahoo, "files": _files}.get(source, _sample)()
            return _load()
        except NotPrices as refusal:
            _offer_table(refusal.looks_like)
        except NoPrices as error:
            st.info(for_markdown(error))
        except VarlpError as error:
            st.error(for_markdown(error))
            offer_other_dates()
        _offer_sample()
    return st.stop()


def _sample() -> None:
    st.caption(
        "Closes from 2003 to 2007, from the R package huge (Zhao, Liu, Roeder, Lafferty, Wasserman and "
        "others; GPL-2). Only stocks that lasted are in it, so it carries survivorship bias."
    )
    _dates_and_repair()


def _dates_and_repair() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.date_input(
            "From", None, help="Leave empty for the first date.", width=170, **params.START.control()
        )
        st.date_input("To", None, help="Leave empty for the last date.", width=170, **params.END.control())
        if not prices.reads_table():
            _repair_switch()


def _repair_switch() -> None:
    help = "Rescale the history before each known or clear split. Doubtful jumps are only flagged."
    st.toggle("Repair splits", help=help, **params.REPAIR.control(prices.repairs_splits()))


def _yahoo() -> None:
    yahoo.order_form()
    _repair_switch()


def _files() -> None:
    uploads.choose_files()
    if prices.reads_table():
        _offer_prices()
    _dates_and_repair()


def prices_or_stop() -> prices.Loaded:
    """The current prices, after drawing any notices about them. With none, say why and end the page."""
    with st.container():  # always one element, so that those after it keep their positions across reruns
        try:
            return _load()
        except NotPrices as refusal:
            _offer_table(refusal.looks_like)
        except AmbiguousFile as doubt:
            st.warning(for_markdown(doubt.question))
        except VarlpError as error:
            st.warning(for_markdown(error))
            offer_other_dates()
        link_to("Data", "Choose prices on the Data page")
        _offer_sample()
    return st.stop()


def _load() -> prices.Loaded:
    """The current prices, with the "as of" control and what the user should know of them on any page."""
    _as_of_control()
    loaded = prices.current_prices()
    session.remember("data")
    if params.SOURCE.get() in SAMPLES and yahoo.offer_today():
        change_data(prices.switch_to_today)
    if params.SOURCE.get() == "yahoo":
        yahoo.offer_update()
    yahoo.on_arrival(loaded.prices)
    if params.SOURCE.get() == "files":
        uploads.warn_of_missing()
        if any(note.topic == NOT_PRICES for note in loaded.prices.notes):
            _offer_table("volatilities")
    return loaded


def _as_of_control() -> None:
    dates = prices.loaded_dates()
    if dates.empty:
        return
    help = "See every page as it stood on an earlier day. Pick a month, or type a date such as 2020-03-16."
    with frame().as_of.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
        st.caption("As of", help=help, width="content")
        latest = f"{day(dates[-1])} (latest)"
        display.pick_date("As of", params.AS_OF, dates, latest, help, label_visibility="collapsed", width=250)


def _offer_table(looks_like: LooksLike) -> None:
    st.warning(on_likeness(looks_like))
    help = "Read the files as a table, with no price checks."
    series = SERIES_FOR[looks_like]
    st.button(f"Use them as {looks_like}", help=help, on_click=_read_as, args=(series,), type="primary")


def _offer_prices() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The files are read as a table of series, with no price checks.", width="content")
        help = "Check the numbers as prices, and model those."
        st.button("Read them as prices", help=help, on_click=_read_as, args=(None,))


def _read_as(series: str | None) -> None:
    params.SERIES_KIND.set(series)
    prices.forget_stocks()  # a table keeps its headers as they are spelled, and prices do not


def _offer_sample() -> None:
    help = "Go back to the bundled S&P 100 prices."
    st.button("Use the sample", help=help, on_click=prices.change_source, args=("sp100",))
