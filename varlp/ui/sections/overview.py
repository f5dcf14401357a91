"""The Overview page. Its parts are laid out first, and then filled in, the cheapest first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from varlp.analysis.briefing import RECORD_LAGS, RISK_HORIZON, Briefing, attempt, record_settings
from varlp.analysis.pipeline import Analysis, Forecast
from varlp.analysis.settings import Settings
from varlp.charts.forecasts import mean_error_chart
from varlp.charts.overview import standing_chart
from varlp.errors import VarlpError
from varlp.exports.same_day import link_files
from varlp.findings import overview as findings
from varlp.findings.cautions import cautions, data_cautions
from varlp.findings.forecasts import choice_table
from varlp.findings.networks import DISCLAIMER
from varlp.findings.overview import Answer
from varlp.findings.risk import movers
from varlp.forecasting.intervals import most_steps
from varlp.networks.same_day.links import SameDayNetwork
from varlp.risk.forecast import RiskForecast
from varlp.risk.market import market_history
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord
from varlp.text import for_markdown, plural
from varlp.ui.sections import display, networks, same_day
from varlp.ui.sections.risk import chosen_market, current_hedge
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.sections.spillovers import current_path
from varlp.ui.shell import link_to, page, section
from varlp.ui.state import holdings, params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded
from varlp.ui.state.records import track_record
from varlp.ui.state.risk import current_risk, risk_record
from varlp.ui.state.view import View, view_of

_QUICK_WEIGHTS = 10_000  # a model of up to this many makes its outlook in about a second


def draw() -> None:
    """The whole page."""
    with page("Overview"):
        loaded = prices_or_stop()
        _draw_answers(loaded, settings_form(loaded))


def _draw_answers(loaded: Loaded, settings: Settings) -> None:
    data = loaded.prices
    walks = record_settings(data, settings)
    left, right = display.halves()
    today_card = _card(left, findings.latest_title(data))
    holdings_place = left.container()
    forecast_card = _card(left, findings.FORECASTS, "Forecast", **_asking_for(walks, settings.series))
    leads_card = _card(left, findings.LEADS, "Network", tab=None)
    links_card = _card(right, findings.LINKS, "Network", tab="Same-day links")

    held = holdings.tickers(loaded)
    with today_card:
        top = st.container(gap="xsmall")
        risk = attempt(current_risk, loaded, RISK_HORIZON)
        if isinstance(risk, RiskForecast):
            _announce(top, findings.latest_day(data, risk, held))
        market = attempt(compute, ("market", loaded.key), lambda _: market_history(data))
    book = attempt(_portfolio, loaded, risk)
    if book is not None:
        _say(_card(holdings_place, findings.HOLDINGS, "Portfolio", period=None), findings.holdings(book))
    with links_card:
        links = _draw_links(loaded, held)
    with leads_card:
        view = _draw_leads(loaded, settings)
    if view is not None:
        with _card(right, findings.METHODS):
            _draw_methods(view.analysis)
    with today_card:
        path = None if view is None else attempt(current_path, view)
        connectedness = [] if view is None else findings.on_connectedness(path, view.panel)
        latest = findings.latest_day(data, risk, held, market, connectedness)
        if isinstance(risk, VarlpError):
            _announce(top, latest)
        if figure := standing_chart(market, path):
            alt = " ".join([latest.headline, *latest.evidence])
            st.plotly_chart(figure, config={"displayModeBar": False}, alt=alt)
        _link_onward(risk, held, invites=book is None)
    with forecast_card:
        records = [] if view is None else [attempt(track_record, loaded, each) for each in walks]
        forecasts = findings.forecasts(records, risk)
        _say(st, forecasts)
    with st.container(gap="xsmall"):
        _draw_evidence([latest, forecasts, findings.links(links, data)], view)
        if view is not None and path is not None:  # the report's long work is done here, with its progress
            briefing = Briefing(
                data=data,
                analysis=replace(view.analysis, network=view.thinned()),
                risk=risk,
                market=market,
                links=links,
                path=path,
                records=records,
                outlook=_outlook(view),
                book=book,
            )
            if isinstance(book, Portfolio):
                hedge = attempt(current_hedge, loaded, book)
                record = attempt(_portfolio_record, loaded, book)
                briefing = replace(briefing, hedge=hedge, book_record=record)
            display.downloads({"report.html": partial(_report, briefing)} | view.files())
    if isinstance(links, SameDayNetwork):
        display.downloads(link_files(links), "same_day.csv")


def _card(parent: Any, question: str, page_name: str | None = None, **changes: object) -> Any:
    """A bordered card under its question, with a link to the page that says more."""
    card = parent.container(border=True, gap="xsmall")
    with card.container(horizontal=True, vertical_alignment="center", key=f"question {question}"):
        st.subheader(question, anchor=False)
        if page_name:
            link_to(page_name, None, **changes)
    return card


def _say(place: Any, answer: Answer) -> None:
    headline = f"**{for_markdown(answer.headline)}** " if answer.headline else ""
    place.markdown(headline + for_markdown(" ".join(answer.details)))


def _announce(place: Any, answer: Answer) -> None:
    """The page's first answer, whose headline is large."""
    if answer.headline:
        place.container(key="answer_today").markdown(f"**{for_markdown(answer.headline)}**")
    if answer.details:
        place.markdown(for_markdown(" ".join(answer.details)))


