"""The Portfolio page's answer, and where the risk comes from."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from varlp.charts.risk import contributions_chart
from varlp.data.holdings import Holdings
from varlp.data.notes import day
from varlp.errors import VarlpError
from varlp.findings import portfolio as findings
from varlp.findings.risk import period
from varlp.findings.same_day import on_held
from varlp.risk.forecast import RiskForecast
from varlp.risk.portfolio import Portfolio
from varlp.text import for_markdown
from varlp.ui.sections import display, risk, same_day, stock_links, yahoo
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.holdings_draft import Draft
from varlp.ui.state.prices import Loaded

_share_column = partial(display.number_column, format="percent", step=0.001)
_COLUMNS: dict[str, Any] = {
    "weight": _share_column("Money"),
    "share": _share_column("Risk"),
    "volatility": _share_column("Volatility a year"),
    "beta": display.number_column("Beta", format="%.2f"),
    "sector": "Sector",
    "stocks": "Holdings",
}


def answer(loaded: Loaded, forecast: RiskForecast, held: Holdings, is_example: bool) -> Portfolio | None:
    """How far the holdings may move, and what that leaves out. None if no holding can be measured."""
    unloaded = [each for each in (*held.weights.index, *held.unvalued) if each not in loaded.prices.frame]
    forecast = _with_groups_of_the_map(loaded, forecast)
    try:
        book = forecast.portfolio(held, risk.chosen_market(forecast))
    except VarlpError as error:
        st.warning(for_markdown(error))
        yahoo.offer_tickers(unloaded)
        return None
    headline = "An example. " * is_example + findings.on_portfolio(book)
    coverage = "" if is_example else findings.on_coverage(book)
    with display.answer([headline, f"{findings.on_sources(book)} {coverage}"]):
        yahoo.offer_tickers(unloaded)
    display.cautions(findings.cautions(book))
    return book


def _with_groups_of_the_map(loaded: Loaded, forecast: RiskForecast) -> RiskForecast:
    """The map's links are remembered, so this saves each period's forecast from finding them again."""
    try:
        return replace(forecast, find_groups=same_day.current_links(loaded).groups.copy)
    except VarlpError:
        return replace(forecast, find_groups=dict)


def figures(book: Portfolio, draft: Draft) -> None:
    """The figures that the answer does not give, and what the latest change did."""
    before = _before(book, draft)
    old = {} if before is None else findings.key_figures(before)
    with st.container(horizontal=True, gap="medium"):
        for (label, text), help in zip(findings.key_figures(book).items(), _helps(book), strict=True):
            was = f"was {old[label]}" if old else None
            st.metric(label, text, was, "off", delta_arrow="off", help=help, width="content")
    with st.container():  # always one element, so that the tabs keep their position across reruns
        if before is not None:
            change = f"{findings.changed_weights(before, book)} {findings.on_change(before, book)}"
            st.info(for_markdown(change), icon=":material/compare_arrows:")


def _helps(book: Portfolio) -> list[str]:
    return [
        f"Forecast for the {period(book.horizon)} after {day(book.forecast.date)}, at a yearly rate.",
        "The average return when the one-in-a-hundred loss is exceeded: the expected shortfall at 99%.",
        f"The move, in percent, for each 1% in {for_markdown(book.market or 'the average loaded stock')}.",
    ]


def _before(book: Portfolio, draft: Draft) -> Portfolio | None:
    """The portfolio before the latest change, if it could be measured and its weights were others."""
    if draft.before is not None:
        with suppress(VarlpError):
            before = book.forecast.portfolio(draft.before[0], book.market)
            return before if findings.changed_weights(before, book) else None
    return None


def sources(book: Portfolio) -> None:
    """Money beside risk."""
    help = "A group is stocks that move together directly, as on the map."
    names = {"stock": book.forecast.prices.words.column.capitalize(), "sector": "Sector", "group": "Group"}
    by = display.pick("By", params.RISK_BY, names, help)
    how = "Where the risk bar is the longer, that part matters more than its size suggests."
    display.chart(contributions_chart(book, by), how)
    display.fold("The figures", lambda: _sources_table(book, by))


def _sources_table(book: Portfolio, by: str) -> None:
    table = findings.parts(book, by).rename_axis(by).reset_index()
    shown = [by, *(name for name in _COLUMNS if name in table and name != by)]
    stock_links.table(table, {"stock": "Stock"}, "sources", _COLUMNS | {"group": "Group"}, column_order=shown)


def on_the_map(loaded: Loaded, book: Portfolio) -> None:
    with section():
        links = same_day.current_links(loaded)
        held = list(book.weights.index)
        st.markdown(for_markdown(on_held(links, held)))
        same_day.draw_map(loaded, links, held=held)
