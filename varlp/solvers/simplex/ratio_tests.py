"""The ratio tests: which candidate reaches its bound first, and after how long a step.

Each returns ``(step, index)``, or ``(inf, -1)`` when nothing is in the way. A candidate that nears its bound
no faster than ``noise`` is skipped. That excludes members of the basis, and duplicates of them, with no mask.
"""

from typing import Any

from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.linalg import load_within
from varlp.solvers.simplex.pointers import Pointer
from varlp.solvers.simplex.simd import LANES, greatest, if_above, lane_numbers, load, zeros

ROUNDING = 3e-11  # a residual that could exceed the penalty by no more than this never counts as tight
LEAST_GAP = 1e-15  # so that a tie at the bound goes to the fastest candidate, which is the largest pivot


@subroutine
def first_to_tighten(
    residuals: Pointer, slopes: Pointer, penalty: float, noise: float, size: int
) -> tuple[float, int]:
    """The first residual to meet plus or minus the falling penalty."""
    best = starts = zeros()
    for i in range(0, size, LANES):
        residual, slope = load(residuals, i), load(slopes, i)
        at_zero = residual - penalty * slope  # where this line would take it at a penalty of zero
        side = if_above(at_zero, 0.0, 1.0, -1.0)
        speed = if_above(abs(at_zero), ROUNDING, 1.0 - side * slope, 0.0)
        best, starts = _track(best, starts, i, speed, penalty - side * residual, noise)
    return _nearest(best, starts)


@subroutine
def first_to_one(duals: Pointer, slopes: Pointer, noise: float, size: int) -> tuple[float, int]:
    """The first dual to reach plus or minus 1."""
    best = starts = zeros()
    for i in range(0, size, LANES):
        dual, slope = load(duals, i), load(slopes, i)
        best, starts = _track(
            best, starts, i, abs(slope), if_above(slope, 0.0, 1.0 - dual, 1.0 + dual), noise
        )
    return _nearest(best, starts)


@subroutine
def first_to_zero(
    values: Pointer, slopes: Pointer, signs: Pointer, noise: float, size: int
) -> tuple[float, int]:
    """The first value to lose its sign."""
    best = starts = zeros()
    for i in range(0, size, LANES):
        sign = load_within(signs, i, size)
        best, starts = _track(best, starts, i, 0.0 - sign * load(slopes, i), sign * load(values, i), noise)
    return _nearest(best, starts)


@subroutine
def _track(best: Any, starts: Any, start: int, speed: Any, gap: Any, noise: float) -> Any:
    """Keep each lane's largest speed / gap so far (the shortest step), and its ``start``."""
    urgency = if_above(speed, noise, speed, 0.0) / if_above(gap, LEAST_GAP, gap, LEAST_GAP)
    return if_above(urgency, best, urgency, best), if_above(urgency, best, start, starts)


@subroutine
def _nearest(best: Any, starts: Any) -> tuple[float, int]:
    """The shortest step over all lanes, and its index. A tie goes to the lowest index."""
    most = greatest(best)
    index = -greatest(if_above(most, best, -1e18, 0.0 - starts - lane_numbers()))
    return 1.0 / most, int(index) if most > 0 else -1
