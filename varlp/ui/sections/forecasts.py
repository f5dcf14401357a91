"""The sections of the Forecast page."""

from typing import Any

import streamlit as st

from varlp.analysis.backtest import Backtest
from varlp.analysis.pipeline import Forecast
from varlp.charts import forecasts as charts
from varlp.charts import track_record as record_charts
from varlp.exports.track_record import track_record_files
from varlp.findings import forecasts as findings
from varlp.findings.cautions import cautions, data_cautions
from varlp.findings.data import data_in_use
from varlp.findings.track_record import in_brief, on_gains, record_cautions, summary_table, walk_in_use
from varlp.forecasting.baselines import no_change_error
from varlp.forecasting.intervals import most_steps
from varlp.forecasting.methods import name_of
from varlp.text import for_markdown
from varlp.ui.sections import display, stock_links
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.records import track_record
from varlp.ui.state.view import View

_RECORD_FILES = {
    "track_record_by_stock.csv": (
        "Record of each one",
        "Each one's squared error over own history's, as CSV.",
    ),
    "track_record_choices.csv": ("Choices at each refit", "Each method's lag order and penalty, as CSV."),
}


def outlook_section(view: View) -> Any:
    """The page's answer and its chart. Returns the answer's card, which the verdict is added to."""
    panel = view.panel
    noun = panel.kind.words.column.capitalize()
    top = st.container()
    with st.container(horizontal=True):
        stock = display.pick_stock(noun, panel, "Whose path to draw.")
        lengths = range(1, most_steps(panel) + 1)
        control = params.STEPS.control(params.STEPS.one_of(lengths, lengths[-1]))
        label = f"{panel.step.capitalize()}s ahead"
        steps = st.selectbox(label, lengths, help="The length of the path.", **control)
        levels = {level: f"{level:.0%}" for level in params.LEVELS}
        level = display.pick("Interval", params.LEVEL, levels, "The share of outcomes that it should hold.")
        method = display.pick_method("The model that makes the forecast.")
    ahead = view.compute(
        "outlook",
        lambda progress: view.analysis.forecast(steps, level, method, progress=progress),
        method,
        steps,
        level,
    )
    with top:
        card = display.answer([findings.on_outlook(ahead, stock), findings.on_extremes(ahead)])
        display.cautions(data_cautions(view.analysis))
    display.chart(charts.outlook_chart(ahead, stock), findings.on_coverage(ahead, stock))
    stock_links.links([stock], "All about {}")
    display.fold("All the forecasts", lambda: _all_forecasts(ahead))
    return card


def _all_forecasts(ahead: Forecast) -> None:
    words = ahead.kind.words
    table = findings.outlook_table(ahead)
    numbers = {name: display.number_column(name.capitalize(), format="%.4g") for name in table.columns[1:]}
    stock_links.table(table, {"stock": words.column.capitalize()}, "outlooks", numbers)
    st.caption(f"At the last step, in {ahead.kind.shown_unit}.")
    display.table(findings.record_table(ahead))
    st.caption(f"How these paths did in the short test, over all the {words.columns}. {findings.TEST_ERROR}")


def track_record_section(view: View) -> str:
    """The walk-forward test. Returns the page's verdict, which is the short test's if this one cannot run."""
    step = view.panel.step
    help = f"Forecast the mean of this many {step}s."
    horizon = st.number_input(f"Horizon ({step}s)", help=help, width=170, **params.RECORD_HORIZON.control())
    with section():
        record = track_record(view.loaded, view.analysis.settings, horizon)
        _draw_record(record)
        display.downloads(track_record_files(record), labels=_RECORD_FILES)
        return in_brief(record)
    return findings.on_forecasts(view.analysis)


def _draw_record(record: Backtest) -> None:
    zero = "Above zero beats each one's own past"

    def all_methods() -> None:
        st.markdown(for_markdown(on_gains(record)))
        display.table(summary_table(record))

    display.tabs(
        {
            "Through time": lambda: display.chart(
                record_charts.gain_chart(record), f"{zero}. A steady climb is a gain that lasts."
            ),
            "By year": lambda: display.chart(
                record_charts.year_chart(record), f"{zero}. The first and last years may be partial."
            ),
            f"By {record.kind.words.column}": lambda: display.chart(
                record_charts.stock_chart(record), f"{zero}, as some will by luck."
            ),
            "All methods": all_methods,
        }
    )
    display.cautions(record_cautions(record))
    with st.expander("How the track record was made"):
        st.markdown(for_markdown(walk_in_use(record)))
        display.notes(record.notes)


def short_test_fold(view: View) -> None:
    """Folded, unless the link asks for something in it."""
    asked = any(param.key in st.query_params for param in (params.ERRORS_BY, params.BASELINE))
    display.fold("The short test, and errors by penalty", lambda: _short_test(view), asked)


def _short_test(view: View) -> None:
    analysis, panel = view.analysis, view.panel
    words = panel.kind.words
    st.markdown(
        f"This is the paper's test: one choice of model, scored on the last {panel.spans.test:,} "
        f"{panel.step}s alone. The verdict above rests on the track record, which is longer."
    )
    st.caption(for_markdown(data_in_use(analysis)))
    baselines = {name: name_of(name) for name in analysis.comparison.baselines}
    shown = params.BASELINE.one_of(baselines, "no_change")
    baseline = display.pick("Baseline", params.BASELINE, baselines, "For returns, no change is zero.", shown)
    display.table(findings.method_table(analysis, baseline))
    st.caption(
        f"{findings.TEST_ERROR} A difference is within noise unless p is below 0.05 (Diebold-Mariano)."
    )
    views = {"row": f"By {panel.step}", "stock": f"By {words.column}", "penalty": "By penalty"}
    chosen = display.pick("Errors", params.ERRORS_BY, views, "What to draw the errors against.")
    if chosen == "row":
        display.chart(
            charts.daily_error_chart(analysis.comparison, baseline, panel),
            f"The size of the error over all {words.columns}, {panel.step} by {panel.step}. Lower is better.",
        )
    elif chosen == "stock":
        display.chart(
            charts.stock_error_chart(analysis.comparison, baseline),
            "Each one's root mean square error. Below the line beats the baseline, as some will by luck.",
        )
    else:
        method = params.METHOD.get()
        tuning = analysis.tunings[method]
        plain = no_change_error(panel, panel.validation_rows)
        display.chart(
            charts.penalty_chart(tuning.errors, method, tuning.estimator, plain, panel.unit),
            f"{name_of(method)}’s error on the validation {panel.step}s. A line ends once it has turned up.",
        )
    display.cautions(text for text in cautions(analysis) if text not in data_cautions(analysis))
