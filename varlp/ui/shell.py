"""What every page has: the menu, a header with "as of" and Export, and users' mistakes shown as messages."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from varlp.data.notes import day
from varlp.errors import VarlpError
from varlp.progress import Progress
from varlp.text import for_markdown
from varlp.ui.startup import PLOTLY_SCRIPT
from varlp.ui.state import browser_store, params, prices, session, url
from varlp.ui.state.jobs import progress_bar

_ANALYST_PAGES = {
    "Overview": ("app.py", "dashboard"),
    "Portfolio": ("pages/8_Portfolio.py", "account_balance_wallet"),
    "Stock": ("pages/7_Stock.py", "search"),
    "Network": ("pages/3_Network.py", "hub"),
    "Spillovers": ("pages/4_Spillovers.py", "waves"),
    "Forecast": ("pages/2_Forecast.py", "trending_up"),
    "Data": ("pages/1_Data.py", "table_chart"),
}
_PAPER_PAGES = {
    "Paper replay": ("pages/5_Paper_replay.py", "article"),
    "Simulation lab": ("pages/6_Simulation_lab.py", "science"),
}
PAGES = _ANALYST_PAGES | _PAPER_PAGES

# The icon is drawn here, because Streamlit would fetch a named one from the web.
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} 16" fill="#2B83C6">{shapes}</svg>'
_MARK = (
    '<path d="M3 12 8 3l5 9" fill="none" stroke="#2B83C6"/><circle cx="3" cy="12" r="2.5"/>'
    '<circle cx="8" cy="3" r="2.5"/><circle cx="13" cy="12" r="2.5"/>'
)
_NAME = '<text x="19" y="12" font-family="sans-serif" font-size="12" font-weight="bold">varlp</text>'
_ICON = _SVG.format(width=16, shapes=_MARK)
_LOGO = _SVG.format(width=60, shapes=_MARK + _NAME)
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


@dataclass
class PageFrame:
    """The containers that one run of a page reserves, for sections to fill from anywhere on it."""

    title: str
    settings: Any  # in the sidebar
    as_of: Any  # this and the next two are in the header
    export: Any
    notices: Any
    export_menu: Any = None  # made when the first file is offered
    exported: set[str] = field(default_factory=set)
    offered_dates: bool = False


_FRAME: ContextVar[PageFrame] = ContextVar("frame")


def frame() -> PageFrame:
    """The frame of the page that is being drawn."""
    return _FRAME.get()


@contextmanager
def page(title: str, purpose: str = "") -> Iterator[None]:
    """Set a page up. A deep link runs that page alone, without app.py, so each page calls this."""
    st.set_page_config(f"{title} · varlp", _ICON, "wide", 270)
    invalid = url.drop_invalid(params.ALL)
    session.begin()
    session.remember("holdings")
    if params.SOURCE.get() == "files" and (params.UPLOAD.get() or not params.FILES.get()):
        session.remember("files")
    with url.drawing(title):
        _FRAME.set(_draw_frame(title, purpose))
        _draw_messages(invalid)
        try:
            yield
        except VarlpError as error:
            st.error(for_markdown(error))
            if title != "Simulation lab":
                offer_other_dates()
            if title not in ("Data", "Simulation lab"):
                link_to("Data", "See the prices on the Data page")


def _draw_frame(title: str, purpose: str) -> PageFrame:
    settings = _draw_sidebar()
    with st.container(horizontal=True, vertical_alignment="center", key="header"):
        st.title(title, anchor=False, width="content")
        st.space("stretch")
        as_of = st.container(width="content")
        export = st.container(width="content")
    notices = st.container(horizontal=True, vertical_alignment="center", key="notices")
    if purpose:
        notices.caption(purpose, width="content")
    return PageFrame(title, settings, as_of, export, notices)


def _draw_sidebar() -> Any:
    """Draw the menu and the button that forgets, and return the container for the settings between them."""
    st.logo(_LOGO, size="large")
    with st.sidebar.container(gap=8):
        for name in _ANALYST_PAGES:
            link_to(name)
        st.container(key="menu_group").caption("The paper")
        for name in _PAPER_PAGES:
            link_to(name)
        call = f"varlpSetUp('{session.COOKIE}', '{session.secret()}', '{PLOTLY_SCRIPT}');"
        st.html(f"<style>{_STYLE}</style>")
        st.html(f"<script>{_SCRIPT}\n{call}</script>", unsafe_allow_javascript=True)
    with url.shared_by_pages():
        settings = st.sidebar.container()
    if session.has_own_data() or session.store().folder.exists():
        help = (
            "This server keeps your uploads and holdings for this browser, up to "
            f"{browser_store.BYTES_PER_BROWSER // 2**20} MB. Anyone with your link can see those that it "
            "uses. This deletes them, and returns to the sample."
        )
        st.sidebar.divider()
        look: dict[str, Any] = {"icon": ":material/delete:", "type": "tertiary"}
        st.sidebar.button("Forget my files and holdings", "forget", help, _forget, **look)
    return settings


def _forget() -> None:
    if params.SOURCE.get() != params.SOURCE.default:
        prices.change_source(params.SOURCE.default)
    session.forget()


def _draw_messages(invalid: list[str]) -> None:
    with st.container():  # always one element, so that those after it keep their positions across reruns
        if invalid:
            keys = for_markdown(", ".join(invalid))
            st.warning(f"The link's value for {keys} is not valid, so the default is used.")
        if problem := st.session_state.pop("problem", None):
            st.warning(for_markdown(problem))
        if news := st.session_state.pop("news", None):
            st.toast(news)


@contextmanager
def section(essential: bool = False) -> Iterator[None]:
    """A part of a page that the data may not allow. Then it says why, and the rest of the page goes on.

    If the part is ``essential`` to the page's question, the reason is shown as an error.
    """
    try:
        yield
    except VarlpError as error:
        (st.error if essential else st.info)(for_markdown(error))
        offer_other_dates()


def offer_other_dates() -> None:
    """After a failure, once a page: a button for the longer history that the chosen dates leave out."""
    if frame().offered_dates:
        return
    frame().offered_dates = True
    with suppress(VarlpError):  # there are no prices at all
        if prices.has_earlier_history():
            last_day = prices.chosen_last_day()
            label = f"Use the history up to {day(last_day)}" if last_day else "Use the whole history"
            help = "Keep the last day, and let the models learn from the years before it."
            if st.button(label, help=help, type="primary", icon=":material/history:"):
                change_data(prices.use_earlier_history)
        elif params.AS_OF.get():
            help = "Clear the “as of” date, which may leave too short a history."
            st.button("Go to the latest day", help=help, on_click=params.AS_OF.set, args=(None,))


def change_data(change: Callable[[Progress], None]) -> None:
    """Make a change that may need a download, and rerun the page; or say why it failed."""
    try:
        with progress_bar("change") as progress:
            change(progress)
    except VarlpError as error:
        st.error(for_markdown(f"{error} The data in use stay as they are."))
        return
    st.session_state["just_downloaded"] = True
    st.rerun()


def link_to(name: str, label: str | None = None, **changes: object) -> None:
    """A link to a page that keeps the settings, but for ``changes``. None resets one."""
    path, icon = PAGES[name]
    address = {key: texts for key, texts in url.link().items() if key not in changes}
    address |= {key: [str(value)] for key, value in changes.items() if value is not None}
    with suppress(StreamlitPageNotFoundError):  # one page can be run by itself
        st.page_link(path, label=label or name, icon=f":material/{icon}:", query_params=address)
