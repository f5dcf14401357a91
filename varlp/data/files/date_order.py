"""Whether 01/02/2024 puts the day or the month first, judged from all the dates of a table."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]

WILD_GAP = 10  # times the median gap
MANY_WEEKEND_DAYS = 4


def plausible_orders(readings: Mapping[str, Days]) -> list[str]:
    """The readings that no other beats. Each holds the distinct dates, in the order of the file."""
    return [
        order
        for order, days in readings.items()
        if not any(_beats(other, days) for other in readings.values())
    ] or list(readings)


def in_sequence(days: Days) -> bool:
    """Whether the dates only rise or only fall."""
    steps = np.diff(days).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _beats(one: Days, other: Days) -> bool:
    """Some evidence speaks for ``one``, and none for ``other``."""
    tests: tuple[Callable[[Days, Days], bool], ...] = (_better_sorted, _better_spaced, _better_weekdays)
    return any(test(one, other) for test in tests) and not any(test(other, one) for test in tests)


def _better_sorted(one: Days, other: Days) -> bool:
    return in_sequence(one) and not in_sequence(other)


def _better_spaced(one: Days, other: Days) -> bool:
    gaps = _gaps(other)
    return _is_even(one) and not _is_even(other) and bool(gaps.max() > WILD_GAP * np.median(gaps))


def _better_weekdays(one: Days, other: Days) -> bool:
    """Weekends count against a reading unless it is an even calendar, such as the first of each month."""
    weekends = (~np.is_busday(other)).sum()
    yearly = len(other) > 1 and np.median(_gaps(other)) > 360
    return bool(np.is_busday(one).all() and weekends >= MANY_WEEKEND_DAYS and (yearly or not _is_even(other)))


def _is_even(days: Days) -> bool:
    """No gap is longer than a long weekend, or than half as much again as the usual one."""
    gaps = _gaps(days)
    return len(gaps) == 0 or bool(gaps.max() <= max(5, 1.5 * np.median(gaps)))


def _gaps(days: Days) -> NDArray[np.int64]:
    return np.diff(np.unique(days)).astype(np.int64)
