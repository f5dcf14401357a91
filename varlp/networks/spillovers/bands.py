"""Bands of periods, as sets of Fourier frequencies (Baruník and Křehlík, 2018)."""

import math
from collections.abc import Iterable
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from varlp.arrays import Floats
from varlp.errors import VarlpError

_SHORTEST = 2  # rows: nothing repeats faster
_REACH = 4  # in horizons: a longer period cannot be told from frequency zero


def frequency_bands(periods: Iterable[float], horizon: int) -> dict[str, Floats]:
    """Each band's name, and a 0/1 mask of the ``horizon`` Fourier frequencies whose period lies in it.

    Frequency k has a period of ``horizon / k`` rows. A band includes its longer end.
    """
    ends = _ends(periods)
    cycles = np.minimum(np.arange(horizon), horizon - np.arange(horizon))
    with np.errstate(divide="ignore"):
        band_of = np.searchsorted(ends, horizon / cycles)
    names = [f"{short:g} to {long:g}" for short, long in pairwise([_SHORTEST, *ends])]
    bands = {name: 1.0 * (band_of == at) for at, name in enumerate([*names, f"over {ends[-1]:g}"])}
    unresolved = [name for name, band in bands.items() if not band.any()]
    if unresolved or ends[-1] > _REACH * horizon:
        enough = max(1 / (1 / short - 1 / long) for short, long in pairwise([_SHORTEST, *ends, math.inf]))
        raise VarlpError(
            f"A horizon of {horizon} is too short to tell periods of {(unresolved or list(bands)[-1:])[0]} "
            f"rows from the rest; use a horizon of {math.ceil(enough)} or more, or other bands."
        )
    return bands


def _ends(periods: Any) -> list[float]:
    ends = list(periods) if isinstance(periods, Iterable) else [periods]
    numbers = all(isinstance(end, Real) for end in ends)
    if not (ends and numbers and all(a < b for a, b in pairwise([_SHORTEST, *ends, math.inf]))):
        raise VarlpError(
            f"The periods are {periods!r}; give row counts above {_SHORTEST}, ascending, such as [5, 22]."
        )
    return [float(end) for end in ends]
