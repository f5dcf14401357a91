"""One symbol's history through yfinance."""

import itertools
import logging
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import yfinance as yf

from varlp.data.yahoo import internals
from varlp.data.yahoo.doubts import doubtful_days
from varlp.data.yahoo.faults import Fault, fault_of
from varlp.data.yahoo.history import BAR_FIELDS, CLOSES, History, Span

_CLOCK_CHANGE = re.compile(r"nonexistent|ambiguous", re.IGNORECASE)  # in pandas' and pytz's errors
_requests = itertools.count()

# Faults are reported as notes. With no handler, Python would also print yfinance's warnings about them.
logging.getLogger("yfinance").addHandler(logging.NullHandler())


class Client:
    """One round of requests, made within ``internals.borrowed_settings``. ``fetch`` is thread-safe."""

    def __init__(self, folder: Path, timeout: float) -> None:
        self._folder = folder  # of yfinance's own databases
        self._timeout = timeout
        self._requester: internals.Requester | None = None
        with suppress(Exception):
            self._requester = internals.Requester()

    def fetch(self, symbol: str, span: Span) -> History | Fault:
        """The finished days of ``span``, or why there are none.

        An error that neither the network nor a reply explains gets a second try without yfinance's stored
        cookie, and a third through its public calls alone.
        """
        for requester in (self._requester, self._requester, None):
            channel = None
            try:
                ticker = yf.Ticker(symbol)
                channel = requester and internals.Channel(requester, ticker)
                return self._history(ticker, symbol, span)
            except Exception as error:  # an odd reply makes yfinance raise almost anything
                reply = channel and channel.reply
                fault = fault_of(error, reply)
                if fault is not Fault.UNREADABLE or not (reply is None or internals.is_database_error(error)):
                    break
                internals.abandon_databases(self._folder, error)
        return fault

    def _history(self, ticker: Any, symbol: str, span: Span) -> History | Fault:
        fetched = datetime.now(UTC)
        try:
            bars = self._request(ticker, span.start, span.end)
        except Exception as error:
            if not _CLOCK_CHANGE.search(repr(error)):
                raise
            # Where the clocks skip midnight, as Cairo's do, yfinance fails if that day is the first row or,
            # on pandas 2, if the rows have no holiday. A longer history avoids both.
            bars = self._request(ticker, span.start - timedelta(days=300), span.end)
        if bars.empty:
            return Fault.EMPTY
        finished = Span(span.start, min(span.end, _last_finished_day(bars, fetched)))
        sent = finished.cut(_by_day(bars))
        table = sent[CLOSES + BAR_FIELDS].dropna(subset="close")
        if table.empty:
            return Fault.EMPTY
        doubts = doubtful_days(sent, finished, str(bars.index.tz), _listing_date(ticker))
        return History(symbol, table, span, fetched, doubts)

    def _request(self, ticker: Any, start: date, end: date) -> pd.DataFrame:
        # yfinance caches replies by their arguments. A unique timeout keeps a request out of that cache.
        timeout = self._timeout + next(_requests) * 1e-9
        day_after = end + timedelta(days=1)
        return ticker.history(start=start, end=day_after, auto_adjust=False, keepna=True, timeout=timeout)


def _last_finished_day(bars: pd.DataFrame, fetched: datetime) -> date:
    """The last day that is over both at the exchange and for the user."""
    return min(pd.Timestamp(fetched).tz_convert(bars.index.tz).date(), date.today()) - timedelta(days=1)


def _by_day(bars: pd.DataFrame) -> pd.DataFrame:
    """yfinance's table with our names, and the exchange's dates."""
    table = bars.rename(columns=lambda name: name.lower().replace(" ", "_"))
    return table.set_axis(bars.index.tz_localize(None).normalize().as_unit("ns").rename("date"))


def _listing_date(ticker: Any) -> date | None:
    """The first day of trading, if the reply gave it."""
    with suppress(Exception):
        return ticker.history_metadata["firstTradeDate"].date()
    return None
