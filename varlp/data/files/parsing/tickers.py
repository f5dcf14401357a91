"""Stocks' names, from headers, cells and file names."""

import re
import unicodedata

from varlp.data.files.options import ReadOptions
from varlp.data.files.parsing.numbers import CURRENCIES
from varlp.text import from_spreadsheet

_SYMBOL = re.compile(r"\^?[A-Z0-9]{1,5}([.\-][A-Z]{1,2})?|\d{6}\.[A-Z]{1,2}")
_CAPITALS = re.compile(r"[A-Z0-9^.&\-]+")
_LONG_SYMBOL = re.compile(r"\^[A-Z0-9]+|[A-Z0-9&\-]+[.=\-][A-Z]{1,3}|\d+")
# AAPL.US, AAPL US Equity, AAPL-US and NASDAQ:AAPL: as Stooq, Bloomberg, FactSet and others write it.
_US_SYMBOL = r"([A-Z]{1,5}(?:\.[A-Z])?)"
_EXCHANGE = r"(?:NYSE|NASDAQ|Nasdaq|XNYS|XNAS)\w*: ?"
_US_LISTING = re.compile(
    rf"(?i:([A-Z0-9./-]+)(?:\.US| U[SNWQ] Equity))|{_US_SYMBOL}-US|{_EXCHANGE}{_US_SYMBOL}"
)
_AFTER_NAME = re.compile(r"(.+?) [(（]([^()]+)[)）](?: - Share Pricing)?")  # Apple Inc. (AAPL-US)
_COMPANY = re.compile(r"(?i).+ (Inc|Corp|Corporation|Co|Company|Ltd|plc)\.?")
_NOT_TICKERS = re.compile(rf"{CURRENCIES}|ADR|ADS|GDR|NAV|TR|MV|NYSE|US|UK|.")  # in such brackets
_EXPORT_NAMES = (
    re.compile(r"(.+) \(\d{1,2}\)"),  # a browser's second download
    re.compile(r"(.+?)( Stock Price History|[ _]Historical[ _]Data)", re.IGNORECASE),
    re.compile(r"([a-z\-]+)_us_[dwm]"),  # Stooq
    re.compile(r"([A-Z][A-Z.\-]{0,5})([ _\-](19|20)\d\d(-?\d\d){0,2}){1,2}"),  # a span of years
)


def is_symbol(text: str) -> bool:
    """Whether text is spelled as tickers are: short, and in capitals."""
    return bool(_SYMBOL.fullmatch(text))


def is_ticker(text: str) -> bool:
    """As ``is_symbol``, but also in lower case, with a listing, or as Yahoo writes EURUSD=X."""
    lower = text.islower() and is_symbol(text.upper())
    return is_symbol(text) or lower or bool(_US_LISTING.fullmatch(text) or _LONG_SYMBOL.fullmatch(text))


def series_name(cell: str, options: ReadOptions) -> str:
    """A stock's ticker or, in a table that need not hold prices, the name as it is written."""
    return _as_written(cell) if options.as_table else from_cell(cell)


def _as_written(cell: str) -> str:
    """A name in one Unicode form, without the apostrophe that guards it in a spreadsheet."""
    # East Asian keyboards give full-width letters, and macOS splits off accents.
    narrow = unicodedata.normalize("NFKC", cell)
    cell = narrow if _CAPITALS.fullmatch(narrow) else unicodedata.normalize("NFC", cell)
    return from_spreadsheet(cell)


def without_company(header: str) -> str:
    """The ticker in a header such as ``Apple Inc. (AAPL-US)``. Any other header stays as it is."""
    if not (match := _AFTER_NAME.fullmatch(header)):
        return header
    name, code = match.groups()
    plain = _COMPANY.fullmatch(name) and is_symbol(code) and not _NOT_TICKERS.fullmatch(code)
    listed = _US_LISTING.fullmatch(code) or re.fullmatch(r"[A-Z0-9.]+-[A-Z]{2}", code)
    return code if plain or listed else header


def from_cell(cell: str) -> str:
    """The ticker in a cell, in its usual spelling. Anything that is not plainly a ticker stays as it is."""
    cell = without_company(_as_written(cell))
    if listing := _US_LISTING.fullmatch(cell):
        return "".join(listing.groups("")).upper().replace("/", ".")
    plain = cell.isascii() and is_symbol(cell.upper()) and (cell.islower() or len(cell) <= 4)
    return cell.upper() if plain else cell


def from_title(title: str) -> str:
    """The stock that a file or sheet is named for."""
    for pattern in _EXPORT_NAMES:
        if match := pattern.fullmatch(title):
            title = match[1]
    return from_cell(title.strip())
