"""The top of the Spillovers page: its answer, the choice of model, the total through time, and its files."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from varlp.analysis.spillovers import SpilloverChoices, SpilloverModel
from varlp.charts.spillovers import total_chart
from varlp.data.notes import day
from varlp.exports.spillovers import band_files, connectedness_files, path_files
from varlp.findings import spillovers as findings
from varlp.findings.cautions import data_cautions
from varlp.networks.spillovers.connectedness import connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.progress import Progress
from varlp.text import for_markdown, plural
from varlp.ui.sections import display
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.url import submit
from varlp.ui.state.view import View

Result = TypeVar("Result")

ROWS = {"rolling": "rolling", False: "analysis", True: "all"}  # by the value of ``params.ALL_ROWS``
_MODELS = {False: "LP-VAR", True: "Least squares, as in published studies"}
_PATH_FILES = {
    "connectedness_through_time.csv": ("Total through time", "Each window's total, as CSV."),
    "connectedness_net_through_time.csv": ("Net through time", "Each one's net in each window, as CSV."),
}
_FIT_FILES = {
    "connectedness.csv": ("Totals", "What each sends and takes over the chosen rows, as CSV."),
    "connectedness_table.csv": ("Whole table", "Every share, with its sums, as CSV."),
    "connectedness_pairs.csv": ("Pairs", "Every pair's flows, as CSV."),
}
_SECTOR_FILES = {
    "connectedness_sectors.csv": ("Sectors", "What each sector sends to the others and takes, as CSV."),
    "connectedness_sector_pairs.csv": ("Pairs of sectors", "Every pair of sectors' flows, as CSV."),
}
_BAND_FILES = {
    "connectedness_bands.csv": ("Bands", "Each band's part of the total, as CSV."),
    "connectedness_stock_bands.csv": ("Flows by band", "What each sends and takes in each band, as CSV."),
}


@dataclass(frozen=True)
class SpilloverView:
    """The model that the user chose. Its results are remembered under the choices that they depend on."""

    view: View
    model: SpilloverModel

    @classmethod
    def of(cls, view: View) -> "SpilloverView":
        chosen = {name: param.get() for name, param in params.STUDY.items()}
        least_squares = params.LEAST_SQUARES.get()
        rows = ROWS[params.ALL_ROWS.get()]
        if least_squares and rows == "analysis":  # that window is the LP-VAR's, and may be too short
            rows = "rolling"
        choices = SpilloverChoices(**chosen, least_squares=least_squares, rows=rows)
        return cls(view, SpilloverModel.of(view.analysis, choices, view.loaded.prices.frame.columns))

    @property
    def has_sectors(self) -> bool:
        return len(set(self.view.panel.sectors.values())) > 1

    @property
    def periods(self) -> tuple[int, int]:
        short, long = self.model.periods
        return params.SHORT_PERIOD.get() or short, params.LONG_PERIOD.get() or long

    def path(self) -> RollingConnectedness:
        return self._compute("path", self.model.through_time, self.model.window, self.model.every)

    def of_fit(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        return self._compute(name, work, self.model.row_counts[self.model.choices.rows], *more)

    def _compute(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        choices = self.model.choices
        return self.view.compute(name, work, self.model.estimator, choices.horizon, choices.shocks, *more)


def current_path(view: View) -> RollingConnectedness:
    """Connectedness through time as the Spillovers page shows it, for other pages to quote."""
    return SpilloverView.of(view).path()


def total_section(shown: SpilloverView) -> RollingConnectedness | None:
    """The answer, its chart and the controls. Returns the path, or None if it cannot be measured."""
    panel = shown.view.panel
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Least squares is the plain VAR of Diebold and Yilmaz. The LP-VAR copes with more series."
        display.pick("Model", params.LEAST_SQUARES, _MODELS, help)
        _offer_volatility(shown.view)
    details = st.expander("Window, model and shocks", shown.model.choices.least_squares)
    with details:
        _model_form(shown)
    with top, section():
        path = shown.path()
        display.answer([findings.on_level(path), findings.on_meaning(path, panel), findings.on_senders(path)])
        display.cautions(data_cautions(shown.view.analysis))
        marked = chosen_date(shown.model)[1] if params.TAB.get() == "Through time" else None
        how = f"Each point covers {plural(path.window, panel.step)}. {findings.CAUTION}"
        display.chart(total_chart(path, marked), how)
        details.caption(findings.on_path(path, panel.step))
        display.downloads(path_files(path), labels=_PATH_FILES)
        return path
    return None


def offer_files(shown: SpilloverView) -> None:
    """Add the files of the single fit to the Export menu. Each refits when it is chosen."""
    model, periods = shown.model, sorted(set(shown.periods))

    def make(name: str) -> str:
        if name in _BAND_FILES:
            return band_files(model.by_band(model.fit(), periods))[name]()
        spill = connectedness(model.fit(), model.choices.horizon, model.choices.shocks)
        return connectedness_files(spill, model.panel.sectors)[name]()

    labels = _FIT_FILES | (_SECTOR_FILES if shown.has_sectors else {}) | _BAND_FILES
    display.downloads({name: partial(make, name) for name in labels}, labels=labels)


def chosen_date(model: SpilloverModel) -> tuple[list[str], pd.Timestamp]:
    """The dates on which a rolling window ends, and the one chosen."""
    dates = {day(date): date for date in model.history.index[model.window - 1 :]}
    return list(dates), dates[params.DATE.one_of(dates, next(reversed(dates)))]


def _model_form(shown: SpilloverView) -> None:
    """The choices that need a refit. They apply on a button."""
    model = shown.model
    steps = f"{model.panel.step}s"
    fields = {
        "window": ("Rolling window", model.window, f"The {steps} behind each point of the chart."),
        "every": ("Window every", model.every, f"The {steps} from one window to the next."),
        "lags": ("Lag order", model.estimator.lags, f"How many past {steps} the model looks at."),
        "penalty": ("Fixed penalty", model.estimator.penalty, "By default, the one that forecast best."),
    }
    if model.choices.least_squares:
        del fields["penalty"]
    with st.form("study", border=False):
        st.caption("An empty box takes the default, which is shown in grey.")
        with st.grid(min_column_width=150):
            for name, (label, usual, help) in fields.items():
                options = params.STUDY[name].field()
                fine: dict[str, Any] = {"step": 0.01, "format": "%g"} if name == "penalty" else {}
                st.number_input(label, value=None, placeholder=f"{usual:.4g}", help=help, **fine, **options)
            help = f"For how many {steps} shocks are followed."
            st.number_input("Horizon", help=help, **params.STUDY["horizon"].field())
            help = "Cholesky shocks give what two series share to the one that comes first in the data."
            display.select("Shocks", findings.SHOCK_NAMES, help, **params.STUDY["shocks"].field())
        drawn = tuple(params.STUDY[name] for name in (*fields, "horizon", "shocks"))
        st.form_submit_button("Measure", "Measure again with these choices.", submit, drawn)
    st.caption(for_markdown(findings.on_model(model)))


def _offer_volatility(view: View) -> None:
    has_ranges = getattr(view.loaded.prices, "high", None) is not None
    if has_ranges and view.panel.step == "day" and not view.panel.kind.volatility:
        st.button(
            "Use daily volatility, as the literature does",
            help="Measure each day's volatility from its high and low, on every page.",
            on_click=params.SERIES_KIND.set,
            args=("daily-volatility",),
        )
