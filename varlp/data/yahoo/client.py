"""One symbol's history through yfinance. No other module imports it."""

import logging
import threading
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import peewee
import yfinance as yf
from yfinance.data import YfData
from yfinance.exceptions import YFPricesMissingError, YFRateLimitError, YFTzMissingError

from varlp.data.yahoo.faults import Fault
from varlp.data.yahoo.history import BAR_FIELDS, CLOSES, History, Span

REQUEST_SECONDS = 10
_BUSY_SECONDS = 0.2  # how long to wait for a locked database

_databases_lock = threading.Lock()

# Faults are reported as notes. With no handler, Python would also print yfinance's warnings about them.
logging.getLogger("yfinance").addHandler(logging.NullHandler())


class _Channel:
    """Stands between one ticker and yfinance's requests.

    It keeps the HTTP status, without which a server error can read as "possibly delisted". And it goes
    around yfinance's memory of replies, which would answer a retry with the same error page.
    """

    def __init__(self) -> None:
        self.status = 0  # of the last request, or 0 if that had no reply

    def get(self, *args: Any, **options: Any) -> Any:
        self.status = 0
        reply = YfData().get(*args, **options)
        self.status = reply.status_code
        return reply

    cache_get = get

    def __getattr__(self, name: str) -> Any:
        return getattr(YfData(), name)


class Client:
    """Sets yfinance up for one round of requests. ``fetch`` may be called from several threads."""

    def __init__(self, cache_folder: Path) -> None:
        yf.config.debug.hide_exceptions = False  # or a network fault reads as "possibly delisted"
        self._folder = cache_folder / "yfinance"
        self._databases = (yf.cache.get_tz_cache(), yf.cache.get_cookie_cache())
        try:
            self._open_databases()
        except peewee.PeeweeException as error:
            self._abandon_databases(error)

    def fetch(self, symbol: str, span: Span) -> History | Fault:
        """The finished days of ``span``, or why there are none."""
        fetched, channel = datetime.now(UTC), _Channel()
        try:
            closes = span.cut(_finished_closes(self._bars(symbol, span, channel), fetched))
        except Exception as error:  # an odd reply makes yfinance raise almost anything
            return _fault_of(error, channel.status)
        return Fault.EMPTY if closes.empty else History(symbol, closes, span, fetched)

    def _bars(self, symbol: str, span: Span, channel: _Channel) -> pd.DataFrame:
        def request() -> pd.DataFrame:
            ticker = yf.Ticker(symbol)
            ticker._data = channel
            return ticker.history(
                start=span.start, end=span.end + timedelta(days=1), auto_adjust=False, timeout=REQUEST_SECONDS
            )

        try:
            return request()
        except peewee.PeeweeException as error:
            self._abandon_databases(error)
            return request()

    def _open_databases(self) -> None:
        """Move yfinance's SQLite caches to our folder, and open them before threads race to do so.

        ``set_tz_cache_location`` alone has no effect on a cache that has been used.
        """
        with _databases_lock:
            yf.set_tz_cache_location(str(self._folder))
            for database in self._databases:
                database.db, database.initialised, database.dummy = None, -1, False
                if connection := database.get_db():
                    connection.timeout = _BUSY_SECONDS
                    database.initialise()

    def _abandon_databases(self, error: Exception) -> None:
        """Go on without the SQLite caches, which only save requests. Corrupt ones start afresh next time."""
        with _databases_lock:
            for database in self._databases:
                database.dummy = True
            if type(error) is peewee.DatabaseError:  # its subclasses mean locked, read-only or full
                for path in self._folder.glob("*.db*"):
                    with suppress(OSError):
                        path.unlink()


def _finished_closes(bars: pd.DataFrame, fetched: datetime) -> pd.DataFrame:
    """The closes of the days that are over, both at the exchange and for the user."""
    today = min(pd.Timestamp(fetched).tz_convert(bars.index.tz).date(), date.today())
    closes = bars.rename(columns=lambda name: name.lower().replace(" ", "_"))
    closes = closes.reindex(columns=CLOSES + BAR_FIELDS)
    closes.index = bars.index.tz_localize(None).normalize().as_unit("ns").rename("date")
    return closes[closes.index < pd.Timestamp(today)].dropna(subset="close")


def _fault_of(error: Exception, status: int) -> Fault:
    if isinstance(error, YFRateLimitError):
        return Fault.RATE_LIMIT
    if status > 400:  # 400 itself is the answer to dates before the listing
        return Fault.UNKNOWN if status == 404 else Fault.SERVER
    if isinstance(error, YFTzMissingError):
        return Fault.UNKNOWN
    if isinstance(error, YFPricesMissingError):
        if error.yahoo_reason is None or "doesn't exist" in error.yahoo_reason:
            return Fault.EMPTY
        return Fault.UNKNOWN if "no data" in error.yahoo_reason.lower() else Fault.SERVER
    return Fault.OFFLINE if isinstance(error, OSError) and not status else Fault.SERVER
