"""Holdings as a table of tickers and amounts that can be edited, and an example to start from."""

from collections.abc import Mapping

import pandas as pd

from varlp.data.holdings import Holdings
from varlp.risk.forecast import RiskForecast

TICKER, AMOUNT = "Ticker", "Amount"
CASH = "Cash balance"  # not "CASH", which is a bank's ticker

_BLANK_ROWS = 3
_EXAMPLE = ("AAPL", "MSFT", "JPM", "XOM", "JNJ", "KO")
_EXAMPLE_PARTS = (5, 4, 3, 3, 3, 2)
_EXAMPLE_VALUE = 100_000.0


def example_holdings(risk: RiskForecast) -> Holdings:
    """Six well-known stocks if they are loaded, and else the first of each sector that have a forecast."""
    stocks = risk.volatility.index
    place_in_sector = stocks.to_series().groupby(stocks.map(risk.sectors)).cumcount()
    known = [stock for stock in _EXAMPLE if stock in stocks]
    chosen = dict.fromkeys([*known, *place_in_sector.sort_values(kind="stable").index])
    parts = pd.Series(dict(zip(chosen, _EXAMPLE_PARTS, strict=False)))
    return Holdings(parts / parts.sum(), _EXAMPLE_VALUE)


def table_of(amounts: Mapping[str, float]) -> pd.DataFrame:
    columns = {TICKER: pd.array(list(amounts), "string"), AMOUNT: pd.array(list(amounts.values()), "float64")}
    return pd.DataFrame(columns)


def blank_rows() -> pd.DataFrame:
    return table_of({}).reindex(range(_BLANK_ROWS))


def weight_rows(holdings: Holdings) -> pd.DataFrame:
    """Weights in percent. A position of unknown size has none."""
    percent = (100 * holdings.weights).round(6).to_dict()
    return table_of(percent | dict.fromkeys(holdings.unvalued, float("nan")))


def share_rows(holdings: Holdings, closes: pd.DataFrame) -> pd.DataFrame:
    """Shares at the last close, and the cash. They are blank where the price or the whole is unknown."""
    value = holdings.value or float("nan")
    tickers = [*holdings.weights.index, *holdings.unvalued]
    last = closes.reindex(columns=tickers).ffill().iloc[-1]
    shares = (value * holdings.weights.reindex(tickers) / last).round(4).to_dict()
    cash = round(value * holdings.cash, 2)
    return table_of(shares | ({CASH: cash} if abs(cash) > 0 else {}))


def amounts_in(rows: pd.DataFrame) -> dict[str, float]:
    """The complete rows. Those of one ticker are added up."""
    complete = rows.assign(**{TICKER: _tickers(rows)}).dropna()
    return complete.groupby(TICKER, sort=False)[AMOUNT].sum().astype(float).to_dict()


def lacking_amounts(rows: pd.DataFrame) -> list[str]:
    return list(_tickers(rows)[rows[AMOUNT].isna()].dropna())


def _tickers(rows: pd.DataFrame) -> pd.Series:
    return rows[TICKER].astype("string").str.strip().replace("", pd.NA)
