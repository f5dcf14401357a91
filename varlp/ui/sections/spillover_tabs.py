"""The tabs of the Spillovers page."""

from functools import partial
from typing import Any

import streamlit as st

from varlp.charts.responses import response_chart
from varlp.charts.spillovers import MOST_FLOWS, band_chart, flows_chart, net_chart, role_chart, roles_chart
from varlp.data.notes import day
from varlp.exports.spillovers import band_files, connectedness_files, path_files, response_files
from varlp.findings import spillovers as findings
from varlp.findings.networks import on_network
from varlp.networks.granger.history import network_on
from varlp.networks.spillovers.responses import impulse_responses, why_no_bands
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.sections.spillovers import SpilloverView, chosen_date, downloads, mistakes_shown
from varlp.ui.state import params

_LEVEL = 0.9
_MOST_PAIRS = 2_000  # on screen
_NUMBERS = ("to", "from", "net", "sent", "taken")
_SIDES = {"source": "Sender", "target": "Taker"}
_COLUMNS: dict[str, Any] = {
    **{name: name.capitalize() for name in ("sector", "periods")},
    **_SIDES,
    **{name: display.number_column(name.capitalize(), format="%.2f") for name in _NUMBERS},
    "variance": display.number_column("Share of all variance (%)", format="%.2f"),
    "total": display.number_column("Part of the total (points)", format="%.2f"),
    "within": display.number_column("From others, within the band (%)", format="%.2f"),
}


@mistakes_shown()
def connectedness_section(shown: SpilloverView) -> None:
    spill, sectors = shown.connectedness(), shown.view.panel.sectors
    display.sentences([findings.on_total(spill)])
    how = "Right of zero, it sends more variance than it takes."
    stock_links.chart(net_chart(spill, sectors), how, list(sectors), "nets")
    left, right = display.halves() if shown.has_sectors else (st.container(), None)
    with left:
        stock_links.table(spill.by_stock().reset_index(), {"stock": _column_word(shown)}, "senders", _COLUMNS)
        st.caption(
            "Points of variance sent to, and taken from, all the others. The mean of either is the total."
        )
    if right is not None:
        with right:
            st.dataframe(spill.by_sector(sectors), column_config=_COLUMNS)
            st.caption("The same across each sector's border. A sector's net is the sum of its stocks' nets.")
    display.heading("The whole table")
    table = findings.share_table(spill)
    numbers = dict.fromkeys(table.columns, display.number_column(format="%.2f"))
    st.dataframe(table, column_config=numbers | {"_index": ""})
    st.caption(
        "Each row splits 100% of one forecast error's variance among the shocks in the columns. The sums "
        "leave out the diagonal, are divided by nothing, and add up to within the rounding."
    )
    names = [
        "connectedness.csv",
        *["connectedness_sectors.csv"] * shown.has_sectors,
        "connectedness_table.csv",
    ]
    downloads(connectedness_files(spill, sectors), *names)


@mistakes_shown()
def flows_section(shown: SpilloverView) -> None:
    whole, sectors = shown.connectedness(), shown.view.panel.sectors
    names, help = (
        {False: "Stocks", True: "Sectors"},
        "Larger sectors send and take more for their size alone.",
    )
    grouped = shown.has_sectors and display.pick("Between", params.BY_SECTOR, names, help)
    spill = whole.between(sectors) if grouped else whole
    pairs = findings.pair_table(spill)
    how = "An arrow runs from the one that sends more to the one that takes more, and thicker is larger."
    how += f" The {MOST_FLOWS} largest are drawn." * (len(pairs) > MOST_FLOWS)
    how += " Filled markers send more than they take in all. Single flows are not tested against chance."
    if grouped:
        display.chart(flows_chart(spill, {sector: sector for sector in sectors.values()}), how)
    else:
        stock_links.chart(flows_chart(spill, sectors), how, list(sectors), "flows")
    stock_links.table(pairs.head(_MOST_PAIRS), {} if grouped else _SIDES, "pairs", _COLUMNS)
    more = f" The file holds all {len(pairs):,} pairs." * (len(pairs) > _MOST_PAIRS)
    st.caption(f"Points of variance that the sender sends to the taker, and takes back from it.{more}")
    name = "connectedness_sector_pairs.csv" if grouped else "connectedness_pairs.csv"
    downloads(connectedness_files(whole, sectors), name)


