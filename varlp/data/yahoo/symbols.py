"""Tickers as people type them, and symbols as Yahoo Finance spells them."""

import re
from collections.abc import Iterable

from varlp.data.universe import sp100_members
from varlp.errors import VarlpError
from varlp.limits import MAX_STOCKS

# Only A, B and C count as share classes: .F, .L, .T and .V are exchanges.
_SHARE_CLASS = re.compile(r"([A-Z]+)[./]([ABC])(\.[A-Z]{1,3})?")
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.&=_-]{0,31}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


def parse_tickers(text: str) -> list[str]:
    """The tickers in ``text``, split at commas, semicolons and white space, upper-cased, each once."""
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", text.upper())))


def symbols_by_label(tickers: str | Iterable[str] | None) -> dict[str, str]:
    """Yahoo's symbol for each ticker, or for each member of the S&P 100.

    Of two spellings of one symbol, the first is kept.
    """
    labels: dict[str, str] = {}
    for label in _labels(sp100_members().index if tickers is None else tickers):
        labels.setdefault(yahoo_symbol(label), label)
    if not labels:
        raise VarlpError("There is no ticker to download; give at least one, such as AAPL.")
    if len(labels) > MAX_STOCKS:
        raise VarlpError(
            f"There are {len(labels):,} tickers; the limit is {MAX_STOCKS:,}, so leave some out."
        )
    return {label: symbol for symbol, label in labels.items()}


def yahoo_symbol(label: str) -> str:
    """BRK.B becomes BRK-B. An exchange's suffix, as in SAP.DE, stays."""
    share_class = _SHARE_CLASS.fullmatch(label)
    return share_class.expand(r"\1-\2\3") if share_class else label


def is_symbol(text: str) -> bool:
    """Whether ``text`` may be sent: yfinance pastes it into a URL, and guesses a listing for an ISIN."""
    return bool(_SYMBOL.fullmatch(text)) and not _ISIN.fullmatch(text)


def _labels(tickers: str | Iterable[str]) -> list[str]:
    if isinstance(tickers, str):
        return parse_tickers(tickers)
    typed = list(tickers) if isinstance(tickers, Iterable) else [tickers]
    for ticker in typed:
        if not isinstance(ticker, str):
            raise VarlpError(f"The ticker {ticker!r} is not text; give tickers such as ['AAPL', '7203.T'].")
    return [ticker.strip().upper() for ticker in typed if ticker.strip()]
