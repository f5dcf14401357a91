"""From a broker's spelling of a ticker to that of the prices."""

import re
from collections.abc import Iterable

from varlp.data.files.parsing.numbers import CURRENCIES, MISSING
from varlp.data.files.parsing.tickers import from_cell
from varlp.data.universe import sp100_members
from varlp.data.yahoo.symbols import yahoo_symbol

# Each currency, then the exchange suffixes under which Yahoo quotes in it. GBX is pence.
_SUFFIXES = """EUR AS AT BR DE F HE IR LS MC MI PA VI, CAD TO V CN NE, CNY SS SZ, INR NS BO, KRW KS KQ,
    TWD TW TWO, GBX L, CHF SW, JPY T, HKD HK, AUD AX, SEK ST, NOK OL, DKK CO, PLN WA, BRL SA, MXN MX, SGD SI,
    NZD NZ, ZAR JO, ILS TA, TRY IS"""

# Each currency, then words in the names and codes of the main exchanges that quote in it.
_EXCHANGES = """CAD TSX TSXV TORONTO XTSE, GBP LSE LSEETF LONDON XLON, CHF SIX EBS XSWX, AUD ASX XASX,
    EUR XETRA XETR IBIS FRANKFURT PARIS XPAR SBF AMSTERDAM XAMS AEB MILAN MADRID, JPY TOKYO TSEJ XTKS,
    HKD HKEX SEHK XHKG, INR NSE BSE"""


def _currency_by_word(table: str) -> dict[str, str]:
    return {word: code for code, *words in map(str.split, table.split(",")) for word in words}


_CURRENCY_OF_SUFFIX = _currency_by_word(_SUFFIXES)
_CURRENCY_OF_EXCHANGE = _currency_by_word(_EXCHANGES)

_US_EXCHANGES = "NASDAQ|NYSE|NYSEARCA|ARCA|AMEX|BATS|XNAS|XNYS|ARCX|US"
_NOT_TICKERS = f"[ABC]|ADR|ETF|ACC|DIST|{CURRENCIES}"  # in parentheses after a name
_DECORATIONS = (
    re.compile(rf".+ \((?!(?:{_NOT_TICKERS})\))((?:[A-Z]+:)?[A-Z][A-Z.\-/]{{0,6}})\)"),  # Apple Inc (AAPL)
    re.compile(r"\$?(.+?)[*.]*"),  # $AAPL, and footnote marks
    re.compile(rf"(?:{_US_EXCHANGES}): ?(.+)", re.IGNORECASE),
    re.compile(
        rf"(\S+?(?: [ABC])?)(?:[: ](?:{_US_EXCHANGES}|NASDAQ\.NMS|U[NWQ]|Curncy)|-US|_US_EQ|\.(?:O|OQ|N))",
        re.IGNORECASE,
    ),
)
_SHARE_CLASS = re.compile(r"([A-Z]{1,5})[ ./_-]([ABC])")
_TICKER = re.compile(r"(?=.*[A-Z])\^?[A-Z0-9&]{1,6}([.=/-][A-Z]{1,3}){0,2}|[A-Z0-9&-]+\.[A-Z]{1,2}|\d{4,6}")
_CODES = {
    "ISINs": re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d"),
    "CUSIPs": re.compile(r"\d[A-Z0-9]{7}\d"),
    "SEDOLs": re.compile(r"[B\d][A-Z0-9]{5}\d"),
}
_BLANK = re.compile(MISSING)


class TickerIndex:
    """The tickers that have prices, found under any of their usual spellings."""

    def __init__(self, priced: Iterable[str]) -> None:
        self.priced = set(priced)
        self._american = set(map(yahoo_symbol, sp100_members().index))
        self._spellings: dict[str, str] = {}
        self._abroad: dict[tuple[str, str], str] = {}  # by the ticker without its suffix, and its currency
        for ticker in [*sorted(self._american), *sorted(self.priced)]:
            if share_class := _SHARE_CLASS.fullmatch(ticker.upper()):
                self._spellings[share_class.expand(r"\1\2")] = ticker
            if (currency := quote_currency(ticker)) != "USD":
                stem = ticker.upper().rpartition(".")[0]
                self._abroad[stem, currency.replace("GBX", "GBP")] = ticker
                if stem.isdigit():  # no American stock is called 7203
                    self._spellings[stem] = ticker
        self._spellings |= {_plain(ticker): ticker for ticker in sorted(self.priced)}

    def find(self, cell: str) -> str:
        """The ticker in a cell, as the prices spell it, or else as Yahoo does. Other text stays as it is."""
        if cell in self.priced:
            return cell
        if is_blank(cell):
            return ""
        text = from_cell(cell)
        if _plain(text) in self._spellings:
            return self._spellings[_plain(text)]
        ticker = f"{text}L" if re.fullmatch(r"[A-Z]{2}\.", text) else text  # London's BA. is not Boeing
        for pattern in _DECORATIONS:
            if match := pattern.fullmatch(ticker):
                ticker = match[1]
        plain = _plain(ticker)
        joined = _SHARE_CLASS.sub(r"\1\2", plain) if _SHARE_CLASS.fullmatch(plain) else plain
        if found := self._spellings.get(plain) or self._spellings.get(joined):
            return found
        is_word = ticker.istitle() and len(ticker) > 4  # such as "Bonds"
        return plain if _TICKER.fullmatch(plain) and not is_word else text

    def is_ticker(self, text: str) -> bool:
        """Whether text that ``find`` returned is a ticker, with or without prices."""
        return text in self.priced or bool(_TICKER.fullmatch(text))

    def holds_ticker(self, cell: str) -> bool:
        return self.is_ticker(self.find(cell))

    def is_american(self, ticker: str) -> bool:
        return yahoo_symbol(ticker) in self._american

    def listing(self, ticker: str, currency: str) -> str | None:
        """The stock that trades under ``ticker`` in ``currency``. None if only an American one is known."""
        if currency in ("", "USD") or quote_currency(ticker) != "USD":
            return ticker
        if abroad := self._abroad.get((ticker, currency.replace("GBX", "GBP"))):
            return abroad
        return None if ticker in self.priced or self.is_american(ticker) else ticker


def quote_currency(ticker: str) -> str:
    """The currency of a ticker's prices, going by its exchange suffix."""
    _, dot, suffix = ticker.upper().rpartition(".")
    return _CURRENCY_OF_SUFFIX.get(suffix, "USD") if dot else "USD"


def exchange_currency(exchange: str) -> str:
    """The currency of a known exchange outside the United States; empty for any other."""
    return next(filter(None, map(_CURRENCY_OF_EXCHANGE.get, re.findall(r"[A-Z]+", exchange.upper()))), "")


def kind_of_code(cell: str) -> str | None:
    """ "ISINs", "CUSIPs" or "SEDOLs", if the cell is one of those."""
    return next((kind for kind, pattern in _CODES.items() if pattern.fullmatch(cell)), None)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or a sign for nothing such as "--". NA is a ticker."""
    return cell != "NA" and bool(_BLANK.fullmatch(cell))


def _plain(ticker: str) -> str:
    """One spelling for brk.b, BRK/B and BRK B."""
    share_class = _SHARE_CLASS.fullmatch(ticker.upper())
    return share_class.expand(r"\1-\2") if share_class else ticker.upper()
