"""The map of same-day links, and their tables."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from varlp.analysis.same_day import links_of
from varlp.charts.same_day import ROOMY, map_boxes, map_chart
from varlp.errors import VarlpError
from varlp.exports.same_day import link_files
from varlp.findings.same_day import group_table, links_in_use, on_links, on_partners, on_strays, strays
from varlp.networks.same_day.links import SameDayNetwork, doubts
from varlp.parallel import LOCAL
from varlp.progress import Progress
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded

Result = TypeVar("Result")

_COLUMNS: dict[str, Any] = networks.EVIDENCE_COLUMNS | {
    "weight": display.number_column(
        "Weight", format="%+.2f", help="Their correlation once every other stock is accounted for."
    ),
    "name": "Name",
    "sector": "Sector",
}


def current_links(loaded: Loaded) -> SameDayNetwork:
    """The remembered links of all the loaded stocks, at the user's rate. Too little data is a VarlpError."""
    links = _remembered("links", loaded, "Finding same-day links", lambda: links_of(loaded.prices))
    return links.keep(params.FDR.get())


def draw_map(loaded: Loaded, links: SameDayNetwork, focus: str | None = None, selects: bool = False) -> None:
    """The map, with what to know of it. A click opens the stock's page, or with ``selects`` picks it here."""
    boxes = _remembered("map", loaded, "Laying out the map", lambda: map_boxes(links))
    figure = map_chart(links, focus if focus in links.nodes else None, boxes)
    how = "A line joins two that move together on the same day, and thicker is stronger. "
    how += links_in_use(links, loaded.prices)
    if len(links.nodes) > ROOMY:
        how += " Drag a box to zoom in, and double-click to zoom out."
    if selects:
        networks.selecting_chart(figure, how, links.nodes, f"map_{focus}", zoom=True)
    else:
        stock_links.chart(figure, how, links.nodes, f"map_{focus}", zoom=True)
    if text := on_strays(found := strays(links)):
        st.markdown(for_markdown(text))
        stock_links.links(found["stock"].head(3))
    display.cautions(doubts(links))


def network_section(loaded: Loaded, focus: str | None) -> SameDayNetwork | None:
    """The Network page's half: the finding and the map, or why there are none."""
    try:
        links = current_links(loaded)
    except VarlpError as error:
        st.info(for_markdown(error))
        return None
    st.markdown(for_markdown(on_links(links)))
    if focus is not None:
        st.markdown(for_markdown(on_partners(links, focus)))
    draw_map(loaded, links, focus, selects=True)
    files = link_files(links)
    display.downloads(files, *files)
    return links


def closest_table(links: SameDayNetwork, stock: str, least: int = 5) -> None:
    """One stock's links, made up to ``least`` with the best candidates that do not pass."""
    closest = links.closest(stock)
    closest = closest.assign(passes=closest["q_value"] <= links.fdr)
    closest = closest.head(max(least, closest["passes"].sum()))
    if any(links.names.values()):
        closest["name"] = closest["stock"].map(links.names)
    stock_links.table(closest, {"stock": "Stock"}, "closest", _COLUMNS)


def links_section(links: SameDayNetwork | None, focus: str | None) -> None:
    """All the links or one stock's closest, the groups, and the stocks that stray from their sector."""
    if links is None:
        st.caption("These data are too few for same-day links.")
        return
    left, right = display.halves()
    with left:
        if focus in links.nodes:
            display.heading(for_markdown(f"Closest to {focus}"))
            closest_table(links, str(focus))
        else:
            display.heading("Links")
            stock_links.table(links.edges, {"source": "Stock", "target": "With"}, "links", _COLUMNS)
    with right:
        display.heading("Groups")
        columns: dict[str, Any] = {
            "sector": "Mostly",
            "size": display.number_column("Size"),
            "members": "Members",
        }
        st.dataframe(group_table(links), hide_index=True, column_config=columns)
    if len(found := strays(links)):
        display.heading("Trading with another sector")
        columns = {"sector": "Its sector", "trades_with": "Trades with", "through": "Through", "weight": None}
        stock_links.table(found, {"stock": "Stock"}, "strays", columns)


def _remembered(name: str, loaded: Loaded, message: str, work: Callable[[], Result]) -> Result:
    def with_progress(progress: Progress) -> Result:
        (result,) = LOCAL.map(lambda _: work(), [None], 1, progress, message)
        return result

    return compute((name, loaded.key), with_progress)
