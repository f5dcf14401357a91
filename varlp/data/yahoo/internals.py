"""Every use of yfinance's private attributes. If they change, a download still works without them."""

import copy
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import yfinance as yf

_BUSY_SECONDS = 0.2  # how long to wait for a locked database

_databases_lock = threading.Lock()
_settings_lock = threading.Lock()
_borrowers: list[Path] = []  # one entry for each download that is running
_give_back = ExitStack()


class Requester:
    """A copy of the object that makes yfinance's requests, which does not repeat a failed handshake.

    yfinance asks for a cookie and a crumb before every request until it has them, and goes on without.
    Where the cookie host hangs, that costs a timeout each time: half an hour for the S&P 100.
    """

    def __init__(self) -> None:
        self.data = copy.copy(yf.data.YfData())
        self._shake_hands = self.data._get_cookie_and_crumb
        self.data._get_cookie_and_crumb = self._crumb
        self._failed_under: str | None = None  # an HTTP error changes the strategy, which earns a new try
        self._lock = threading.Lock()

    def _crumb(self, *args: Any, **options: Any) -> tuple[str | None, str]:
        with self._lock:
            crumb = None
            if self.data._cookie_strategy != self._failed_under:
                with suppress(OSError):
                    crumb, _ = self._shake_hands(*args, **options)
                self._failed_under = None if crumb else self.data._cookie_strategy
            return crumb, self.data._cookie_strategy


class Channel:
    """A proxy for one ticker's requests, which keeps the last HTTP response and bypasses yfinance's cache.

    Without the response, a server error can read as "possibly delisted".
    """

    def __init__(self, requester: Requester, ticker: Any) -> None:
        self.reply: Any = None
        self._data = requester.data
        ticker._data = self

    def get(self, *args: Any, **options: Any) -> Any:
        self.reply = None
        self.reply = self._data.get(*args, **options)
        return self.reply

    cache_get = get

    def __getattr__(self, name: str) -> Any:
        return getattr(self._data, name)


@contextmanager
def borrowed_settings(folder: Path) -> Iterator[None]:
    """Make yfinance raise its errors and keep its databases in ``folder``.

    Both are settings of the whole process, so they are put back when the last running download ends.
    """
    with _settings_lock:
        if not _borrowers:
            with suppress(AttributeError):
                debug = yf.config.debug
                _give_back.callback(setattr, debug, "hide_exceptions", debug.hide_exceptions)
                debug.hide_exceptions = False  # or a network fault reads as "possibly delisted"
            with suppress(AttributeError):
                _give_back.callback(_move_databases, yf.cache._TzDBManager.get_location())
        _borrowers.append(folder)
    try:
        _open_databases(folder)
        yield
    finally:
        with _settings_lock, suppress(Exception):
            _borrowers.remove(folder)
            if not _borrowers:
                _give_back.close()


def _move_databases(folder: Path | str) -> list[Any]:
    """Point yfinance's SQLite caches at ``folder``. ``set_tz_cache_location`` misses those already in use."""
    yf.set_tz_cache_location(str(folder))
    databases = [yf.cache.get_tz_cache(), yf.cache.get_cookie_cache()]
    for database in databases:
        database.db = None
        database.initialised = -1
        database.dummy = False
    return databases


def _open_databases(folder: Path) -> None:
    """Open the caches before the threads race to do so."""
    try:
        with _databases_lock:
            for database in _move_databases(folder):
                if connection := database.get_db():
                    connection.timeout = _BUSY_SECONDS
                    database.initialise()
    except Exception as error:
        abandon_databases(folder, error)


def is_database_error(error: Exception) -> bool:
    return type(error).__module__ in ("peewee", "sqlite3")


def abandon_databases(folder: Path, error: Exception) -> None:
    """Go on without the SQLite caches, which only save requests. Files that may be bad are deleted.

    An error that is not the database's may come from the stored cookie: yfinance can store one that it
    cannot read back.
    """
    in_database = is_database_error(error)
    is_corrupt = type(error).__name__ == "DatabaseError"  # its subclasses mean locked, read-only or full
    with _databases_lock, suppress(Exception):
        yf.cache.get_cookie_cache().dummy = True
        yf.cache.get_tz_cache().dummy |= in_database
        if is_corrupt or not in_database:
            for path in folder.glob("*.db*" if is_corrupt else "cookies.db*"):
                path.unlink(missing_ok=True)
