"""What a row is: a stock or fund with a ticker, cash, an option or bond, a total, or something else."""

import re
from typing import Literal

from varlp.data.holdings.layout.headers import CURRENCY_CODES
from varlp.data.holdings.layout.tables import HoldingsTable
from varlp.data.holdings.tickers import TickerIndex, kind_of_code
from varlp.data.holdings.typed import LIST

RowKind = Literal["ticker", "cash", "contract", "total", "other"]  # a contract is an option, future or bond

_TOTAL_WORD = (
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totaal|totale|totalt|sum|summe|summa|gesamt(?:wert|summe)?|合計|合计)"
)
_WHOLE = r"net (?:assets?|liquidation|worth)(?: value)?|nav|(?:account|portfolio) value|buying power"
_TOTAL_ALONE = re.compile(rf"(?i)\W*(?:{_TOTAL_WORD}|{_WHOLE})\W*")
_INDEX_FUND = r".*\b(?:index|idx)\b(?! funds)"  # such as "Total Bond Market Index", in a pension plan
_TOTAL_PHRASE = re.compile(
    rf"(?i)\W*(?:{_TOTAL_WORD}\b(?!{_INDEX_FUND}).*|(?:{_WHOLE})\W*)|.*\b{_TOTAL_WORD}\W*"
)
LIKE_TOTALS = ("SUM", "NAV")  # in capitals these are tickers, unless they add up the rows above
_COMPANY = re.compile(r"(?i)\b(?:financial|inc|corp|plc|ltd|etf|proshares)\b")
CASH = re.compile(
    r"(?i)(?<![a-z])f?cash(?![a-z]| cows?| flow)|money ?m(?:ar)?ke?t|\bsweep|pending activity|\bdeposits?\b"
    r"|margin (?:balance|loan|debit)|^(?:u\.?s\.? )?dollars?$|^euros?$|liquidit|kasse|barbestand|bargeld"
    r"|guthaben|verrechnungskonto|geldmarkt|tr(?:easur|sr?)y oblig|espèces|efectivo|contant|現金|现金"
)
_CASH_FUND = re.compile(
    r"(?i)money ?m(?:ar)?ke?t|\bsweep|held in|cash (?:reserves?|fund|account|balance)|^cash$"
)
CASH_TICKER = re.compile(r"(?i)[A-Z]{3}XX|\W*(?:[A-Z]{3}\W|[A-Z]{3}_|F)?CASH(?:[\W_][A-Z]{3})?\W*")
BOND_CLASS = re.compile(r"(?i)fixed income|(?:corporate )?bonds?")
_COIN_CLASS = re.compile(r"(?i)crypto(?: ?currenc(?:y|ies)| assets?)?|coins?|tokens?")
_TREASURY = re.compile(r"(?i)\b(?:t-?|treas\w* )(?:bills?|notes?|bonds?)\b(?!.*\b(?:etf|fund|index)\b)")
# "Stocks / Options" is a heading for both, and says nothing of one row.
_DERIVATIVE_CLASS = re.compile(
    r"(?i)(?<![/&] )(?<![/&])\b(?:options?|optn?|calls?|puts?|fut|futures?|warrants?|swaps?|forwards?)\b"
)
CONTRACT = re.compile(
    r"(?i)^(?:call|put)\b"  # options, in words
    r"|\d.*\b(?:call|put)\b(?!.*\b(?:etf|fund)\b)|\b(?:call|put)\b.*\d"
    r"|\d{6}[CP]\d|\d [CP]$|\b[CP] ?\d+(?:\.\d+)?$"  # options, in symbols
    r"|\d(?: ?%|\.\d+ ).*(?:\d/\d|\b20\d\d\b)"  # bonds, by their coupon and maturity
)


def kind_of_row(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> RowKind:
    if _is_labelled_total(table, row, ticker, index):
        return "total"
    if _is_contract(table, row, ticker, index):
        return "contract"
    if _is_cash(table, row, ticker, index):
        return "cash"
    if index.is_ticker(ticker):
        return "other" if _is_coin(table, row, ticker) else "ticker"
    return "contract" if kind_of_code(ticker) == "CUSIPs" else "other"


def _is_labelled_total(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """A "Total Market Fund" is no total: it has a ticker, or a price."""
    cells = table.sheet.rows[row]
    if index.is_ticker(ticker):
        is_stock = ticker in index.priced or table.cell(row, "ticker") in LIKE_TOTALS
        own = (ticker, table.cell(row, "name").upper()) if is_stock else ()
        return any(_TOTAL_ALONE.fullmatch(cell) for cell in cells if cell.upper() not in own)
    pattern = _TOTAL_ALONE if table.cell(row, "price") or table.sheet.grid.title == LIST else _TOTAL_PHRASE
    return any(map(pattern.fullmatch, cells))


def _is_contract(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """Options, futures and bonds are often listed under their issuer's ticker."""
    return bool(
        any(map(_DERIVATIVE_CLASS.search, [*table.cells(row, "class"), table.cell(row, "type")]))
        or (index.is_american(ticker) and BOND_CLASS.fullmatch(table.cell(row, "class")))
        or table.cell(row, "contract").strip("0.")
        or any(map(CONTRACT.search, table.cells(row, "name")))
        or (not index.is_ticker(ticker) and CONTRACT.search(ticker))
        or (not index.is_ticker(ticker) and _TREASURY.search(f"{ticker} {table.cell(row, 'name')}"))
    )


def _is_coin(table: HoldingsTable, row: int, ticker: str) -> bool:
    """Coins share their symbols with stocks. One that is named as a pair, such as BTC-USD, has prices."""
    classes = [*table.cells(row, "class"), table.cell(row, "type")]
    return any(map(_COIN_CLASS.fullmatch, classes)) and ticker.rpartition("-")[2] not in CURRENCY_CODES


def _is_cash(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """A "Type" of "Cash" is not enough, since it may be the type of the account."""
    name = table.cell(row, "name")
    if ticker == "CASH" or ticker in CURRENCY_CODES:  # CASH is also a bank's ticker, and USD a fund's
        is_security = _COMPANY.search(name) or (ticker in index.priced and table.cell(row, "price"))
        return bool(CASH.search(name) or not is_security)
    if ticker in index.priced:
        return False
    if CASH_TICKER.fullmatch(ticker) or any(map(CASH.match, table.cells(row, "class"))):
        return True
    if index.is_ticker(ticker):
        is_core = table.cell(row, "ticker").endswith("**") and not table.cell(row, "price")
        return is_core or bool(_CASH_FUND.search(name))
    return any(map(CASH.search, [ticker, name] if ticker or name else table.sheet.rows[row]))
