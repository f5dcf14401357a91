"""Downloading many symbols, a few at a time, with retries and timeouts."""

import math
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from queue import Empty, SimpleQueue

from varlp.data.yahoo import internals
from varlp.data.yahoo.client import Client
from varlp.data.yahoo.faults import NO_PRICES, TRANSIENT, Fault
from varlp.data.yahoo.history import History, Span
from varlp.errors import VarlpError
from varlp.parallel import HEARTBEAT_SECONDS
from varlp.progress import Progress

WORKERS = 4
THREAD_NAME = "varlp-yahoo"
PAUSES = (0.5, 1.5)  # seconds before the second and the third round
OUTAGE = 8  # faults in a row that end a round
PROBE = "^GSPC"  # it always has prices, so it shows whether Yahoo serves any
REQUEST_SECONDS = 10.0  # yfinance's own default
PATIENCE = 25.0  # seconds with no answer that end a download, once a request has timed out
LATER_PATIENCE = 3  # times as long as VARLP_YAHOO_WAIT, for each answer after the first
SLOW_SECONDS = 3.0  # a silence that the progress message mentions

Receive = Callable[[str, History | Fault], None]


class _SilenceTimer:
    """How long Yahoo has not answered, and whether that is too long.

    Unless the user sets a limit, a download is given up only after a request has timed out.
    """

    def __init__(self) -> None:
        self._limit = _wait_limit()
        self.request_seconds = max(REQUEST_SECONDS, (self._limit or 0) / 4)  # a first ticker takes four
        self._since = time.monotonic()
        self._answered = self._timed_out = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._since

    def record(self, outcome: History | Fault) -> None:
        self._timed_out = outcome is Fault.TIMEOUT
        if not self._timed_out:
            self._since = time.monotonic()
            self._answered = True

    def is_too_long(self) -> bool:
        if self._limit:
            return self.seconds > self._limit * (LATER_PATIENCE if self._answered else 1)
        return self._timed_out and self.seconds > PATIENCE


class Downloader:
    """Requests many symbols, and tries those with a transient fault again in further rounds.

    Each history is passed to ``keep`` as it arrives. Both callbacks run on the caller's thread.
    """

    def __init__(
        self, spans: Mapping[str, Span], folder: Path, keep: Callable[[History], None], progress: Progress
    ) -> None:
        self._count = len(spans)
        self._folder = folder / "yfinance"
        self._keep = keep
        self._progress = progress
        self._waiting = dict(spans)
        self._faults: dict[str, Fault] = {}
        self._silence = _SilenceTimer()

    def run(self) -> dict[str, Fault]:
        """Download, and return the fault of each symbol that did not arrive."""
        with internals.borrowed_settings(self._folder):
            return self._run_rounds()

    def _run_rounds(self) -> dict[str, Fault]:
        for pause in (0.0, *PAUSES):
            _wait(pause, self._report)
            last = self._round(self._waiting, self._receive)
            if last.ended_by in NO_PRICES or self._none_has_prices():
                if not self._yahoo_has_prices():
                    blamed = [symbol for symbol, fault in self._faults.items() if fault in NO_PRICES]
                    return self._faults | dict.fromkeys([*blamed, *self._waiting], Fault.NO_SERVICE)
                last = self._round(self._waiting, self._receive, blames_tickers=True)
            if not self._waiting or last.hopeless:
                break
        return (dict.fromkeys(self._waiting, last.ended_by) if last.ended_by else {}) | self._faults

    def _round(self, spans: Mapping[str, Span], receive: Receive, blames_tickers: bool = False) -> "_Round":
        current = _Round(Client(self._folder, self._silence.request_seconds), spans, blames_tickers)
        current.run(receive, self._report, self._silence)
        return current

    def _none_has_prices(self) -> bool:
        return sum(fault in NO_PRICES for fault in self._faults.values()) == self._count > 1

    def _yahoo_has_prices(self) -> bool:
        """Whether Yahoo serves prices at all, which tells bad tickers from an outage."""
        outcomes: dict[str, History | Fault] = {}
        self._round({PROBE: Span(date.today() - timedelta(days=30), date.today())}, outcomes.__setitem__)
        return outcomes.get(PROBE) not in NO_PRICES

    def _receive(self, symbol: str, outcome: History | Fault) -> None:
        span = self._waiting.pop(symbol)
        if isinstance(outcome, History):
            self._faults.pop(symbol, None)
            self._keep(outcome)
            return
        self._faults[symbol] = outcome
        if outcome in TRANSIENT:
            self._waiting[symbol] = span  # to the back of the queue

    def _report(self) -> None:
        done = self._count - len(self._waiting)
        silent = self._silence.seconds
        message = f"Downloading from Yahoo Finance: {done} of {self._count} tickers"
        slow = f" (waiting for an answer, {silent:.0f} s)" if silent > SLOW_SECONDS else ""
        self._progress(done / self._count, message + slow)


