"""The Stock page's choice of stock, and its answer: from the risk model, or else from the analysis."""

from dataclasses import replace
from typing import Any

import streamlit as st

from varlp.analysis.settings import Settings
from varlp.charts.forecasts import outlook_chart
from varlp.charts.risk import volatility_chart
from varlp.charts.stock import range_chart
from varlp.data.prices import Prices
from varlp.findings.forecasts import on_coverage, on_outlook
from varlp.findings.portfolio import cautions, on_hedge
from varlp.findings.risk import on_forecast, on_last_day, on_move
from varlp.findings.same_day import on_partners
from varlp.findings.stock import about, partner_table
from varlp.forecasting.intervals import most_steps
from varlp.networks.same_day.links import doubts
from varlp.risk.portfolio import Portfolio
from varlp.text import for_markdown
from varlp.ui.sections import display, risk, same_day, stock_links, yahoo
from varlp.ui.shell import link_to, section
from varlp.ui.state import holdings, params
from varlp.ui.state.prices import Loaded
from varlp.ui.state.risk import chosen_horizon, current_risk
from varlp.ui.state.view import view_of

_COLUMNS: dict[str, Any] = {
    "name": "Name",
    "weight": display.number_column(
        "Strength", format="%+.2f", help="Their same-day correlation, once all the others are accounted for."
    ),
}


def has_daily_prices(loaded: Loaded) -> bool:
    return isinstance(loaded.prices, Prices) and loaded.prices.frequency == "daily"


def pick(loaded: Loaded) -> str:
    """The stock in focus, which all pages share. By default it is the user's first holding."""
    data = loaded.prices
    titles = {stock: " · ".join(filter(None, (stock, data.names.get(stock)))) for stock in sorted(data.frame)}
    default = next(stock for stock in [*holdings.tickers(loaded), *titles] if stock in titles)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Type a part of either. Any that is loaded will do."
        control = params.STOCK.control(params.STOCK.one_of(titles, default))
        stock = str(display.select("Ticker or name", titles, help, width=360, **control))
        if has_daily_prices(loaded):
            risk.pick_period()
        st.caption(for_markdown(about(data, stock)), width="content")
    if (asked := params.STOCK.get()) not in (None, stock):
        missing = f"{asked} is not among the {data.words.columns} loaded; add it on the Data page."
        st.warning(for_markdown(missing))
        if has_daily_prices(loaded):
            yahoo.offer_tickers([str(asked)])
    return stock


def risk_answer(loaded: Loaded, stock: str) -> Portfolio | None:
    """The move to expect, and the last day. Returns the stock as a portfolio, if it has a forecast."""
    with section():
        forecast = current_risk(loaded, chosen_horizon())
        display.answer([on_move(forecast, stock), on_last_day(forecast, stock)])
        if stock not in forecast.left_out:
            position = forecast.portfolio({stock: 1.0}, risk.chosen_market(forecast))
            display.cautions(cautions(position))
            return position
    return None


def range_ahead(loaded: Loaded, position: Portfolio, stock: str) -> None:
    """The forecast as a picture, with its track record and its peers folded beneath."""
    forecast = position.forecast
    display.heading("The range ahead")
    display.chart(range_chart(forecast, stock), "About three moves in four end in the inner band.")
    display.fold("Track record", lambda: risk.record_section(loaded, position))
    display.fold(
        f"Beside other {forecast.prices.words.columns}",
        lambda: display.chart(volatility_chart(forecast, stock), on_forecast(forecast)),
    )


def outlook(loaded: Loaded, settings: Settings, stock: str) -> None:
    """For data that the risk model cannot use, the analysis's own forecast, as on the Forecast page."""
    with section():
        view = view_of(loaded, settings)
        if stock not in view.panel.sectors:
            st.info(for_markdown(f"{stock} has no forecast, as it is not among those that were kept."))
            included = (*params.INCLUDE.get(), stock)
            st.button("Add it", help="Fit again with it.", on_click=params.INCLUDE.set, args=(included,))
            return
        steps = min(params.STEPS.get(), most_steps(view.panel))
        level = params.LEVEL.get()
        ahead = view.compute(
            "outlook",
            lambda report: view.analysis.forecast(steps, level, progress=report),
            "lp",
            steps,
            level,
        )
        display.answer([on_outlook(ahead, stock)])
        display.chart(outlook_chart(ahead, stock), on_coverage(ahead, stock))
        link_to("Forecast", "How good such forecasts have been", stock=stock)


def partners(loaded: Loaded, stock: str) -> None:
    """Its same-day links, if any pass."""
    display.heading("Moves with")
    with section():
        links = same_day.current_links(loaded)
        st.markdown(for_markdown(on_partners(links, stock)))
        if len(table := partner_table(links, stock)):
            stock_links.table(table, {"stock": loaded.prices.words.column.capitalize()}, "partners", _COLUMNS)
        display.cautions(doubts(replace(links, left_out={})))
        link_to("Network", "See it on the map", stock=stock)


def hedge(loaded: Loaded, position: Portfolio) -> None:
    display.heading("Hedge")
    with section():
        st.markdown(for_markdown(on_hedge(risk.current_hedge(loaded, position))))
    display.fold("Choose the hedge", lambda: risk.hedge_section(loaded, position))
