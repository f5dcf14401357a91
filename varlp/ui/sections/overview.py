"""The Overview's "What holds in these data": a computed line for each view, which leads to it."""

import streamlit as st

from varlp.analysis.settings import Settings
from varlp.data.series import SERIES, worth_trying
from varlp.errors import VarlpError
from varlp.findings.same_day import on_links
from varlp.findings.track_record import can_be_forecast, in_brief
from varlp.networks.same_day.links import SameDayNetwork
from varlp.text import for_markdown
from varlp.ui.sections import same_day
from varlp.ui.shell import link_to
from varlp.ui.state import params
from varlp.ui.state.records import track_record
from varlp.ui.state.view import View

_CHOICE_OF_STOCKS = ("top", "sectors", "stocks", "include")


def what_holds(view: View) -> SameDayNetwork | None:
    """Draw the lines, and give the same-day links if there are any to map."""
    chosen = {name: getattr(view.analysis.settings, name) for name in _CHOICE_OF_STOCKS}
    for series in worth_trying(view.loaded.prices, view.analysis.settings.series):
        with st.container(gap=None):
            try:
                record = track_record(view.loaded, Settings(series=series, lags=1, **chosen))
            except VarlpError as error:
                st.markdown(f"**{SERIES[series].label}**: {for_markdown(error)}")
                continue
            # The link asks for just what was tested, so that its page shows the same figures.
            asked = {param.key: None for param in params.ANALYSIS if param.key not in chosen}
            label = _title(SERIES[series].label, can_be_forecast(record), "can be forecast", "no sure gain")
            link_to("Forecast", label, **asked | {"series": series, "lags": 1, "tab": None, "ahead": None})
            st.markdown(for_markdown(in_brief(record)))
    with st.container(gap=None):
        try:
            links = same_day.current_links(view.loaded)
        except VarlpError as error:
            st.markdown(f"**Same-day links**: {for_markdown(error)}")
            return None
        label = _title("Same-day links", not links.edges.empty, "found", "none found")
        link_to("Network", label, tab="Same-day links")
        st.markdown(for_markdown(on_links(links)))
    return links


def _title(name: str, holds: bool, yes: str, no: str) -> str:
    return f"**{name}** " + (f":green-badge[{yes}]" if holds else f":gray-badge[{no}]")
