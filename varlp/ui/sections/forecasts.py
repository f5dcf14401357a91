"""The sections of the Forecast page."""

import streamlit as st

from varlp.charts import forecasts as charts
from varlp.charts import track_record as record_charts
from varlp.errors import VarlpError
from varlp.exports.track_record import track_record_files
from varlp.findings.forecasts import method_table, on_coverage, record_table
from varlp.findings.track_record import on_gains, record_cautions, summary_table, walk_in_use
from varlp.forecasting.baselines import no_change_error
from varlp.forecasting.intervals import most_steps
from varlp.forecasting.methods import name_of
from varlp.text import for_markdown
from varlp.ui.sections import display, stock_links
from varlp.ui.state import params
from varlp.ui.state.records import track_record
from varlp.ui.state.view import View


def track_record_section(view: View) -> None:
    step, stock = view.panel.step, view.panel.kind.words.column
    horizon = st.number_input(
        f"Horizon ({step}s)",
        help=f"Forecast the mean of this many {step}s.",
        width=170,
        **params.RECORD_HORIZON.control(),
    )
    try:
        record = track_record(view.loaded, view.analysis.settings, horizon)
    except VarlpError as error:
        st.info(for_markdown(error))
        return
    display.sentences([on_gains(record)])
    display.cautions(record_cautions(record))
    zero = "Above zero is less error than each one's own history gives"
    display.tabs(
        {
            "Through time": lambda: display.chart(
                record_charts.gain_chart(record), f"{zero}. A steady climb is a gain that lasts."
            ),
            "By year": lambda: display.chart(
                record_charts.year_chart(record), f"{zero}. The first and last years may be partial."
            ),
            f"By {stock}": lambda: display.chart(
                record_charts.stock_chart(record), f"{zero}, as it will be for some by luck."
            ),
            "All methods": lambda: display.table(summary_table(record)),
        }
    )
    st.caption(for_markdown(walk_in_use(record)))
    display.notes(record.notes)
    display.downloads(track_record_files(record), "track_record.csv")


def errors_section(view: View) -> None:
    analysis, panel, words = view.analysis, view.panel, view.panel.kind.words
    baselines = {name: name_of(name) for name in analysis.comparison.baselines}
    shown = params.BASELINE.one_of(baselines, "no_change")
    baseline = display.pick("Baseline", params.BASELINE, baselines, "For returns, no change is zero.", shown)
    display.table(method_table(analysis, baseline))
    st.caption("A difference is within noise unless a Diebold-Mariano test gives p below 0.05.")
    views = {"row": f"By {panel.step}", "stock": f"By {words.column}", "penalty": "By penalty"}
    with st.container(horizontal=True):
        chosen = display.pick("Errors", params.ERRORS_BY, views, "What to draw the errors against.")
        method = display.pick_method("The method for the penalties, and for the forecasts below.")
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
        tuning, plain = analysis.tunings[method], no_change_error(panel, panel.validation_rows)
        display.chart(
            charts.penalty_chart(tuning.errors, method, tuning.estimator, plain, panel.unit),
            f"Mean error on the validation {panel.step}s. A line ends once it has clearly turned up.",
        )


def outlook_section(view: View) -> None:
    panel, method = view.panel, params.METHOD.get()
    with st.container(horizontal=True):
        stock = display.pick_stock(panel.kind.words.column.capitalize(), panel, "Whose path to draw.")
        lengths = range(1, most_steps(panel) + 1)
        control = params.STEPS.control(params.STEPS.one_of(lengths, lengths[-1]))
        steps = st.selectbox(
            f"{panel.step.capitalize()}s ahead", lengths, help="The length of the path.", **control
        )
        levels = {level: f"{level:.0%}" for level in params.LEVELS}
        level = display.pick("Interval", params.LEVEL, levels, "The share of outcomes that it should hold.")
    ahead = view.compute(
        "outlook",
        lambda progress: view.analysis.forecast(steps, level, method, progress=progress),
        method,
        steps,
        level,
    )
    display.chart(charts.outlook_chart(ahead, stock), on_coverage(ahead, stock))
    stock_links.links([stock], "All about {}")
    st.markdown(for_markdown(f"Over all {len(panel.sectors)} {panel.kind.words.columns} together:"))
    display.table(record_table(ahead))
    st.caption(f"On the test {panel.step}s. Errors are Euclidean norms over all of them, in {panel.unit}.")
