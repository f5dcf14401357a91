"""The Overview page."""

import streamlit as st

from varlp.analysis.settings import Settings
from varlp.charts.forecasts import mean_error_chart
from varlp.data.series import SERIES, worth_trying
from varlp.errors import VarlpError
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import choice_table, on_forecasts
from varlp.findings.leads import on_leads
from varlp.findings.networks import DISCLAIMER
from varlp.findings.same_day import on_links
from varlp.findings.track_record import can_be_forecast, in_brief
from varlp.networks.same_day.links import SameDayNetwork
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, same_day
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import link_to, page
from varlp.ui.state import params
from varlp.ui.state.records import track_record
from varlp.ui.state.view import View

_CHOICE_OF_STOCKS = ("top", "sectors", "stocks", "include")


def draw() -> None:
    """The whole page."""
    with page(
        "Overview", "Who leads whom, who moves together, what can be forecast, and whether to believe it."
    ):
        view = current_view()
        analysis, panel = view.analysis, view.panel

        # The paper's part, on the left, is drawn first, while the rest is worked out.
        errors, holds = display.halves("The LP-VAR beside lasso and ridge", "What holds in these data")
        ring, the_map = display.halves("Who leads whom", "Who moves with whom")
        with errors:
            st.markdown(for_markdown(on_forecasts(analysis)))
            display.chart(
                mean_error_chart(analysis.comparison),
                f"Errors are in {panel.unit}. A method beats the best baseline only if its whole 95% range "
                "is left of the dashed line.",
            )
        with ring:
            st.markdown(for_markdown(" ".join(on_leads(analysis.leads))))
            networks.draw_leads(view)
            link_to("Network", "Explore the network")
            display.table(choice_table(analysis))
            st.caption(for_markdown(data_in_use(analysis)))
            display.cautions(cautions(analysis))

        display.downloads(view.files())
        st.caption(DISCLAIMER)

        with holds, st.container(border=True):
            links = what_holds(view)
        with the_map:
            if links is None:
                st.caption("These data give no map; the line on same-day links says why.")
            else:
                same_day.draw_map(view.loaded, links)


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
