"""The ratio tests: which candidate reaches its bound first, and after how long a step.

Each returns ``(step, index)``, or ``(inf, -1)`` when nothing is in the way. A candidate that nears its bound
no faster than ``noise`` is passed over. That excludes the basis's own members and their twins with no mask.
"""

from typing import Any

from varlp.arrays import Floats
from varlp.solvers.jit import step
from varlp.solvers.lanes import LANES, if_above, lane_numbers, load, spread, unpack
from varlp.solvers.loops import load_within

ROUNDING = 3e-11  # a residual that could pass the penalty by no more than this never counts as tight
LEAST_GAP = 1e-15  # so that a tie at the bound goes to the fastest candidate, which is the largest pivot


@step
def first_to_tighten(
    residuals: Floats, slopes: Floats, penalty: float, noise: float, size: int
) -> tuple[float, int]:
    """The first residual to meet plus or minus the falling penalty."""
    leaders, bound, one = _no_leaders(), spread(penalty), spread(1.0)
    for i in range(0, size, LANES):
        residual, slope = load(residuals, i), load(slopes, i)
        at_zero = residual - bound * slope  # where this line would take it at a penalty of zero
        side = if_above(at_zero, spread(0.0), one, spread(-1.0))
        speed = if_above(abs(at_zero), spread(ROUNDING), one - side * slope, spread(0.0))
        leaders = _race(leaders, i, speed, bound - side * residual, noise)
    return _winner(leaders)


@step
def first_to_one(duals: Floats, slopes: Floats, noise: float, size: int) -> tuple[float, int]:
    """The first dual to reach plus or minus 1."""
    leaders, one = _no_leaders(), spread(1.0)
    for i in range(0, size, LANES):
        dual, slope = load(duals, i), load(slopes, i)
        leaders = _race(leaders, i, abs(slope), if_above(slope, spread(0.0), one - dual, one + dual), noise)
    return _winner(leaders)


@step
def first_to_zero(
    values: Floats, slopes: Floats, signs: Floats, noise: float, size: int
) -> tuple[float, int]:
    """The first value to lose its sign."""
    leaders = _no_leaders()
    for i in range(0, size, LANES):
        sign = load_within(signs, i, size)
        leaders = _race(leaders, i, spread(0.0) - sign * load(slopes, i), sign * load(values, i), noise)
    return _winner(leaders)


@step
def _no_leaders() -> Any:
    """For each lane, the greatest speed over gap so far, and where its group of lanes starts."""
    return spread(0.0), spread(0.0)


@step
def _race(leaders: Any, start: int, speed: Any, gap: Any, noise: float) -> Any:
    best, best_start = leaders
    gap = if_above(gap, spread(LEAST_GAP), gap, spread(LEAST_GAP))
    urgency = if_above(speed, spread(noise), speed, spread(0.0)) / gap
    return if_above(urgency, best, urgency, best), if_above(urgency, best, spread(start), best_start)


@step
def _winner(leaders: Any) -> tuple[float, int]:
    urgencies, indices = unpack(leaders[0]), unpack(leaders[1] + lane_numbers())
    best, index = 0.0, -1.0
    for lane in range(LANES):
        ahead = urgencies[lane] > best
        best, index = (urgencies[lane] if ahead else best), (indices[lane] if ahead else index)
    return 1.0 / best, int(index)
