"""How long work reports its progress."""

import time
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and what is being done. It is called on the caller's own thread, and the
work stops when it raises."""


def silent(share: float, message: str) -> None:
    """Report nothing."""


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for one step that takes ``progress`` from ``start`` to ``stop``."""
    return lambda share, message: progress(start + share * (stop - start), message)


def portions(progress: Progress, efforts: Sequence[float]) -> list[Progress]:
    """One callback for each of several steps, which share ``progress`` in proportion to their efforts."""
    bounds = [effort / sum(efforts) for effort in accumulate(efforts, initial=0.0)]
    return [portion(progress, start, stop) for start, stop in pairwise(bounds)]


class Pace:
    """The time that a piece of work has left, if it goes on at the rate that it has kept so far."""

    _SETTLING_SECONDS = 2.0  # no estimate is made before this

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._start = clock()
        self._first = self._share = 1.0  # the shares done when the clock started, and now
        self._message = ""

    def note(self, share: float, message: str) -> None:
        """Take in a report. The clock starts at the first step that advances, so compiling is left out."""
        if share < self._first or (share == self._first and message != self._message):
            self._start, self._first = self._clock(), share
        self._share, self._message = share, message

    @property
    def elapsed(self) -> float:
        return self._clock() - self._start

    @property
    def left(self) -> float | None:
        """In seconds; None while it is too early to say."""
        if self._share <= self._first or self.elapsed < self._SETTLING_SECONDS:
            return None
        return self.elapsed * max(1 - self._share, 0) / (self._share - self._first)

    def __str__(self) -> str:
        """The latest message, with the time left."""
        left = self.left
        return self._message if left is None else f"{self._message} · about {duration(left)} left"


def duration(seconds: float) -> str:
    """An estimated wait in words, rounded coarsely."""
    if seconds < 90:
        step = 5 if seconds < 30 else 10
        return f"{max(round(seconds / step), 1) * step} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.0f} hours"
