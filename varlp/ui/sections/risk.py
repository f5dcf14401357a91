"""What the Portfolio and Stock pages share: the period, the hedge, the track record and their files."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from varlp.analysis.risk import LEAST_RECORD_ROWS
from varlp.charts.risk import hedge_chart, record_chart
from varlp.errors import VarlpError
from varlp.exports.risk import risk_files
from varlp.findings import risk as findings
from varlp.findings.portfolio import hedge_tables, on_hedge
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.text import for_markdown
from varlp.ui.sections import display, yahoo
from varlp.ui.shell import section
from varlp.ui.state import params, session
from varlp.ui.state.prices import Loaded
from varlp.ui.state.risk import risk_record, unattended_risk_record

_FUNDS = {"SPY": "S&P 500 fund", "QQQ": "Nasdaq-100 fund", "IWM": "Russell 2000 fund", "ACWI": "World fund"}
_FILES = {
    "portfolio.csv": ("Risk of the whole", "Volatility, value at risk and expected shortfall, as CSV."),
    "contributions.csv": ("Risk by holding", "Each holding's weight, beta and share of the risk, as CSV."),
    "hedge.csv": ("Hedge", "The positions to add, as CSV."),
    "risk_record.csv": ("Track record", "The risk model beside its baselines, as CSV."),
    "portfolio_record.csv": ("Returns and forecasts", "Each past return and its value at risk, as CSV."),
    "volatility.csv": ("Every stock's forecast", "Volatility, the move to expect and the last day, as CSV."),
    "covariance.csv": ("Covariance", "Of every pair's log returns over the period, as CSV."),
}


def pick_period() -> None:
    names = {period: period.capitalize() for period in params.RISK_HORIZONS}
    display.pick("Over the next", params.PERIOD, names, "One, five or 21 trading days after the last close.")


def chosen_market(risk: RiskForecast) -> str | None:
    """The index fund that the user named, if it has a forecast."""
    return params.MARKET.one_of(risk.volatility.index, None)


def current_hedge(loaded: Loaded, book: Portfolio) -> Hedge:
    """The hedge with the chosen number of stocks. Too few stocks or days are a VarlpError."""
    count = params.HEDGE_STOCKS.get()
    held = (book.weights.to_dict(), book.missing.to_dict(), book.positions.unvalued, book.value)
    return session.cached("hedge", (loaded.key, held, book.market, count), lambda: book.hedge(count))


def hedge_section(loaded: Loaded, book: Portfolio) -> None:
    """The choice of market, the trades, and how much such trades have removed."""
    _hedge_controls(book.forecast)
    with section():
        hedge = current_hedge(loaded, book)
        st.markdown(for_markdown(on_hedge(hedge)))
        for title, trades in hedge_tables(hedge).items():
            if title:
                st.markdown(f"**{title}**")
            display.table(trades)
        if hedge.fund is None:
            st.caption("The market’s average cannot be traded; choose an index fund to stand in for it.")
        how = "Shorter is better. Each hedge was chosen from earlier days, and then held for three months."
        display.chart(hedge_chart(hedge), how)


def _hedge_controls(risk: RiskForecast) -> None:
    loaded = risk.volatility.index
    names = _FUNDS | {stock: risk.prices.names.get(stock, "") for stock in sorted(loaded.difference(_FUNDS))}
    titles = {ticker: " · ".join(filter(None, (ticker, name))) for ticker, name in names.items()}
    with st.container(horizontal=True):
        help = "An index fund to trade as the market: one of those listed first, or any that is loaded."
        control = params.MARKET.control(params.MARKET.one_of(titles, None))
        placeholder = "Average of other stocks"
        fund = display.select("Market", titles, help, index=None, placeholder=placeholder, **control)
        help = "How many stocks to trade as well, from among those that are not held."
        st.number_input("Stocks to add", help=help, width=150, **params.HEDGE_STOCKS.control())
    if fund is not None and fund not in loaded:
        st.info(f"There are no recent prices for {fund}, so the average of the other stocks stands in.")
        yahoo.offer_tickers([fund])


def record_section(loaded: Loaded, book: Portfolio) -> None:
    """The model beside its strongest baseline, the losses that it failed to warn of, and the worst."""
    with section():
        record = risk_record(loaded, book.horizon).portfolio(book.weights)
        period = findings.period(book.horizon)
        st.markdown(for_markdown(f"{findings.on_breaches(record)} {findings.on_record(record)}"))
        how = f"A cross marks a {period} that lost more than the model’s one-in-a-hundred loss."
        display.chart(record_chart(record), f"{how} {findings.record_limits(record)}")
        st.markdown(f"**The worst {period}s**")
        display.table(findings.worst_table(record))
        st.markdown("**Beside the baselines**")
        display.table(findings.record_table(record))
        st.caption("An error (QLIKE) below zero beats RiskMetrics. The two shares should be 5% and 1%.")


def offer_files(loaded: Loaded, risk: RiskForecast, book: Portfolio | None, *names: str) -> None:
    """Add the named files, or all, to the Export menu; but none that the data do not allow."""
    files: dict[str, Callable[[], str]] = risk_files(risk, book)
    if book is not None:
        with suppress(VarlpError):
            files = risk_files(risk, book, current_hedge(loaded, book))
        if len(risk.prices.frame) >= LEAST_RECORD_ROWS:
            for name in ("risk_record.csv", "portfolio_record.csv"):
                files[name] = partial(_record_file, loaded, book, name)
    display.downloads(files, *(name for name in names or _FILES if name in files), labels=_FILES)


def _record_file(loaded: Loaded, book: Portfolio, name: str) -> str:
    record = unattended_risk_record(loaded, book.horizon).portfolio(book.weights)
    return risk_files(book.forecast, record=record)[name]()
