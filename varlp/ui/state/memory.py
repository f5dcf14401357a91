"""Results that all users of one server share, within a bound on their size."""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from varlp.parallel import HEARTBEAT_SECONDS
from varlp.progress import Progress

Result = TypeVar("Result")

_KEPT_REGARDLESS = 4  # one page's results, however large, or it would refit at every click


class Memory:
    """A least-recently-used cache. Threads that ask for the same key share one computation.

    Streamlit's own caches would record the progress bar, and a caller waiting on them cannot be stopped.
    """

    def __init__(self, most_bytes: int, most_entries: int) -> None:
        self._most_bytes = most_bytes
        self._most_entries = most_entries
        self._results: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._running: dict[Hashable, tuple[float, str]] = {}  # the latest progress of each
        self._changed = threading.Condition()

    def __getitem__(self, key: Hashable) -> Any:
        with self._changed:
            self._results.move_to_end(key)
            return self._results[key][0]

    def compute(self, key: Hashable, work: Callable[[Progress], Result], progress: Progress) -> Result:
        """The result under ``key``. If the caller who is working on it gives up, a waiting one takes over."""
        while True:
            with self._changed:
                if key in self._running:
                    self._changed.wait(HEARTBEAT_SECONDS)
                if key in self._results:
                    return self[key]
                if key not in self._running:
                    self._running[key] = (0.0, "Starting")
                    break
                latest = self._running[key]
            progress(*latest)

        def report(share: float, message: str) -> None:
            self._running[key] = (share, message)
            progress(share, message)

        try:
            result = work(report)
            self._keep(key, result, _size(result))
            return result
        finally:
            with self._changed:
                del self._running[key]
                self._changed.notify_all()

    def _keep(self, key: Hashable, result: object, size: int) -> None:
        with self._changed:
            self._results[key] = (result, size)
            while len(self._results) > _KEPT_REGARDLESS and (
                len(self._results) > self._most_entries
                or sum(size for _, size in self._results.values()) > self._most_bytes
            ):
                self._results.popitem(last=False)


def _size(result: object) -> int:
    """Roughly the bytes that a result holds. Arrays are measured where they lie, not copied."""
    arrays: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(result, 5, buffer_callback=arrays.append)) + sum(a.raw().nbytes for a in arrays)
