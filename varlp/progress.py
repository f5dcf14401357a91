"""How long work reports its progress."""

import time
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from varlp.errors import VarlpError

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and what is being done. It is called on the caller's own thread, and the
work stops when it raises."""


def silent(share: float, message: str) -> None:
    """Report nothing."""


def or_silent(progress: Progress | None) -> Progress:
    """A caller's callback, or one that reports nothing."""
    if progress and not callable(progress):
        fix = "give a function of the share done and a message, such as print"
        raise VarlpError(f"progress is {progress!r}; {fix}.")
    return progress or silent


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for one step that takes ``progress`` from ``start`` to ``stop``."""
    return lambda share, message: progress(start + share * (stop - start), message)


def portions(progress: Progress, efforts: Sequence[float]) -> list[Progress]:
    """One callback for each of several steps, which share ``progress`` in proportion to their efforts."""
    bounds = [effort / sum(efforts) for effort in accumulate(efforts, initial=0.0)]
    return [portion(progress, start, stop) for start, stop in pairwise(bounds)]


class Pace:
    """Estimates the time that a piece of work has left, from the rate that it has kept so far."""

    _SETTLING_SECONDS = 2.0  # no estimate is made before this
    _TELLING_SECONDS = 10.0  # and none is told before this
    _STEADY = 1.4  # the most by which the rates in the two halves of the time so far may differ

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._start = clock()
        self._first = self._share = 1.0  # the shares done when the clock started, and now
        self._message = ""
        self._history: list[tuple[float, float]] = []  # (elapsed, share), at most ten a second

    def note(self, share: float, message: str) -> None:
        """Take in a report. The clock starts at the first step that advances, so compiling is left out."""
        if share < self._first or (share == self._first and message != self._message):
            self._start, self._first = self._clock(), share
            self._history = [(0.0, share)]
        self._share, self._message = share, message
        if not self._history or self.elapsed >= self._history[-1][0] + 0.1:
            self._history.append((self.elapsed, share))

    @property
    def elapsed(self) -> float:
        return self._clock() - self._start

    @property
    def left(self) -> float | None:
        """In seconds; None while it is too early to say."""
        if self._share <= self._first or self.elapsed < self._SETTLING_SECONDS:
            return None
        return self.elapsed * max(1 - self._share, 0) / (self._share - self._first)

    @property
    def steady(self) -> bool:
        """Whether the rate has held for long enough that ``left`` is worth telling."""
        if self.left is None or self.elapsed < self._TELLING_SECONDS:
            return False
        then, share = min(self._history, key=lambda point: abs(point[0] - self.elapsed / 2))
        if not self.elapsed / 4 < then < 3 * self.elapsed / 4:
            return False
        rates = ((share - self._first) / then, (self._share - share) / (self.elapsed - then))
        return max(rates) <= self._STEADY * min(rates)

    def __str__(self) -> str:
        """The step and the share done, with the time left if the rate is steady."""
        parts = [self._message, f"{min(self._share, 1):.0%} done"] if self._share > 0 else [self._message]
        if self.steady:
            parts.append(f"about {duration(self.left or 0)} left")
        return " · ".join(parts)


def duration(seconds: float) -> str:
    """An estimated wait in words, rounded coarsely."""
    if seconds < 90:
        step = 5 if seconds < 30 else 10
        return f"{max(round(seconds / step), 1) * step} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.0f} hours"
