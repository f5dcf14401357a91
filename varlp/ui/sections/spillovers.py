"""The sections of the Spillovers page."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from varlp.analysis.spillovers import Choices, Study
from varlp.charts.flows import MOST_FLOWS, flows_chart
from varlp.charts.responses import response_chart
from varlp.charts.spillovers import band_chart, net_chart, role_chart, roles_chart, total_chart
from varlp.data.notes import day
from varlp.errors import VarlpError
from varlp.exports.spillovers import band_files, connectedness_files, path_files, response_files
from varlp.findings import spillovers as findings
from varlp.findings.fits import on_roots
from varlp.findings.networks import on_network
from varlp.findings.words import plural
from varlp.model.fit import Fit
from varlp.networks.granger.history import network_on
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.responses import impulse_responses, why_no_bands
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.progress import Progress
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.state import params
from varlp.ui.state.prices import current_prices
from varlp.ui.state.url import submit
from varlp.ui.state.view import View

Result = TypeVar("Result")

_LEVEL = 0.9
_MOST_PAIRS = 2_000  # on screen
_THROUGH_TIME = "Through time"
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
_FILES = {
    "connectedness.csv": ("Totals", "What each sends and takes, as CSV."),
    "connectedness_table.csv": ("Whole table", "Every share, with its sums, as CSV."),
    "connectedness_sectors.csv": ("Sectors", "What crosses each sector's border, as CSV."),
    "connectedness_pairs.csv": ("Pairs", "Every pair's flows, as CSV."),
    "connectedness_sector_pairs.csv": ("Pairs of sectors", "Every pair of sectors' flows, as CSV."),
    "connectedness_bands.csv": ("Bands", "Each band's part of the total, as CSV."),
    "connectedness_stock_bands.csv": ("Flows by band", "What each sends and takes in each band, as CSV."),
    "connectedness_through_time.csv": ("Total through time", "Each window's total, as CSV."),
    "connectedness_net_through_time.csv": ("Net through time", "Each one's net in each window, as CSV."),
    "responses.csv": ("Responses", "Every response to this shock, with any bands, as CSV."),
}
_downloads = partial(display.downloads, labels=_FILES)


@dataclass(frozen=True)
class Shown:
    """A study, whose results are remembered for as long as the choices that they rest on stay the same."""

    view: View
    study: Study

    @property
    def has_sectors(self) -> bool:
        return len(set(self.view.panel.sectors.values())) > 1

    def compute(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        return self.view.compute(name, work, self.study.estimator, *more)

    def path(self) -> RollingConnectedness:
        study, choices = self.study, self.study.choices
        return self.compute(
            "path", study.through_time, choices.horizon, choices.shocks, study.window, study.every
        )

    def of_fit(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        choices = self.study.choices
        return self.compute(name, work, choices.all_rows, choices.horizon, choices.shocks, *more)

    def fit(self) -> Fit:
        """The one fit, with the control for its rows and any caution about it."""
        study, step = self.study, self.view.panel.step
        rows = {
            False: f"The last {plural(study.panel.spans.window, step)}",
            True: f"All {plural(study.shared_rows, step)}",
        }
        display.pick(
            "Rows", params.ALL_ROWS, rows, "The sidebar's window, or every row that all series share."
        )
        fit = self.compute("spill_fit", lambda _: study.fit(), study.choices.all_rows)
        st.caption(findings.on_rows(fit, step))
        display.cautions(on_roots(fit))
        return fit

    def connectedness(self) -> Connectedness:
        return self.of_fit("spill", partial(self.study.measure, self.fit()))


@contextmanager
def _mistakes_shown() -> Iterator[None]:
    """A section that cannot be drawn says why, and the others go on."""
    try:
        yield
    except VarlpError as error:
        st.warning(for_markdown(error))


def study_form(view: View) -> Shown:
    """The choices that need a refit. They apply on a button."""
    chosen = {name: param.get() for name, param in params.STUDY.items()}
    choices = Choices(**chosen, all_rows=params.ALL_ROWS.get())
    study = Study.of(view.analysis, choices, current_prices().prices.frame.columns)
    tuned, steps = view.analysis.tunings["lp"].estimator, f"{view.panel.step}s"
    fields = {
        "window": (
            "Rolling window",
            study.window,
            f"The {steps} behind each point of the total through time.",
        ),
        "every": ("Window every", study.every, f"The {steps} from one window to the next."),
        "lags": ("Lag order", tuned.lags, "By default, the one that validation chose."),
        "penalty": (
            "Fixed penalty",
            tuned.penalty,
            "By default, validation's. 0 is least squares, as in most studies.",
        ),
        "horizon": ("Horizon", choices.horizon, f"For how many {steps} shocks are followed."),
    }
    with st.expander("Window, model and shocks"), st.form("study", border=False):
        st.caption("An empty box takes the grey value, which follows from the analysis.")
        with st.grid(min_column_width=150):
            for name, (label, usual, help) in fields.items():
                fine: dict[str, Any] = {"step": 0.01, "format": "%g"} if name == "penalty" else {}
                empty: dict[str, Any] = (
                    {} if name == "horizon" else {"value": None, "placeholder": f"{usual:.4g}"}
                )
                st.number_input(label, help=help, **empty, **fine, **params.STUDY[name].field())
            st.selectbox(
                "Shocks",
                list(findings.SHOCK_NAMES),
                format_func=findings.SHOCK_NAMES.__getitem__,
                help="Cholesky shocks give what two series share to the one that comes first in the data.",
                **params.STUDY["shocks"].field(),
            )
        st.form_submit_button(
            "Measure", "Measure again with these choices.", submit, (*params.STUDY.values(),)
        )
    st.caption(for_markdown(findings.on_model(study)))
    _offer_volatility(view)
    return Shown(view, study)


def _offer_volatility(view: View) -> None:
    ranged = getattr(current_prices().prices, "high", None) is not None
    if ranged and view.panel.step == "day" and not view.panel.kind.volatility:
        st.button(
            "Use daily volatility, as the literature does",
            help="Measure each day's volatility from its high and low, on every page.",
            on_click=params.SERIES_KIND.set,
            args=("daily-volatility",),
        )


@_mistakes_shown()
def total_section(shown: Shown) -> RollingConnectedness | None:
    """The path is None if it could not be measured."""
    path, study, step = shown.path(), shown.study, shown.view.panel.step
    display.sentences([findings.on_path(path, step)])
    marked = _date(study)[1] if params.TAB.get() == _THROUGH_TIME else None
    display.chart(
        total_chart(path, marked),
        f"Each point is a window of {plural(path.window, step)}, without any series that lacks part of "
        f"it. {findings.CAUTION}",
    )
    _downloads(path_files(path), "connectedness_through_time.csv")
    return path


@_mistakes_shown()
def connectedness_section(shown: Shown) -> None:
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
    _downloads(connectedness_files(spill, sectors), *names)


@_mistakes_shown()
def flows_section(shown: Shown) -> None:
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
    _downloads(connectedness_files(whole, sectors), name)


@_mistakes_shown()
def history_section(shown: Shown, path: RollingConnectedness | None) -> None:
    if path is None:
        return
    view, study, panel = shown.view, shown.study, shown.view.panel
    stock = display.pick_stock("Net role of", panel, "Whose net is drawn through time.")
    display.chart(role_chart(path, stock), "Above zero, it sent more variance than it took in that window.")
    display.chart(roles_chart(path), "Blue sent more than it took, and orange took more. Blank has no data.")
    _downloads(path_files(path), "connectedness_net_through_time.csv")

    display.heading("The Granger network on one date")
    dates, date = _date(study)
    st.select_slider(
        "Last date of the window", dates, help="Refit to this window.", **params.DATE.control(day(date))
    )
    work = partial(network_on, study.history, study.window, study.estimator, date, panel.levels, study.seed)
    network = view.thinned(shown.compute("dated", work, study.window, date))
    st.markdown(for_markdown(on_network(network, view.fdr)))
    networks.draw(network, {stock: panel.sectors[stock] for stock in network.nodes}, panel.names)


@_mistakes_shown()
def bands_section(shown: Shown) -> None:
    spill, step, usual = shown.connectedness(), shown.view.panel.step, shown.study.periods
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
    _downloads(band_files(bands), "connectedness_bands.csv", "connectedness_stock_bands.csv")


@_mistakes_shown()
def response_section(shown: Shown) -> None:
    fit, panel, choices = shown.fit(), shown.view.panel, shown.study.choices
    stock = display.pick_stock("A shock to", panel, "The one that is shocked.")
    problem = why_no_bands(fit)
    banded = st.toggle(
        f"{_LEVEL:.0%} bands",
        help=problem or "Refit to resampled histories. It takes some seconds.",
        disabled=bool(problem),
        **params.BANDS.control(params.BANDS.get() and not problem),
    )
    respond = partial(impulse_responses, fit, stock, choices.horizon, choices.shocks, seed=shown.study.seed)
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
    _downloads(response_files(responses), "responses.csv")


def _date(study: Study) -> tuple[list[str], pd.Timestamp]:
    """The dates on which a window ends, and the one chosen."""
    dates = {day(date): date for date in study.window_ends()}
    return list(dates), dates[params.DATE.one_of(dates, next(reversed(dates)))]


def _column_word(shown: Shown) -> str:
    return shown.view.panel.kind.words.column.capitalize()
