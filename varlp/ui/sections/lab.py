"""The sections of the Simulation lab page."""

import uuid

import streamlit as st

from varlp.charts import studies as charts
from varlp.charts.matrices import thumbnails
from varlp.findings import simulations as simulation_findings
from varlp.findings.fits import on_fallbacks
from varlp.forecasting.methods import name_of
from varlp.parallel import core_count
from varlp.progress import Progress
from varlp.studies import figures
from varlp.studies.patterns import PATTERNS
from varlp.studies.replicate import run_replicate
from varlp.studies.scenario import COVARIANCES, Scenario
from varlp.studies.simulation import TABLES, Simulation, simulate_each
from varlp.text import plural
from varlp.ui.sections import display
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.url import submit


def replicate_controls() -> None:
    with st.container(horizontal=True):
        help = "How many series to draw for each setting. The paper draws 1,000. Finished ones are kept."
        st.number_input("Replicates", help=help, width=160, **params.REPLICATES.control())
        help = "The same seed gives the same figures."
        st.number_input("Seed", help=help, width=160, **params.SEED.control())


def _replicates_and_seed() -> tuple[int, int]:
    return params.REPLICATES.get(), params.SEED.get()


def scenario_section() -> None:
    _scenario_form()
    scenario = Scenario(**{param.key.removeprefix("sim_"): param.get() for param in params.SCENARIO})
    _run((scenario,))
    seed = params.SEED.get()
    example = compute(
        ("example", scenario, seed), lambda progress: run_replicate(scenario, seed, 0, progress)
    )
    estimates = {name_of(method): matrix for method, matrix in example.estimates.items()}
    display.heading("The truth and its estimates")
    display.gallery(
        thumbnails({"Truth": example.truth, **estimates}),
        "The first replicate's transition matrix at lag 1: blue is positive, and orange negative.",
    )


def _scenario_form() -> None:
    with st.form("scenario"):
        with st.grid(4, min_column_width=150):
            st.selectbox("Pattern", list(PATTERNS), help="Which series lead which.", **params.PATTERN.field())
            st.number_input("Series", help="The dimension, d.", **params.DIM.field())
            st.number_input("Rows", help="The length of each series, T.", **params.LENGTH.field())
            help = "More than one needs identity noise, and a small norm such as 0.1."
            st.number_input("Lags", help=help, **params.TRUE_LAGS.field())
            help = "Of each lag's matrix. Larger means stronger dependence; from 1 it is not stationary."
            st.number_input("Spectral norm", step=0.05, help=help, **params.NORM.field())
            help = "Fix the covariance of the series, or that of the noise."
            display.select("Covariance", COVARIANCES, help, **params.COVARIANCE.field())
            help = "Between neighbouring series, ρ."
            st.number_input("Toeplitz correlation", step=0.05, help=help, **params.RHO.field())
        st.form_submit_button("Simulate", "Run these settings.", submit, params.SCENARIO, type="primary")


def tables_section() -> None:
    names = {
        number: f"Table {number}: {rows[0].pattern}, {COVARIANCES[rows[0].covariance]}"
        for number, rows in TABLES.items()
    }
    _run(TABLES[display.select("Table", names, "The paper's settings.", **params.TABLE.control())])


def _run(scenarios: tuple[Scenario, ...]) -> None:
    """Simulate, showing each scenario's rows as it finishes, and then the findings."""
    replicates, seed = _replicates_and_seed()
    job = st.container()
    place = st.empty()

    def work(progress: Progress) -> list[Simulation]:
        finished = []
        for simulation in simulate_each(scenarios, replicates, seed, progress=progress):
            finished.append(simulation)
            with place:
                display.table(simulation_findings.error_table(finished))
        return finished

    with job:
        simulations = compute(("simulation", scenarios, replicates, seed), work)
    with place.container():
        display.sentences(simulation_findings.findings(simulations))
        display.chart(
            charts.simulation_chart(simulations),
            "Lower is better. A method has learnt something only if it beats all zeros.",
        )
        table = simulation_findings.error_table(simulations)
        display.table(table if len(scenarios) > 1 else table.drop(columns=simulation_findings.SETTING))
        st.caption(
            f"Means (standard deviations) over {plural(replicates, 'replicate')}; the paper's are over "
            "1,000. Each is a size of the estimate less the truth: Frobenius is the root of its sum of "
            "squares, L2 its largest singular value, and L1 its largest absolute sum of a column."
        )


def patterns_section() -> None:
    display.heading("Figure 1: the patterns")
    display.gallery(
        thumbnails(figures.pattern_gallery(params.SEED.get())),
        "The nonzero entries of a transition matrix of each pattern, for 50 series.",
    )
    display.heading("Figure 2: error against spectral norm")
    replicates, seed = _replicates_and_seed()
    errors = compute(
        ("norms", replicates, seed),
        lambda progress: figures.error_by_norm(replicates, seed, progress=progress),
    )
    display.gallery(
        charts.norm_charts(errors),
        "The paper finds that the LP-VAR's error (solid) grows with the norm. So does that of estimating "
        "every entry as zero (dashed).",
    )
    _note_fallbacks(int(errors["fallbacks"].sum()))


def theory_section() -> None:
    pattern = display.pick(
        "Pattern", params.PATTERN, {name: name for name in PATTERNS}, "Which series lead which."
    )
    replicates, seed = _replicates_and_seed()
    result = compute(
        ("theory", pattern, replicates, seed),
        lambda progress: figures.convergence(pattern, replicates, seed, progress=progress),
    )
    left, right = display.halves("Theorem 4.1: the rate", "Corollary 4.4: sign recovery")
    with left:
        how = (
            "By the theorem the lines end parallel, a slope of 1 between their logs. "
            f"Ours is {result.slope:.2f}."
        )
        display.chart(charts.rate_chart(result), how)
    with right:
        how = "The estimate is truncated at half the smallest true entry, which only a simulation can know."
        display.chart(charts.recovery_chart(result), how)
    _note_fallbacks(result.fallbacks)


def _note_fallbacks(count: int) -> None:
    if count:
        st.caption(on_fallbacks(count))


def cost_section() -> None:
    seed = params.SEED.get()
    help = "Other work on this server, such as another user's, inflates both figures."
    if st.button("Measure again", help=help) or "measurement" not in st.session_state:
        st.session_state["measurement"] = uuid.uuid4()
    attempt = st.session_state["measurement"]
    left, right = display.halves("Figure 3: time against threads", "Table 13: memory against lag")
    with left:
        seconds = compute(
            ("threads", seed, attempt), lambda progress: figures.time_by_threads(seed, progress)
        )
        how = (
            f"Ours are on this machine's {core_count()} cores. On the paper's, its LP needed 16 "
            "to pass the lasso."
        )
        display.chart(charts.threads_chart(seconds), how)
    with right:
        megabytes = compute(("memory", seed, attempt), lambda progress: figures.memory_by_lag(seed, progress))
        display.chart(
            charts.memory_chart(megabytes),
            "The most memory held at once while one replicate's LP is tuned and fitted.",
        )
        display.table(simulation_findings.memory_table(megabytes))