class _Round:
    """One try at each symbol, until they run out or Yahoo stops serving.

    The workers are daemon threads, not an executor's. A request that hangs cannot be interrupted, so it is
    left behind, and must not hold up the end of the program.
    """

    def __init__(self, client: Client, spans: Mapping[str, Span], blames_tickers: bool) -> None:
        self.ended_by: Fault | None = None  # what kept some symbols from being tried
        self.hopeless = False  # another round would do no good
        self._client = client
        self._harmless = NO_PRICES if blames_tickers else set()  # faults that say nothing of the service
        self._jobs = deque(spans.items())
        self._outcomes: SimpleQueue[tuple[str, History | Fault] | None] = SimpleQueue()  # None: a worker ends
        self._in_a_row: Counter[bool] = Counter()  # faults since the last success; True counts NO_PRICES
        self._lock = threading.Lock()

    def run(self, receive: Receive, report: Callable[[], None], silence: _SilenceTimer) -> None:
        working = min(WORKERS, len(self._jobs))
        for _ in range(working):
            threading.Thread(target=self._work, name=THREAD_NAME, daemon=True).start()
        try:
            while working:
                try:
                    arrival = self._outcomes.get(timeout=HEARTBEAT_SECONDS)
                except Empty:
                    if silence.is_too_long():
                        with self._lock:
                            self._end(Fault.TIMEOUT, hopeless=True)
                        return
                else:
                    if arrival is None:
                        working -= 1
                        continue
                    receive(*arrival)
                    silence.record(arrival[1])
                report()
        finally:
            self._jobs.clear()
            while not self._outcomes.empty():
                if arrival := self._outcomes.get():
                    receive(*arrival)

    def _work(self) -> None:
        with suppress(IndexError):  # no job is left
            while True:
                symbol, span = self._jobs.popleft()
                outcome = self._client.fetch(symbol, span)
                self._watch(outcome)
                self._outcomes.put((symbol, outcome))
        self._outcomes.put(None)

    def _watch(self, outcome: History | Fault) -> None:
        """End the round at a rate limit or in an outage, before this worker can start another request."""
        with self._lock:
            if isinstance(outcome, History) or outcome in self._harmless:
                self._in_a_row.clear()
                return
            self._in_a_row[outcome in NO_PRICES] += 1
            if outcome is Fault.RATE_LIMIT or self._in_a_row[outcome in NO_PRICES] >= OUTAGE:
                self._end(outcome, hopeless=outcome not in TRANSIENT | NO_PRICES)

    def _end(self, fault: Fault, *, hopeless: bool) -> None:
        self._jobs.clear()
        if not self.hopeless:
            self.ended_by = fault
            self.hopeless = hopeless


def _wait(seconds: float, report: Callable[[], None]) -> None:
    for _ in range(math.ceil(seconds / HEARTBEAT_SECONDS)):
        report()
        time.sleep(HEARTBEAT_SECONDS)


def _wait_limit() -> float | None:
    if not (setting := os.environ.get("VARLP_YAHOO_WAIT")):
        return None
    with suppress(ValueError):
        if float(setting) > 0:
            return min(float(setting), 86_400)  # "inf" is no timeout that a request accepts
    raise VarlpError(f"VARLP_YAHOO_WAIT is {setting!r}; set it to a positive number of seconds, such as 120.")
