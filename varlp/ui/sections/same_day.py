"""The map of same-day links, and their tables."""

from collections.abc import Callable, Collection, Hashable
from datetime import date
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from varlp.analysis.same_day import Snapshot, links_of, snapshots
from varlp.charts.same_day import ROOMY, map_boxes, map_chart
from varlp.data.notes import day
from varlp.findings import same_day as findings
from varlp.networks.same_day.links import SameDayNetwork, doubts
from varlp.parallel import LOCAL
from varlp.progress import Progress
from varlp.solvers.paths import prepare
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded, current_prices, current_words, loaded_dates, prices_as_of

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


def draw_map(
    loaded: Loaded,
    links: SameDayNetwork,
    focus: str | None = None,
    selects: bool = False,
    held: Collection[str] = (),
) -> None:
    """The map, on which ``held`` stocks and the links among them stand out.

    A click opens a stock's page, or with ``selects`` picks it on this one.
    """
    boxes = _remembered("map", loaded, "Laying out the map", lambda: map_boxes(links))
    figure = map_chart(links, focus if focus in links.nodes else None, boxes, held, mark_strays=not len(held))
    how = "Linked pairs move together on the same day; thicker is stronger."
    how += " Drag a box to zoom in; double-click to zoom out." * (len(links.nodes) > ROOMY)
    draw = networks.selecting_chart if selects else stock_links.chart
    draw(figure, how, links.nodes, f"map_{focus}", zoom=True)
    display.cautions(doubts(links))


def compare_section(loaded: Loaded) -> None:
    """The control for a second date; once one is chosen, both dates' maps with the same positions."""
    dates = loaded_dates()
    year = loaded.prices.frame.index[-1].year - 1
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Draw the map of another date beside this one."
        beside = display.pick_date("Compare with", params.BESIDE, dates, "Another date", help, width=270)
        if beside is None and dates[0].year <= year:
            st.button(f"End of {year}", help=help, on_click=params.BESIDE.set, args=(date(year, 12, 31),))
        elif beside is not None:
            st.button("Stop comparing", help="Show one date.", on_click=params.BESIDE.set, args=(None,))
    if beside is not None:
        with section():
            _two_maps(loaded, prices_as_of(beside))


def _two_maps(loaded: Loaded, other: Loaded) -> None:
    last = loaded.prices.frame.index[-1]
    if other.prices.frame.index[-1] == last:
        st.info(f"Both maps would end on {day(last)}; pick another date to compare with.")
        return

    def work() -> tuple[list[Snapshot], pd.DataFrame]:
        pair = sorted(snapshots(loaded.prices, other.prices), key=lambda snapshot: snapshot.date)
        return pair, map_boxes(*(snapshot.links for snapshot in pair))

    pair, boxes = _remembered("two_maps", loaded, "Mapping both dates", work, other.key)
    first, second = pair
    display.sentences([findings.on_snapshots(first, second, loaded.prices.words)])
    cells = display.halves(*(f"{day(each.links.scores.index[0])} to {day(each.date)}" for each in pair))
    hows = (
        "A line joins two that move together directly. What all of them share draws no line.",
        "The positions are the same. Single lines come and go by luck, so read none as gained or lost.",
    )
    for side, (cell, snapshot, how) in enumerate(zip(cells, pair, hows, strict=True)):
        links = snapshot.links.keep(params.FDR.get())
        figure = map_chart(links, params.STOCK.one_of(links.nodes, None), boxes, mark_strays=False)
        with cell:
            st.markdown(findings.on_snapshot(snapshot))
            display.chart(figure, how, zoom=True, key=f"beside_{side}")
    st.caption(for_markdown(findings.snapshots_in_use(first, second, loaded.prices)))
    display.cautions(dict.fromkeys(doubt for snapshot in pair for doubt in doubts(snapshot.links)))


def closest_table(links: SameDayNetwork, stock: str, least: int = 5) -> None:
    """One stock's links, made up to ``least`` with the best candidates that do not pass."""
    closest = links.closest(stock)
    closest = closest.assign(passes=closest["q_value"] <= links.fdr)
    closest = closest.head(max(least, closest["passes"].sum()))
    if any(links.names.values()):
        closest["name"] = closest["stock"].map(links.names)
    stock_links.table(closest, {"stock": _noun()}, "closest", _COLUMNS)


def links_section(links: SameDayNetwork | None, focus: str | None) -> None:
    """All the links or one stock's closest, the groups, and the stocks that stray from their sector."""
    if links is None:
        st.caption("These data are too few for same-day links.")
        return
    st.caption(
        for_markdown(f"{findings.links_in_use(links, current_prices().prices)} {findings.on_sectors(links)}")
    )
    left, right = display.halves()
    with left:
        if focus in links.nodes:
            display.heading(for_markdown(f"Closest to {focus}"))
            closest_table(links, str(focus))
        else:
            display.heading("Links")
            stock_links.table(links.edges, {"source": _noun(), "target": "With"}, "links", _COLUMNS)
    with right:
        display.heading("Groups")
        columns: dict[str, Any] = {
            "sector": "Mostly",
            "size": display.number_column("Size"),
            "members": "Members",
        }
        st.dataframe(findings.group_table(links), hide_index=True, column_config=columns)
    if len(found := findings.strays(links)):
        display.heading("Trading with another sector")
        st.markdown(for_markdown(findings.on_strays(found)))
        columns = {"sector": "Its sector", "trades_with": "Trades with", "through": "Through", "weight": None}
        stock_links.table(found, {"stock": _noun()}, "strays", columns)


def _noun() -> str:
    return current_words().column.capitalize()


def _remembered(
    name: str, loaded: Loaded, message: str, work: Callable[[], Result], *more: Hashable
) -> Result:
    def with_progress(progress: Progress) -> Result:
        prepare(progress)
        (result,) = LOCAL.map(lambda _: work(), [None], 1, progress, message)
        return result

    return compute((name, loaded.key, *more), with_progress)
