"""The tabs of the Spillovers page."""

from functools import partial
from typing import Any

import streamlit as st

from varlp.analysis.settings import Settings
from varlp.charts.responses import response_chart
from varlp.charts.spillovers import MOST_FLOWS, band_chart, flows_chart, net_chart, role_chart, roles_chart
from varlp.data.notes import day
from varlp.exports.spillovers import response_files
from varlp.findings import spillovers as findings
from varlp.findings.fits import on_roots
from varlp.findings.leads import on_leads
from varlp.model.fit import Fit
from varlp.networks.spillovers.connectedness import Connectedness, on_left_out
from varlp.networks.spillovers.responses import impulse_responses, why_no_bands
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import plural
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.sections.spillovers import ROWS, SpilloverView, chosen_date
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.prices import prices_as_of
from varlp.ui.state.view import view_of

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


@section()
def connectedness_section(shown: SpilloverView) -> None:
    model, sectors = shown.model, shown.view.panel.sectors
    words = model.panel.kind.words
    spill = _connectedness(shown)
    rows = model.row_counts[model.choices.rows]
    if rows != model.window:  # else it is the page's answer
        step = model.panel.step
        span = f"{plural(rows, step)} rather than the {model.window:,} above"
        display.sentences([findings.on_total(spill, words, span)])
    left, right = display.halves("Who sends, who takes", "In figures")
    with left:
        how = "Right of zero, it sends more than it takes."
        stock_links.chart(net_chart(spill, sectors), how, list(sectors), "nets")
    with right:
        table = spill.by_stock().reset_index()
        stock_links.table(table, {"stock": words.column.capitalize()}, "senders", _COLUMNS)
        if shown.has_sectors:
            st.dataframe(spill.by_sector(sectors), column_config=_COLUMNS)
        st.caption("Percentage points sent to, and taken from, all the others.")
    with st.expander("The whole table"):
        table = findings.share_table(spill)
        numbers = dict.fromkeys(table.columns, display.number_column(format="%.2f"))
        st.dataframe(table, column_config=numbers | {"_index": ""})
        st.caption(
            "Each row splits 100% of one forecast error's variance among the shocks in the columns. “From "
            "others” and “To others” are the row's and the column's sum without the diagonal. The mean of "
            f"either is the total, {spill.total:.2f}%."
        )


@section()
def flows_section(shown: SpilloverView) -> None:
    spill, sectors = _connectedness(shown), shown.view.panel.sectors
    names = {False: shown.view.panel.kind.words.columns.capitalize(), True: "Sectors"}
    help = "Larger sectors send and take more for their size alone."
    grouped = shown.has_sectors and display.pick("Between", params.BY_SECTOR, names, help)
    if grouped:
        spill = spill.between(sectors)
    pairs = findings.pair_table(spill)
    how = "An arrow runs from the one that sends more to the one that takes more, and thicker is larger."
    how += f" The {MOST_FLOWS} largest are drawn." * (len(pairs) > MOST_FLOWS)
    how += " Filled markers send more than they take in all. Single flows are not tested against chance."
    if grouped:
        display.chart(flows_chart(spill, {sector: sector for sector in spill.shares}), how)
    else:
        stock_links.chart(flows_chart(spill, sectors), how, list(spill.shares), "flows")
    stock_links.table(pairs.head(_MOST_PAIRS), {} if grouped else _SIDES, "pairs", _COLUMNS)
    more = f" The exported file holds all {len(pairs):,} pairs." * (len(pairs) > _MOST_PAIRS)
    st.caption(f"Percentage points that the sender sends to the taker, and takes back from it.{more}")


@section()
def history_section(shown: SpilloverView, path: RollingConnectedness | None, settings: Settings) -> None:
    if path is None:
        return
    view = shown.view
    stock = display.pick_stock("Net role of", view.panel, "Whose net is drawn through time.")
    display.chart(role_chart(path, stock), "Above zero, it sent more than it took in that window.")
    display.chart(roles_chart(path), "Blue sent more than it took, and orange took more. Blank has no data.")

    display.heading("Who led whom on one date")
    dates, date = chosen_date(shown.model)
    help = "The Network page's verdict as of this date. The analysis is run again on the history up to it."
    st.select_slider("Date", dates, help=help, **params.DATE.control(day(date)))
    if day(date) != dates[-1]:
        view = view_of(prices_as_of(date.date()), settings, "dated_analysis")
    display.sentences(on_leads(view.analysis.leads))
    networks.draw_leads(view)


@section()
def bands_section(shown: SpilloverView) -> None:
    fit, step = _fit(shown), shown.view.panel.step
    help = "A period is the time that a swing takes to come round again."
    with st.container(horizontal=True):
        for label, param, end in zip(
            ("Short, up to", "Long, over"), params.PERIODS, shown.periods, strict=True
        ):
            st.number_input(f"{label} ({step}s)", help=help, width=220, **param.control(end))
    ends = sorted(set(shown.periods))
    bands = shown.of_fit("spill_bands", lambda _: shown.model.by_band(fit, ends), *ends)
    display.sentences([findings.on_bands(bands, step)])
    st.dataframe(findings.band_table(bands), column_config=_COLUMNS | {"periods": f"Periods ({step}s)"})
    band = next(iter(bands.values()))
    if band.horizon != shown.model.choices.horizon:
        st.caption(
            f"To tell these periods apart, shocks are followed here for {plural(band.horizon, step)} and not "
            f"{shown.model.choices.horizon}, so the total differs from the one above."
        )
    how = "Each one's net, split by the periods that carry it."
    stock_links.chart(band_chart(bands, step), how, list(band.shares), "banded")


@section()
def response_section(shown: SpilloverView) -> None:
    fit = _fit(shown)
    panel, choices = shown.view.panel, shown.model.choices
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
    labels = {"responses.csv": ("Responses", "Every response to this shock, with any bands, as CSV.")}
    display.downloads(response_files(responses), labels=labels)


def _fit(shown: SpilloverView) -> Fit:
    """The single fit, with the control for its rows and any caution about it."""
    model = shown.model
    counts, step = model.row_counts, model.panel.step
    names = {value: f"The last {plural(counts[rows], step)}" for value, rows in ROWS.items()}
    names[True] = f"All {plural(counts['all'], step)}"
    if model.choices.least_squares or counts["analysis"] == counts["rolling"]:
        names[False] = names.pop("rolling")
    help = "The chart's last window, the sidebar's window, or every row that all the series share."
    display.pick("Rows", params.ALL_ROWS, names, help, params.ALL_ROWS.one_of(names, False))
    fit = shown.of_fit("spill_fit", lambda _: model.fit())
    display.cautions(on_roots(fit))
    return fit


def _connectedness(shown: SpilloverView) -> Connectedness:
    spill = shown.of_fit("spill", partial(shown.model.measure, _fit(shown)))
    display.cautions(on_left_out(spill))
    return spill
