"""The sections of the Paper replay page."""

from dataclasses import dataclass

import streamlit as st

from varlp.analysis.selection import sectors_of
from varlp.charts.forecasts import penalty_chart
from varlp.charts.studies import end_date_chart, table_14_chart
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.sample import SAMPLES
from varlp.errors import VarlpError
from varlp.findings import replay as replay_findings
from varlp.findings.networks import on_network
from varlp.findings.settings import CONVENTION_NAMES
from varlp.progress import Progress
from varlp.studies.replay import Replay, across_end_dates, replay
from varlp.text import for_markdown
from varlp.ui.sections import display, networks
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.sections.yahoo import offer_today
from varlp.ui.shell import change_data
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import prepared_sample, switch_to_today


@dataclass(frozen=True)
class Replayed:
    """A finished replay, and the prices that it read."""

    result: Replay
    prices: Prices
    key: tuple[object, ...]


def choose_and_run() -> Replayed:
    """Draw the controls, the findings and Table 14, whose lag orders appear as they finish."""
    with st.container(horizontal=True, border=True):
        sources = {False: "The paper's (raw sample)", True: "Those now loaded"}
        use_loaded = display.pick(
            "Prices", params.REPLAY_LOADED, sources, "Load other prices on the Data page."
        )
        end = st.date_input(
            "End date", None, help="Leave empty for the last date.", width=170, **params.REPLAY_END.control()
        )
        help = "Every lag order up to this is tried. The paper goes up to 9."
        max_lag = st.number_input("Lags", help=help, width=140, **params.REPLAY_LAGS.control())
    with st.container():
        if not use_loaded and params.SOURCE.get() in SAMPLES and offer_today():
            change_data(_replay_today)
    loaded = prices_or_stop() if use_loaded else prepared_sample("sp100", None, None, False)
    if not isinstance(loaded.prices, Prices):
        raise VarlpError(
            "The replay needs prices, but a table of other series is loaded; choose the paper's."
        )
    prices = loaded.prices.between(end=end)
    key = (loaded.key, end)
    as_published = not use_loaded and len(prices.frame) == len(loaded.prices.frame)
    job = st.container()
    place = st.empty()

    def work(progress: Progress) -> Replay:
        for so_far in replay(prices, max_lag=max_lag, progress=progress):
            with place:
                display.table(replay_findings.table_14(so_far, as_published))
        return so_far

    with job:
        result = compute(("replay", *key, max_lag), work)
    with place.container():
        _show(result, as_published)
    return Replayed(result, prices, key)


def _replay_today(progress: Progress) -> None:
    switch_to_today(progress)
    params.REPLAY_LOADED.set(True)
    params.REPLAY_END.set(None)


def _show(result: Replay, as_published: bool) -> None:
    display.sentences(replay_findings.findings(result, as_published))
    display.heading("Table 14" if as_published else "Table 14's protocol, on these prices")
    display.chart(
        table_14_chart(replay_findings.with_published(result, as_published), result.no_change["mean"]),
        "The least mean error over the ten scored days. Lower is better.",
    )
    display.table(replay_findings.table_14(result, as_published))
    stocks = result.data.frame.shape[1]
    final = day(result.data.frame.index[-1])
    st.caption(
        f"Means (standard deviations) over the ten days, for {stocks} stocks. The final day, {final}, uses "
        "each row's best choice"
        + ("; the published ones are among all nine lag orders." if as_published else ".")
    )


def _convention() -> str:
    return display.pick("Scaling", params.REPLAY_CONVENTION, CONVENTION_NAMES, "How each window is scaled.")


def penalty_section(run: Replayed) -> None:
    with st.container(horizontal=True):
        convention = _convention()
        method = display.pick_method("Whose errors to draw.")
    errors = run.result.curves(convention, method)
    chosen = run.result.best(convention, method)
    display.chart(
        penalty_chart(errors, method, chosen, run.result.no_change["mean"], "price units"),
        "Each cell of the table is the lowest point of one line.",
    )


def network_section(run: Replayed) -> None:
    convention = _convention()
    key = ("replay_network", *run.key, run.result.best(convention, "lp"))
    network = compute(key, lambda progress: run.result.network(convention, progress))
    networks.threshold_slider(network)
    network = network.keep(params.THRESHOLD.get())
    st.markdown(for_markdown(on_network(network, params.FDR.get())))
    networks.draw(network, sectors_of(run.prices, network.nodes), run.prices.names, opens=False)


def end_dates_section(run: Replayed) -> None:
    convention = _convention()
    errors = compute(
        ("end_dates", *run.key, convention),
        lambda progress: across_end_dates(run.prices, convention, progress=progress),
    )
    st.markdown(replay_findings.on_ranking(errors))
    display.chart(
        end_date_chart(errors),
        "The same protocol at lag 1, ending on earlier dates. Below 1 beats no change, though on the "
        "days that tuned it.",
    )
