"""The fault behind an error that yfinance raised.

Errors are known by the names of their classes: yfinance has two HTTP libraries, each with its own.
"""

import re
from typing import Any

from varlp.data.yahoo.faults import Fault

_BY_STATUS = {
    401: Fault.UNREADABLE,
    403: Fault.FORBIDDEN,
    404: Fault.UNKNOWN,
    407: Fault.PROXY_LOGIN,
    429: Fault.RATE_LIMIT,
    511: Fault.PORTAL,
}


def fault_of(error: Exception, reply: Any) -> Fault:
    """``reply`` is the answer to the last request, or None if it had none or was not seen."""
    kinds, message = {kind.__name__ for kind in type(error).__mro__}, str(error).lower()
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