def _asking_for(walks: Sequence[Settings], series: str) -> dict[str, object]:
    """The changes to a link that make the Forecast page show one of these very track records."""
    walk = next((each for each in walks if each.series == series), walks[-1])
    cleared = {param.key: None for param in (*params.MODEL, params.TAB, params.RECORD_HORIZON)}
    return cleared | {params.SERIES_KIND.key: walk.series, params.LAGS.key: RECORD_LAGS}


def _draw_links(loaded: Loaded, held: Sequence[str]) -> SameDayNetwork | VarlpError:
    links = attempt(same_day.current_links, loaded)
    _say(st, findings.links(links, loaded.prices))
    if isinstance(links, SameDayNetwork):
        same_day.draw_map(loaded, links, held=held)
    return links


def _draw_leads(loaded: Loaded, settings: Settings) -> View | None:
    """The verdict and the thresholded network, or why there is no fit."""
    with section():
        view = view_of(loaded, settings)
        with st.container(horizontal=True, vertical_alignment="center"):
            _say(st, findings.leads(view.analysis))
            if settings.series == "prices" and not view.analysis.leads.claimed:
                display.offer_returns()
        display.cautions(data_cautions(view.analysis))
        st.markdown(findings.on_lp_var(loaded.prices))
        networks.draw_leads(view)
        return view
    return None


def _draw_methods(analysis: Analysis) -> None:
    _say(st, findings.methods(analysis))
    display.chart(mean_error_chart(analysis.comparison), findings.HOW_TO_READ_ERRORS)


def _link_onward(risk: RiskForecast | VarlpError, held: Sequence[str], invites: bool) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        if isinstance(risk, RiskForecast):
            for stock in movers(risk, held).index[:1]:
                link_to("Stock", for_markdown(stock), stock=stock)
        link_to("Spillovers")
        if invites and isinstance(risk, RiskForecast):
            link_to("Portfolio", "Add holdings")


def _draw_evidence(answers: list[Answer], view: View | None) -> None:
    with st.expander("The evidence"):
        of_fit = [] if view is None else [findings.leads(view.analysis), findings.methods(view.analysis)]
        for answer in (*answers, *of_fit):
            if text := " ".join(answer.evidence).strip():
                st.markdown(f"**{answer.question}.** {for_markdown(text)}")
        if view is not None:
            display.table(choice_table(view.analysis))
        st.caption(DISCLAIMER)
    if view is None:
        return
    faults = data_cautions(view.analysis)  # which are shown with the verdict
    if found := [text for text in cautions(view.analysis) if text not in faults]:
        with st.expander(plural(len(found), "caution"), icon=":material/warning:"):
            display.cautions(found)


def _portfolio(loaded: Loaded, risk: RiskForecast | VarlpError) -> Portfolio | VarlpError | None:
    owned = holdings.current(loaded)
    if owned is None:
        return None
    return risk if isinstance(risk, VarlpError) else risk.portfolio(owned, chosen_market(risk))


def _portfolio_record(loaded: Loaded, book: Portfolio) -> RiskRecord:
    return risk_record(loaded, RISK_HORIZON).portfolio(book.weights)


def _outlook(view: View) -> Callable[[], Forecast]:
    """The maker of the report's outlook. A large model's is made at once, and a small one's on demand."""
    steps = min(params.STEPS.get(), most_steps(view.panel))
    level = params.LEVEL.get()
    make = partial(view.analysis.forecast, steps, level)
    if view.analysis.fits["lp"].weights.size <= _QUICK_WEIGHTS:
        return make
    made = view.compute("outlook", lambda progress: make(progress=progress), "lp", steps, level)
    return lambda: made


def _report(briefing: Briefing) -> str:
    from varlp.exports.report import report  # not needed for the first screen

    return report(briefing)
