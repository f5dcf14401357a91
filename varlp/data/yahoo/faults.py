"""Why a ticker's prices did not arrive: the faults, their fixes, and how each is recognised."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Any

from varlp.errors import VarlpError

_NAMED = 5  # tickers that an error spells out for each cause
_UPGRADE = "run pip install --upgrade yfinance curl_cffi in varlp's environment"
_ACCEPT = "try again later, or delete the ticker's cache file to accept it"


class DownloadError(VarlpError):
    """Neither Yahoo Finance nor the cache has prices for any of the tickers."""


class Fault(Enum):
    """Each value gives the cause, then the fix."""

    MALFORMED = "that is not a ticker; write it as Yahoo Finance does, such as AAPL, BRK.B or SAP.DE"
    UNKNOWN = "the ticker is unknown to Yahoo Finance, or delisted; check its spelling"
    EMPTY = "Yahoo Finance has no prices for these dates (not yet listed, or delisted?); choose other dates"
    NO_SERVICE = (
        "Yahoo Finance sends no prices even for the S&P 500 index, so the fault is not the tickers'; "
        f"try again later, and if it lasts, {_UPGRADE}"
    )
    RATE_LIMIT = "Yahoo Finance's rate limit was reached; try again in about {wait}"
    OFFLINE = (
        "Yahoo Finance cannot be reached; check the network connection and try again, "
        "or use the bundled sample"
    )
    TIMEOUT = (
        "Yahoo Finance cannot be reached, as no answer came in time; check the network connection, "
        "set VARLP_YAHOO_WAIT to more seconds (such as 120) on a slow one, or use the bundled sample"
    )
    SERVER = "Yahoo Finance answered with a server error; try again in a few minutes"
    UNREADABLE = (
        "Yahoo Finance answered with a server error, or in a way that yfinance does not know; "
        f"try again in a few minutes, and if it lasts, {_UPGRADE}"
    )
    TLS = (
        "the secure (TLS) connection to Yahoo Finance failed; "
        f"try again or on another network, and if it lasts, {_UPGRADE}"
    )
    CERTIFICATE = (
        "the certificate shown for Yahoo Finance could not be verified; if a proxy or antivirus inspects "
        "your traffic, set CURL_CA_BUNDLE to a file with its certificate, and otherwise check the "
        "computer's clock and run pip install --upgrade certifi"
    )
    PROXY = "the proxy did not pass the request on to Yahoo Finance; check HTTPS_PROXY and the proxy's rules"
    PROXY_LOGIN = (
        "the proxy asks for a login (HTTP 407); put the user name and password in HTTPS_PROXY, "
        "as in http://user:password@host:port"
    )
    IMPERSONATION = f"yfinance failed to impersonate a browser, which Yahoo Finance requires; {_UPGRADE}"
    FORBIDDEN = (
        "the request was blocked (HTTP 403), by Yahoo Finance or by a firewall on the way; "
        f"try another network, or {_UPGRADE}"
    )
    PORTAL = (
        "a web page came in place of prices, as from a network's sign-in page (a captive portal); "
        "sign in with a browser and try again"
    )
    SHORTER = f"Yahoo Finance sent a shorter history than the cached one; {_ACCEPT}"
    SPOILED = (
        "Yahoo Finance sent a history that has lost a split, its dividends or its highs and lows, "
        f"or has a bad quote; {_ACCEPT}"
    )
    NOT_CACHED = "the cache does not hold all of these dates; download them from Yahoo Finance"


TRANSIENT = {Fault.OFFLINE, Fault.TIMEOUT, Fault.SERVER, Fault.UNREADABLE, Fault.TLS, Fault.PROXY}
"""The same request may succeed a moment later."""
NO_PRICES = {Fault.UNKNOWN, Fault.EMPTY}
"""Usually a bad ticker, but in some outages Yahoo says this of every ticker."""
_BY_STATUS = {
    401: Fault.UNREADABLE,
    403: Fault.FORBIDDEN,
    404: Fault.UNKNOWN,
    407: Fault.PROXY_LOGIN,
    429: Fault.RATE_LIMIT,
    511: Fault.PORTAL,
}


def download_error(causes: Mapping[str, str]) -> DownloadError:
    """The error for a download in which every ticker failed: one sentence for each cause."""
    sentences = []
    for cause in dict.fromkeys(causes.values()):
        tickers = [ticker for ticker in causes if causes[ticker] == cause]
        others = f" and {len(tickers) - _NAMED} more" if len(tickers) > _NAMED else ""
        sentences.append(f"No prices for {', '.join(tickers[:_NAMED])}{others}: {cause}.")
    return DownloadError(" ".join(sentences))


def fault_of(error: Exception, reply: Any) -> Fault:
    """The fault behind an error from yfinance. ``reply`` is the last HTTP response, if one was seen.

    Errors are known by the names of their classes, since yfinance has two HTTP libraries.
    """
    kinds = {kind.__name__ for kind in type(error).__mro__}
    message = str(error).lower()
    status = 0 if reply is None else reply.status_code
    if "YFRateLimitError" in kinds:
        return Fault.RATE_LIMIT
    if status > 400:  # 400 itself is the answer to dates before the listing
        return _BY_STATUS.get(status, Fault.SERVER)
    if "YFTzMissingError" in kinds:
        return Fault.UNKNOWN
    if "YFPricesMissingError" in kinds:
        if "no price data" in message or "doesn't exist" in message:
            return Fault.EMPTY
        return Fault.UNKNOWN if "no data" in message else Fault.SERVER
    if "YFDataException" in kinds:
        return Fault.SERVER
    if "JSONDecodeError" in kinds:
        return _of_page(getattr(error, "doc", "") if reply is None else reply.text)
    if "OSError" in kinds and reply is None:
        return _of_connection(kinds, message)
    return Fault.UNREADABLE


def _of_page(text: str) -> Fault:
    if "Will be right back" in text:
        return Fault.SERVER
    is_page = text.lstrip().startswith("<")
    return Fault.PORTAL if is_page and "consent" not in text.lower() else Fault.UNREADABLE


def _of_connection(kinds: set[str], message: str) -> Fault:
    if "ImpersonateError" in kinds:
        return Fault.IMPERSONATION
    if "CertificateVerifyError" in kinds or "certificate" in message:
        return Fault.CERTIFICATE
    if "ProxyError" in kinds or "proxy" in message or "tunnel" in message:
        return Fault.PROXY_LOGIN if re.search(r"\b407\b(?! m)", message) else Fault.PROXY  # not "407 ms"
    if "TooManyRedirects" in kinds:
        return Fault.PORTAL
    if "SSLError" in kinds:
        return Fault.TLS
    return Fault.TIMEOUT if kinds & {"Timeout", "TimeoutError"} else Fault.OFFLINE
