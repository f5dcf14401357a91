"""How long work reports its progress."""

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
