"""The sections of the Spillovers page."""

from functools import partial

import streamlit as st

from varlp.charts.spillovers import history_chart, net_chart, response_chart
from varlp.data.notes import day
from varlp.findings.networks import on_network
from varlp.networks.history import network_on
from varlp.networks.responses import impulse_responses
from varlp.networks.rolling import rolling_connectedness
from varlp.networks.spillovers import chance_total, connectedness
from varlp.text import for_markdown
from varlp.ui.sections import display, networks
from varlp.ui.state import params
from varlp.ui.state.view import View

_COLUMNS = {"stock": "Stock", "sector": "Sector"} | {
    name: display.number_column(name.capitalize(), format="%.1f") for name in ("to", "from", "net")
}


def response_section(view: View, horizon: int) -> None:
    panel = view.panel
    stock = display.pick_stock("A shock to", panel, "The stock that is shocked.")
    responses = impulse_responses(view.analysis.fits["lp"], stock, horizon)
    display.chart(
        response_chart(responses, stock, panel.sectors, panel.step),
        "The generalised response to a shock of one standard deviation. The five stocks that "
        "move most are named.",
    )


def connectedness_section(view: View, horizon: int) -> None:
    sectors, fit = view.panel.sectors, view.analysis.fits["lp"]
    result = connectedness(fit, horizon)
    help = (
        "The share of a stock's forecast error variance that comes from shocks to other stocks, on average."
    )
    st.metric("Total connectedness", f"{result.total:.1f}%", help=help)
    chance = view.compute(
        "chance", partial(chance_total, fit, horizon, "generalized", view.panel.levels, 0), horizon
    )
    st.caption(f"Unrelated stocks would show about {chance:.0f}% in a window this short.")
    display.chart(
        net_chart(result.by_stock(), sectors), "Above zero, a stock sends more variance than it takes."
    )
    left, right = display.halves()
    with left:
        st.dataframe(result.by_stock(), column_config=_COLUMNS)
        st.caption("Percentage points of variance sent to, and taken from, all other stocks.")
    with right:
        st.dataframe(result.by_sector(sectors), column_config=_COLUMNS)
        st.caption("The same across each sector's border.")


def history_section(view: View, horizon: int) -> None:
    panel, estimator, seed = view.panel, view.analysis.tunings["lp"].estimator, view.analysis.settings.seed
    history = view.compute(
        "history",
        lambda progress: (
            rolling_connectedness(estimator, panel.frame, panel.spans.window, horizon, 10, progress=progress)
            .total.to_frame()
            .assign(stocks=len(panel.sectors))
        ),
        horizon,
    )
    dates = {day(date): date for date in history.index}
    chosen = params.DATE.one_of(dates, day(history.index[-1]))
    display.chart(
        history_chart(history, dates[chosen]),
        f"Each point is a window of {panel.spans.window} {panel.step}s, fitted with today's "
        "stocks, lag and penalty.",
    )
    display.heading("The Granger network on that date")
    st.select_slider(
        "Last date of the window", list(dates), help="Refit to this window.", **params.DATE.control(chosen)
    )
    network = view.thinned(
        view.compute(
            "dated",
            lambda progress: network_on(
                panel.frame, panel.spans.window, estimator, dates[chosen], panel.levels, seed, progress
            ),
            chosen,
        )
    )
    st.markdown(for_markdown(on_network(network, view.fdr)))
    networks.draw(network, panel.sectors, panel.names)
