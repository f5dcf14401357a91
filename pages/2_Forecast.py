"""How each method was tuned, how it did on the test rows, and what it forecasts next."""

import streamlit as st

from varlp.charts import forecasts as charts
from varlp.findings.cautions import cautions
from varlp.findings.forecasts import method_table, on_forecasts, record_table
from varlp.forecasting.baselines import no_change_error
from varlp.forecasting.intervals import most_steps, outlook
from varlp.forecasting.methods import name_of
from varlp.ui.sections import display
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page
from varlp.ui.state import params

with page("Forecast", "How well each method forecasts, beside the plain guesses that it has to beat."):
    view = current_view()
    analysis, panel = view.analysis, view.panel
    display.sentences([on_forecasts(analysis)])

    display.heading(f"Errors on the test {panel.step}s")
    baselines = {name: name_of(name) for name in analysis.comparison.baselines}
    baseline = display.pick(
        "Baseline",
        params.BASELINE,
        baselines,
        "For returns, no change is a return of zero.",
        params.BASELINE.one_of(baselines, "no_change"),
    )
    display.table(method_table(analysis, baseline))
    st.caption("A difference is within noise unless a Diebold-Mariano test gives p below 0.05.")
    display.chart(
        charts.daily_error_chart(analysis.comparison, baseline, panel.unit),
        f"The size of the error over all stocks, {panel.step} by {panel.step}. Lower is better.",
    )
    display.chart(
        charts.stock_error_chart(analysis.comparison, baseline),
        "Each stock's root mean square error. Below the line beats the baseline, as some will by luck.",
    )

    display.heading("Choosing the lag and the penalty")
    method = display.pick_method("The method for this chart and the forecasts below.")
    tuning, plain = analysis.tunings[method], no_change_error(panel, panel.validation_rows)
    display.chart(
        charts.penalty_chart(tuning.errors, method, tuning.estimator, plain, panel.unit),
        f"Mean error on the validation {panel.step}s. A line ends once it has clearly turned up.",
    )
    display.cautions(cautions(analysis))

    display.heading("Looking ahead")
    with st.container(horizontal=True):
        stock = display.pick_stock("Stock", panel, "Whose path to draw.")
        lengths = range(1, most_steps(panel) + 1)
        control = params.STEPS.control(params.STEPS.one_of(lengths, lengths[-1]))
        steps = st.selectbox(
            f"{panel.step.capitalize()}s ahead", lengths, help="The length of the path.", **control
        )
        levels = {level: f"{level:.0%}" for level in params.LEVELS}
        level = display.pick("Interval", params.LEVEL, levels, "The share of outcomes that it should hold.")
    ahead = view.compute(
        "outlook",
        lambda progress: outlook(panel, tuning.estimator, steps, level, progress),
        method,
        steps,
        level,
    )
    display.chart(
        charts.outlook_chart(panel, ahead, stock, method),
        f"The interval's width is set on the validation {panel.step}s. The table shows how it "
        "held on the test ones.",
    )
    display.table(record_table(ahead))
    display.downloads(view.files(), "errors.csv", "forecasts.csv")
