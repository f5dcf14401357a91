"""The top of the Spillovers page: the choice of model, and the total through time."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from varlp.analysis.spillovers import SpilloverChoices, SpilloverModel
from varlp.charts.spillovers import (
    total_chart,
)
from varlp.data.notes import day
from varlp.errors import VarlpError
from varlp.exports.spillovers import path_files
from varlp.findings import spillovers as findings
from varlp.findings.fits import on_roots
from varlp.findings.words import plural
from varlp.model.fit import Fit
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.progress import Progress
from varlp.text import for_markdown
from varlp.ui.sections import display
from varlp.ui.state import params
from varlp.ui.state.prices import current_prices
from varlp.ui.state.url import submit
from varlp.ui.state.view import View

Result = TypeVar("Result")

_THROUGH_TIME = "Through time"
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
downloads = partial(display.downloads, labels=_FILES)


@dataclass(frozen=True)
class SpilloverView:
    """A model, whose results are remembered for as long as the choices that they rest on stay the same."""

    view: View
    model: SpilloverModel

    @property
    def has_sectors(self) -> bool:
        return len(set(self.view.panel.sectors.values())) > 1

    def compute(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        return self.view.compute(name, work, self.model.estimator, *more)

    def path(self) -> RollingConnectedness:
        model, choices = self.model, self.model.choices
        return self.compute(
            "path", model.through_time, choices.horizon, choices.shocks, model.window, model.every
        )

    def of_fit(self, name: str, work: Callable[[Progress], Result], *more: Hashable) -> Result:
        choices = self.model.choices
        return self.compute(name, work, choices.all_rows, choices.horizon, choices.shocks, *more)

    def fit(self) -> Fit:
        """The one fit, with the control for its rows and any caution about it."""
        model, step = self.model, self.view.panel.step
        rows = {
            False: f"The last {plural(model.panel.spans.window, step)}",
            True: f"All {plural(model.shared_rows, step)}",
        }
        display.pick(
            "Rows", params.ALL_ROWS, rows, "The sidebar's window, or every row that all series share."
        )
        fit = self.compute("spill_fit", lambda _: model.fit(), model.choices.all_rows)
        st.caption(findings.on_rows(fit, step))
        display.cautions(on_roots(fit))
        return fit

    def connectedness(self) -> Connectedness:
        return self.of_fit("spill", partial(self.model.measure, self.fit()))


@contextmanager
def mistakes_shown() -> Iterator[None]:
    """A section that cannot be drawn says why, and the others go on."""
    try:
        yield
    except VarlpError as error:
        st.warning(for_markdown(error))


def model_form(view: View) -> SpilloverView:
    """The choices that need a refit. They apply on a button."""
    chosen = {name: param.get() for name, param in params.STUDY.items()}
    choices = SpilloverChoices(**chosen, all_rows=params.ALL_ROWS.get())
    model = SpilloverModel.of(view.analysis, choices, current_prices().prices.frame.columns)
    tuned, steps = view.analysis.tunings["lp"].estimator, f"{view.panel.step}s"
    fields = {
        "window": (
            "Rolling window",
            model.window,
            f"The {steps} behind each point of the total through time.",
        ),
        "every": ("Window every", model.every, f"The {steps} from one window to the next."),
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
    st.caption(for_markdown(findings.on_model(model)))
    _offer_volatility(view)
    return SpilloverView(view, model)


def _offer_volatility(view: View) -> None:
    ranged = getattr(current_prices().prices, "high", None) is not None
    if ranged and view.panel.step == "day" and not view.panel.kind.volatility:
        st.button(
            "Use daily volatility, as the literature does",
            help="Measure each day's volatility from its high and low, on every page.",
            on_click=params.SERIES_KIND.set,
            args=("daily-volatility",),
        )


@mistakes_shown()
def total_section(shown: SpilloverView) -> RollingConnectedness | None:
    """The path is None if it could not be measured."""
    path, model, step = shown.path(), shown.model, shown.view.panel.step
    display.sentences([findings.on_path(path, step)])
    marked = chosen_date(model)[1] if params.TAB.get() == _THROUGH_TIME else None
    display.chart(
        total_chart(path, marked),
        f"Each point is a window of {plural(path.window, step)}, without any series that lacks part of "
        f"it. {findings.CAUTION}",
    )
    downloads(path_files(path), "connectedness_through_time.csv")
    return path


def chosen_date(model: SpilloverModel) -> tuple[list[str], pd.Timestamp]:
    """The dates on which a window ends, and the one chosen."""
    dates = {day(date): date for date in model.window_ends()}
    return list(dates), dates[params.DATE.one_of(dates, next(reversed(dates)))]
