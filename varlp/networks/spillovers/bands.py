"""Bands of periods, as sets of Fourier frequencies (Baruník and Křehlík, 2018)."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from varlp.arrays import Floats
from varlp.errors import VarlpError
from varlp.limits import MAX_STEPS

_SHORTEST = 2  # rows: nothing repeats faster
_USUAL_HORIZON = 100  # that of Baruník and Křehlík
_REACH = 4  # in horizons: a longer period cannot be told from frequency zero


def frequency_bands(ends: Sequence[float], horizon: int) -> dict[str, Floats]:
    """Each band's name, and a 0/1 mask of the ``horizon`` Fourier frequencies whose period lies in it."""
    names = [f"{short:g} to {long:g}" for short, long in pairwise([_SHORTEST, *ends])] + [
        f"over {ends[-1]:g}"
    ]
    if (band := _unresolved(ends, horizon)) is not None:
        raise VarlpError(
            f"A horizon of {horizon} is too short to tell periods of {names[band]} rows from the rest; "
            f"use a horizon of {_least_horizon(ends)} or more, or other bands."
        )
    return {name: 1.0 * (_band_numbers(ends, horizon) == band) for band, name in enumerate(names)}


def resolving_horizon(ends: Sequence[float]) -> int:
    """A horizon that spans the longest period and separates the bands, and is at least the usual one."""
    return max(_USUAL_HORIZON, math.ceil(ends[-1]), _least_horizon(ends))


def _band_numbers(ends: Sequence[float], horizon: int) -> np.ndarray:
    """The band of each frequency k, whose period is ``horizon / k`` rows. A band includes its longer end."""
    cycles = np.minimum(np.arange(horizon), horizon - np.arange(horizon))
    with np.errstate(divide="ignore"):
        return np.searchsorted(ends, horizon / cycles)


def _unresolved(ends: Sequence[float], horizon: int) -> int | None:
    """The number of the first band that this horizon cannot tell from the others, if there is one."""
    empty = set(range(len(ends))) - set(_band_numbers(ends, horizon).tolist())
    return min(empty, default=len(ends) if ends[-1] > _REACH * horizon else None)


def _least_horizon(ends: Sequence[float]) -> int:
    """The horizon from which on every band is resolved."""
    # Frequencies are 1 / horizon apart, so a band at least that wide is sure to hold one.
    narrowest = min(1 / short - 1 / long for short, long in pairwise([_SHORTEST, *ends]))
    horizon = math.ceil(max(1 / narrowest, ends[-1] / _REACH))
    while horizon <= MAX_STEPS and _unresolved(ends, horizon - 1) is None:
        horizon -= 1
    return horizon


def band_ends(periods: Any) -> list[float]:
    """The user's periods, checked."""
    ends = list(periods) if isinstance(periods, Iterable) else [periods]
    numbers = all(isinstance(end, Real) for end in ends)
    if not (ends and numbers and all(a < b for a, b in pairwise([_SHORTEST, *ends, math.inf]))):
        raise VarlpError(
            f"The periods are {periods!r}; give row counts above {_SHORTEST}, ascending, such as [5, 22]."
        )
    return [float(end) for end in ends]
