"""A risk forecast, a portfolio, its hedge and the track record as CSV files, in fractions."""

from collections.abc import Callable

import pandas as pd

from varlp.findings.portfolio import named_hedge
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord
from varlp.text import to_csv


def risk_files(
    risk: RiskForecast,
    book: Portfolio | None = None,
    hedge: Hedge | None = None,
    record: RiskRecord | None = None,
) -> dict[str, Callable[[], str]]:
    """Each file's name, and a function that makes its text."""
    tables = {"volatility.csv": risk.by_stock, "covariance.csv": lambda: risk.covariance.rename_axis("stock")}
    if book is not None:
        tables["portfolio.csv"] = lambda: _figures(book, hedge)
        tables["contributions.csv"] = lambda: _holdings(book)
    if hedge is not None:
        tables["hedge.csv"] = named_hedge(hedge).table
    if record is not None:
        tables["risk_record.csv"] = lambda: record.summary
    if record is not None and record.positions is not None:
        tables["portfolio_record.csv"] = record.outcomes
    return {name: _as_csv(make) for name, make in tables.items()}


def _as_csv(make: Callable[[], pd.DataFrame]) -> Callable[[], str]:
    return lambda: to_csv(make().reset_index(allow_duplicates=True))


def _figures(book: Portfolio, hedge: Hedge | None) -> pd.DataFrame:
    figures = {
        "horizon_days": book.horizon,
        "volatility": book.volatility,
        "move": book.move,
        "value_at_risk_95": book.value_at_risk(0.95),
        "value_at_risk_99": book.value_at_risk(0.99),
        "expected_shortfall_99": book.expected_shortfall(0.99),
        "beta": book.beta,
        "cash": book.cash,
        "not_covered": book.positions.uncovered,
        "value": book.value,
    }
    if hedge is not None:
        figures |= {"variance_left": hedge.variance_left, "market_only": hedge.market_only}
    return pd.Series(figures).rename_axis("measure").to_frame("value")


def _holdings(book: Portfolio) -> pd.DataFrame:
    """Every holding has a row; those that are not covered have a weight at most."""
    stocks = [*book.contributions.index, *book.missing.index, *book.positions.unvalued]
    table = book.contributions.astype({"group": "Int64"}).reindex(stocks).rename_axis("stock")
    return table.assign(weight=table["weight"].fillna(book.missing), covered=table["share"].notna())
