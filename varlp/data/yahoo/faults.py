"""Why a ticker's prices did not arrive, and what the user can do about it."""

from collections.abc import Mapping
from enum import Enum

from varlp.errors import VarlpError

_NAMED = 5  # tickers that an error spells out for each cause


class DownloadError(VarlpError):
    """Neither Yahoo Finance nor the cache has prices for any of the tickers."""


class Fault(Enum):
    """Each value gives the cause, then the fix."""

    MALFORMED = "that is not a ticker; write it as Yahoo Finance does, such as AAPL, BRK.B or SAP.DE"
    UNKNOWN = "the ticker is unknown to Yahoo Finance, or delisted; check its spelling"
    EMPTY = "Yahoo Finance has no prices for these dates (not yet listed, or delisted?); choose other dates"
    RATE_LIMIT = "Yahoo Finance's rate limit was reached; try again in about 15 minutes"
    OFFLINE = (
        "Yahoo Finance cannot be reached; check the network connection and try again, "
        "or use the bundled sample"
    )
    SERVER = "Yahoo Finance answered with a server error; try again in a few minutes"
    SHORTER = (
        "Yahoo Finance sent a shorter history than the cached one; "
        "try again later, or delete the ticker's cache file to accept it"
    )
    NOT_CACHED = "the cache does not hold all of these dates; download them from Yahoo Finance"

    @property
    def is_passing(self) -> bool:
        """Whether the same request may succeed a moment later."""
        return self in (Fault.OFFLINE, Fault.SERVER)


def nothing_served(faults: Mapping[str, Fault]) -> DownloadError:
    """The error for a download in which every ticker failed: one sentence for each cause."""
    sentences = []
    for fault in dict.fromkeys(faults.values()):
        tickers = [ticker for ticker in faults if faults[ticker] is fault]
        others = f" and {len(tickers) - _NAMED} more" if len(tickers) > _NAMED else ""
        sentences.append(f"No prices for {', '.join(tickers[:_NAMED])}{others}: {fault.value}.")
    return DownloadError(" ".join(sentences))
