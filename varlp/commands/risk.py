"""``varlp risk``."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from varlp.analysis.risk import backtest_risk, forecast_risk
from varlp.commands import output
from varlp.commands.data import Inputs, spelled
from varlp.commands.options import FileOptions, HoldingsOptions, OutputOptions
from varlp.data.files import AmbiguousFile
from varlp.data.holdings import Holdings, read_holdings
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.table import NotPrices
from varlp.errors import VarlpError, check_series
from varlp.exports.risk import risk_files
from varlp.findings import portfolio as portfolio_findings
from varlp.findings import risk as risk_findings
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord

T = TypeVar("T")

_ROWS_LISTED = 15
_LEVEL = 0.99


def run_risk(
    inputs: Inputs, held: HoldingsOptions, horizon: int, market: str | None, printing: OutputOptions
) -> None:
    if held.holdings is None and market is not None:
        raise VarlpError("--market is what holdings are measured and hedged against; add --holdings.")
    try:
        prices = inputs.prices()
    except NotPrices as error:  # its own advice is --series, which this command lacks
        raise VarlpError(
            f"{error.evidence}: these look like {error.looks_like}; give daily closing prices."
        ) from None
    if market is not None:
        tickers = list(prices.frame.columns)
        market = check_series(spelled(market, tickers), tickers)
    holdings = _read(held, prices, inputs.reading)
    output.make_folder(printing.out)
    with output.progress_bar() as progress:
        risk = forecast_risk(prices, horizon, progress=progress)
    told = [note for note in risk.notes if holdings is None or note.ticker not in holdings.weights.index]
    inputs.tell(told)  # as a summary; notes on a holding are printed in full below
    book = None if holdings is None else risk.portfolio(holdings, market)
    hedge = None if book is None else _optional("No hedge is given.", book.hedge)
    with output.progress_bar() as progress:
        record = _optional(
            "No track record is given.", lambda: backtest_risk(prices, holdings, horizon, progress=progress)
        )
    if book is not None:
        notes = map(str, book.notes) if printing.as_json else portfolio_findings.cautions(book)
        printed = set(map(str, told))
        output.print_notes([text for text in notes if text not in printed])
    if printing.as_json:
        output.print_json(_summary(risk, book, hedge, record))
    else:
        _print(risk, book, hedge, record)
    if printing.out is not None:
        output.write_files(printing.out, risk_files(risk, book, hedge, record), printing.bom)


def _read(held: HoldingsOptions, prices: Prices, reading: FileOptions) -> Holdings | None:
    """The holdings, with every note on them printed. --sheet is the price files', so they have their own."""
    if held.holdings is None:
        return None
    answers = asdict(held) | {"decimal": reading.decimal, "encoding": reading.encoding}
    answers["sheet"] = answers.pop("holdings_sheet")
    try:
        holdings = read_holdings(prices=prices, **answers)
    except AmbiguousFile as doubt:
        if doubt.option == "sheet":
            doubt.option = "holdings_sheet"
        raise
    output.print_notes(holdings.notes)
    return holdings


def _optional(excuse: str, make: Callable[[], T]) -> T | None:
    """A part that needs more stocks or rows than the forecast does. Without them it gives way to a note."""
    try:
        return make()
    except VarlpError as error:
        output.print_notes([f"{excuse} {error}"])
        return None


def _print(
    risk: RiskForecast, book: Portfolio | None, hedge: Hedge | None, record: RiskRecord | None
) -> None:
    if book is None:
        output.print_sentences([risk_findings.on_forecast(risk), risk_findings.on_surprises(risk)])
        output.print_table(risk_findings.volatility_table(risk), _ROWS_LISTED)
    else:
        headline = f"{portfolio_findings.on_portfolio(book)} {portfolio_findings.on_sources(book)}"
        output.print_sentences([headline, portfolio_findings.on_coverage(book)])
        output.print_table(portfolio_findings.contributions_table(book), _ROWS_LISTED)
    if hedge is not None:
        output.print_sentences([portfolio_findings.on_hedge(hedge)])
    if record is not None:
        verdicts = (risk_findings.on_record, risk_findings.on_breaches, risk_findings.record_limits)
        output.print_sentences([" ".join(verdict(record) for verdict in verdicts)])
        output.print_table(risk_findings.record_table(record))


def _summary(
    risk: RiskForecast, book: Portfolio | None, hedge: Hedge | None, record: RiskRecord | None
) -> dict[str, Any]:
    summary = {
        "date": day(risk.date),
        "horizon": risk.horizon,
        "volatility": risk.volatility.to_dict(),
        "surprises": risk.surprises.to_dict(),
        "left_out": dict(risk.left_out),
        "record": None if record is None else record.summary.to_dict("index"),
    }
    if book is not None:
        summary["portfolio"] = {
            "volatility": book.volatility,
            "move": book.move,
            "level": _LEVEL,
            "value_at_risk": book.value_at_risk(_LEVEL),
            "expected_shortfall": book.expected_shortfall(_LEVEL),
            "beta": book.beta,
            "value": book.value,
            "cash": book.cash,
            "weights": book.weights.to_dict(),
            "missing": book.missing.to_dict(),
            "unvalued": list(book.positions.unvalued),
            "contributions": book.contributions.to_dict("index"),
            "hedge": None if hedge is None else _hedge_summary(hedge),
        }
    return summary


def _hedge_summary(hedge: Hedge) -> dict[str, Any]:
    return {
        "market": hedge.market,
        "weights": hedge.weights.to_dict(),
        "variance_left": hedge.variance_left,
        "market_only": hedge.market_only,
    }
