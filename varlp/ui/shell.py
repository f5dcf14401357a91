"""What every page has: a title, the navigation, and users' mistakes shown as messages."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from varlp.errors import VarlpError
from varlp.text import for_markdown
from varlp.ui.state import params, url

PAGES = {
    "Overview": ("app.py", "dashboard"),
    "Stock": ("pages/7_Stock.py", "search"),
    "Data": ("pages/1_Data.py", "table_chart"),
    "Forecast": ("pages/2_Forecast.py", "trending_up"),
    "Network": ("pages/3_Network.py", "hub"),
    "Spillovers": ("pages/4_Spillovers.py", "waves"),
    "Paper replay": ("pages/5_Paper_replay.py", "article"),
    "Simulation lab": ("pages/6_Simulation_lab.py", "science"),
}
# The icon is drawn here, because Streamlit would fetch a named one from the web.
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} 16" fill="#2B83C6">{shapes}</svg>'
_MARK = (
    '<path d="M3 12 8 3l5 9" fill="none" stroke="#2B83C6"/><circle cx="3" cy="12" r="2.5"/>'
    '<circle cx="8" cy="3" r="2.5"/><circle cx="13" cy="12" r="2.5"/>'
)
_NAME = '<text x="19" y="12" font-family="sans-serif" font-size="12" font-weight="bold">varlp</text>'
_ICON, _LOGO = _SVG.format(width=16, shapes=_MARK), _SVG.format(width=60, shapes=_MARK + _NAME)
_SCRIPT = f"<script>{Path(__file__).with_suffix('.js').read_text()}</script>"


@contextmanager
def page(title: str, purpose: str) -> Iterator[None]:
    """Set a page up. A deep link runs that page alone, without app.py, so each page calls this."""
    st.set_page_config(f"{title} · varlp", _ICON, "wide", 270)
    invalid = url.drop_invalid(params.ALL)
    st.logo(_LOGO, size="large")
    with st.sidebar.container(gap=11):
        for name in PAGES:
            link_to(name)
        st.html(_SCRIPT, unsafe_allow_javascript=True)
    st.title(title, anchor=False)
    st.caption(purpose)
    if invalid:
        st.warning(
            f"The link's value for {for_markdown(', '.join(invalid))} is not valid, so the default is used."
        )
    with url.drawing(title):
        try:
            yield
        except VarlpError as error:
            st.error(for_markdown(error))
            if title not in ("Data", "Simulation lab"):
                link_to("Data", "See the prices on the Data page")


def link_to(name: str, label: str | None = None, **changes: object) -> None:
    """A link to a page that keeps the settings, but for ``changes``. None resets one."""
    path, icon = PAGES[name]
    address = {key: texts for key, texts in url.link().items() if key not in changes}
    address |= {key: [str(value)] for key, value in changes.items() if value is not None}
    with suppress(StreamlitPageNotFoundError):  # one page can be run by itself
        st.page_link(path, label=label or name, icon=f":material/{icon}:", query_params=address)
