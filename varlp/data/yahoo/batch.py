"""Many symbols, a few at a time: when to try again, and when to give up."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from varlp.data.yahoo.client import Client
from varlp.data.yahoo.faults import Fault
from varlp.data.yahoo.history import History, Span
from varlp.errors import VarlpError
from varlp.parallel import HEARTBEAT_SECONDS
from varlp.progress import Progress

WORKERS = 4
THREAD_NAME = "varlp-yahoo"
PAUSES = (0.5, 1.5)  # seconds before the second and the third round
OUTAGE = 8  # passing faults in a row that end a round
PATIENCE = 5.0  # seconds to wait for a round's first answer
LATER_PATIENCE = 3  # times as long for each further answer


def fetch_all(
    spans: Mapping[str, Span], folder: Path, keep: Callable[[History], None], progress: Progress
) -> dict[str, Fault]:
    """Pass each symbol's history to ``keep`` as it arrives, and return the faults of the others.

    Symbols with a passing fault get further rounds. Both callbacks run on the caller's thread.
    """
    patience = _patience()
    waiting = dict(spans)
    faults: dict[str, Fault] = {}

    def receive(symbol: str, outcome: History | Fault) -> None:
        span = waiting.pop(symbol)
        if isinstance(outcome, History):
            faults.pop(symbol, None)
            keep(outcome)
            return
        faults[symbol] = outcome
        if outcome.is_passing:
            waiting[symbol] = span  # behind those that have not been tried

    def report() -> None:
        done = len(spans) - len(waiting)
        progress(done / len(spans), f"Downloading from Yahoo Finance: {done} of {len(spans)} tickers")

    for pause in (0.0, *PAUSES):
        _wait(pause, report)
        current = _Round(Client(folder), waiting)
        current.run(receive, report, patience)
        if current.hopeless or not waiting:
            break
    return (dict.fromkeys(waiting, current.ended_by) if current.ended_by else {}) | faults


class _Round:
    """One try at each symbol, until they run out or Yahoo stops serving.

    The workers are daemon threads, not an executor's. A request that hangs cannot be interrupted, so it is
    left behind, and must not hold up the end of the program.
    """

    def __init__(self, client: Client, spans: Mapping[str, Span]) -> None:
        self.ended_by: Fault | None = None  # what kept some symbols from being tried
        self.hopeless = False  # another round would do no good
        self._client = client
        self._jobs = deque(spans.items())
        self._outcomes: SimpleQueue[tuple[str, History | Fault] | None] = SimpleQueue()  # None: a worker ends
        self._faults_in_a_row = 0
        self._lock = threading.Lock()

    def run(
        self, receive: Callable[[str, History | Fault], None], report: Callable[[], None], patience: float
    ) -> None:
        working = min(WORKERS, len(self._jobs))
        for _ in range(working):
            threading.Thread(target=self._work, name=THREAD_NAME, daemon=True).start()
        deadline = time.monotonic() + patience
        try:
            while working:
                try:
                    arrival = self._outcomes.get(timeout=HEARTBEAT_SECONDS)
                except Empty:
                    if time.monotonic() > deadline:
                        with self._lock:
                            self._end(Fault.OFFLINE, hopeless=True)
                        return
                else:
                    if arrival is None:
                        working -= 1
                        continue
                    receive(*arrival)
                    if arrival[1] is not Fault.OFFLINE:
                        deadline = time.monotonic() + LATER_PATIENCE * patience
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
            if isinstance(outcome, Fault) and outcome.is_passing:
                self._faults_in_a_row += 1
                if self._faults_in_a_row >= OUTAGE:
                    self._end(outcome, hopeless=False)
            elif outcome is Fault.RATE_LIMIT:
                self._end(outcome, hopeless=True)
            else:
                self._faults_in_a_row = 0

    def _end(self, fault: Fault, *, hopeless: bool) -> None:
        self._jobs.clear()
        if not self.hopeless:
            self.ended_by, self.hopeless = fault, hopeless


def _wait(seconds: float, report: Callable[[], None]) -> None:
    for _ in range(math.ceil(seconds / HEARTBEAT_SECONDS)):
        report()
        time.sleep(HEARTBEAT_SECONDS)


def _patience() -> float:
    setting = os.environ.get("VARLP_YAHOO_WAIT") or PATIENCE
    with suppress(ValueError):
        if float(setting) > 0:
            return float(setting)
    raise VarlpError(f"VARLP_YAHOO_WAIT is {setting!r}; set it to a positive number of seconds, such as 30.")