@mistakes_shown()
def history_section(shown: SpilloverView, path: RollingConnectedness | None) -> None:
    if path is None:
        return
    view, model, panel = shown.view, shown.model, shown.view.panel
    stock = display.pick_stock("Net role of", panel, "Whose net is drawn through time.")
    display.chart(role_chart(path, stock), "Above zero, it sent more variance than it took in that window.")
    display.chart(roles_chart(path), "Blue sent more than it took, and orange took more. Blank has no data.")
    downloads(path_files(path), "connectedness_net_through_time.csv")

    display.heading("The Granger network on one date")
    dates, date = chosen_date(model)
    st.select_slider(
        "Last date of the window", dates, help="Refit to this window.", **params.DATE.control(day(date))
    )
    work = partial(network_on, model.history, model.window, model.estimator, date, panel.levels, model.seed)
    network = view.thinned(shown.compute("dated", work, model.window, date))
    st.markdown(for_markdown(on_network(network, view.fdr)))
    networks.draw(network, {stock: panel.sectors[stock] for stock in network.nodes}, panel.names)


@mistakes_shown()
def bands_section(shown: SpilloverView) -> None:
    spill, step, usual = shown.connectedness(), shown.view.panel.step, shown.model.periods
    with st.container(horizontal=True):
        ends = [
            st.number_input(
                f"{label} ({step}s)",
                help="A period is the time that a swing takes to come round again.",
                width=220,
                **param.control(param.get() or default),
            )
            for label, param, default in zip(
                ("Short, up to", "Long, over"), params.PERIODS, usual, strict=True
            )
        ]
    bands = spill.by_band(sorted(set(ends)))
    display.sentences([findings.on_bands(bands, step)])
    st.dataframe(findings.band_table(bands), column_config=_COLUMNS | {"periods": f"Periods ({step}s)"})
    st.caption(
        f"A horizon of {spill.horizon} sees periods of {spill.horizon} {step}s or less, and takes all slower "
        "swings as one. Studies of frequency use a horizon of 100."
    )
    how = "Each one's net, split by the periods that carry it."
    stock_links.chart(band_chart(bands, step), how, list(spill.shares), "banded")
    downloads(band_files(bands), "connectedness_bands.csv", "connectedness_stock_bands.csv")


@mistakes_shown()
def response_section(shown: SpilloverView) -> None:
    fit, panel, choices = shown.fit(), shown.view.panel, shown.model.choices
    stock = display.pick_stock("A shock to", panel, "The one that is shocked.")
    problem = why_no_bands(fit)
    banded = st.toggle(
        f"{_LEVEL:.0%} bands",
        help=problem or "Refit to resampled histories. It takes some seconds.",
        disabled=bool(problem),
        **params.BANDS.control(params.BANDS.get() and not problem),
    )
    respond = partial(impulse_responses, fit, stock, choices.horizon, choices.shocks, seed=shown.model.seed)
    if banded:
        responses = shown.of_fit("bands", lambda progress: respond(level=_LEVEL, progress=progress), stock)
    else:
        responses = respond()
    display.sentences([findings.on_responses(responses)])
    stock_links.links(map(str, [stock, *findings.most_moved(responses)]))
    how = " Bands are those of least squares, so a penalised line may lie at their edge." * banded
    display.chart(
        response_chart(responses, panel.step),
        f"The response to a shock of one standard deviation. Those that peak highest are named.{how}",
    )
    downloads(response_files(responses), "responses.csv")


def _column_word(shown: SpilloverView) -> str:
    return shown.view.panel.kind.words.column.capitalize()
