"""The parametric simplex method: every penalty's solution in one sweep from the largest penalty down.

    LP:     minimise |v|_1  subject to  |b - S v|_inf <= penalty
    lasso:  minimise v'Sv / 2 - b'v + penalty * |v|_1

Both solutions are piecewise linear in the penalty, and take the same primal step to the next corner. There
the LP takes a dual step to choose its pivot. The lasso needs none: its support is its tight set.

Each step prices every predictor, which on a large basis is bound by the speed of reading rows of S. So the
first sweep prices in single precision there. That only chooses the pivots: the inverse and the certificate
stay in double. In the rare case that it leads to a wrong basis, a second sweep prices exactly.
"""

from typing import NamedTuple

from varlp.solvers.simplex.basis import Basis, admit, refactor, release, restart, tighten
from varlp.solvers.simplex.certificate import certify
from varlp.solvers.simplex.jit import step
from varlp.solvers.simplex.loops import add_scaled, combine_rows, rescale, sum_abs
from varlp.solvers.simplex.pointers import Pointer, shifted
from varlp.solvers.simplex.ratio_tests import first_to_one, first_to_tighten, first_to_zero
from varlp.solvers.simplex.rows import Gram

DRIFT = 1e-10  # the error in the slopes at which the inverse is rebuilt
PATH_END = 1e-11  # corners at penalties below this are rounding
ROUGH_SIZE, ROUGH_ENTRIES = 8, 2000  # the members, and the entries in their rows, that make a basis large
BLUR = 0.003  # single precision ends once its error in the residuals may be this share of the penalty


class Grid(NamedTuple):
    """What is wanted of one target, and where it goes."""

    length: int
    penalties: Pointer  # descending, in the caller's units
    unit: float  # a penalty of 1 in the sweep, in those units
    gain: float  # the same for a coefficient
    probed: bool  # whether to keep only probe @ v of each solution v
    probe: Pointer
    out: Pointer  # [penalty, predictor], or [penalty] if probed
    solved: Pointer  # whether each penalty's solution has passed the certificate


@step
def sweep(basis: Basis, gram: Gram, grid: Grid, lasso: bool, hasty: bool) -> None:
    """Go down to the last penalty not yet solved. If ``hasty``, price a large basis in single precision."""
    size, at, end = 0, 0, grid.length
    penalty, allowed_drift, blur = 1.0, DRIFT, 0.0
    while end > 0 and grid.solved[end - 1]:
        end -= 1
    if end == 0:
        return
    restart(basis, gram.width)
    for _ in range(1000 + 100 * gram.width):  # far more pivots than a path takes, unless it cycles
        rough = hasty and size >= ROUGH_SIZE and size * gram.width >= ROUGH_ENTRIES
        drift = _find_slopes(basis, gram, size, rough)
        blurred = rough and blur > BLUR * penalty
        if blurred:
            hasty = rough = False
        if blurred or (drift > allowed_drift and not rough):
            refactor(basis, gram, size, penalty)
            drift = _find_slopes(basis, gram, size, rough)
            allowed_drift = _larger(DRIFT, 30 * drift)

        fall, constraint, position = _primal_step(basis, gram.width, size, penalty, drift, rough)
        corner = penalty - fall if penalty - fall > PATH_END else 0.0
        while grid.penalties[at] / grid.unit >= corner:
            if not grid.solved[at]:
                _report(basis, gram, size, penalty, lasso, grid, at)
            at += 1
            if at == end:
                return

        penalty, blur = corner, blur + fall * drift
        add_scaled(basis.values, fall, basis.value_slopes, size, basis.values)
        add_scaled(basis.residuals, -fall, basis.fitted_slopes, gram.width, basis.residuals)
        if constraint >= 0:
            if size == gram.width:
                return  # every constraint is tight already, so rounding has taken over
            tighten(basis, gram, size, constraint)
            position, size = size, size + 1
        elif position < 0:
            return  # only NaN leaves a sweep with no corner and no end

        if not lasso:
            predictor, sign, slot = _dual_step(basis, gram, size, position, rough)
        else:
            predictor, sign, slot = constraint, basis.tight_signs[position], position
        if predictor >= 0:
            admit(basis, gram, size, position, predictor, sign)
        elif slot >= 0:
            release(basis, size, position, slot)
            size -= 1
        else:
            return  # the dual is unbounded, so no smaller penalty can be met


@step
def _larger(left: float, right: float) -> float:
    """Numba compiles the built-in ``max`` at some length."""
    return left if left > right else right


@step
def _price(gram: Gram, rows: Pointer, weights: Pointer, size: int, rough: bool, out: Pointer) -> None:
    if rough:
        combine_rows(gram.rough, rows, weights, size, gram.width, out)
    else:
        combine_rows(gram.exact, rows, weights, size, gram.width, out)


@step
def _find_slopes(basis: Basis, gram: Gram, size: int, rough: bool) -> float:
    """Fill ``fitted_slopes``. The tight ones should equal their signs: returns how far they are off."""
    _price(gram, basis.support_rows, basis.value_slopes, size, rough, basis.fitted_slopes)
    drift = 0.0
    for q in range(size):
        drift = _larger(abs(basis.fitted_slopes[basis.tight[q]] - basis.tight_signs[q]), drift)
    return drift


@step
def _primal_step(
    basis: Basis, width: int, size: int, penalty: float, drift: float, rough: bool
) -> tuple[float, int, int]:
    """How far the penalty can fall, and what stops it: a new tight constraint, or the position of a
    coefficient that reaches zero. The other of the two is -1."""
    noise = 10 * _larger(drift, DRIFT)
    fall, constraint = first_to_tighten(basis.residuals, basis.fitted_slopes, penalty, noise, width)
    noise = 10 * DRIFT if rough else noise  # the values' slopes are never rough
    fall_to_zero, position = first_to_zero(basis.values, basis.value_slopes, basis.support_signs, noise, size)
    return (fall_to_zero, -1, position) if fall_to_zero < fall else (fall, constraint, -1)


@step
def _dual_step(basis: Basis, gram: Gram, size: int, position: int, rough: bool) -> tuple[int, float, int]:
    """Move the multipliers to free the support's member at ``position``. Returns what stops them: a predictor
    whose dual reaches plus or minus 1, with that sign, or the slot of a multiplier that reaches zero."""
    direction, dual_slopes = basis.row, basis.wide
    own = shifted(basis.inverse, basis.inverse_rows[position])
    rescale(own, -basis.support_signs[position], size, direction)
    _price(gram, basis.tight_rows, direction, size, rough, dual_slopes)
    noise = rounding = 1e-14 * sum_abs(direction, size)
    for p in range(size):  # the rest of the support should not move at all
        if p != position:
            noise = _larger(abs(dual_slopes[basis.support[p]]), noise)

    length, predictor = first_to_one(basis.duals, dual_slopes, 10 * noise, gram.width)
    noise = 1000 * (rounding if rough else noise)
    length_to_zero, slot = first_to_zero(basis.multipliers, direction, basis.tight_signs, noise, size)
    if length_to_zero < length:
        length, predictor = length_to_zero, -1

    add_scaled(basis.multipliers, length, direction, size, basis.multipliers)
    add_scaled(basis.duals, length, dual_slopes, gram.width, basis.duals)
    return predictor, 1.0 if predictor >= 0 and dual_slopes[predictor] > 0 else -1.0, slot


@step
def _report(basis: Basis, gram: Gram, size: int, penalty: float, lasso: bool, grid: Grid, at: int) -> None:
    """Read one of the grid's solutions off the line that starts at ``penalty``. Keep it if it is optimal."""
    wanted, values = grid.penalties[at] / _larger(grid.unit, grid.penalties[at]), basis.row
    add_scaled(basis.values, penalty - wanted, basis.value_slopes, size, values)
    if not certify(basis, gram, size, wanted, values, lasso):
        return
    grid.solved[at] = 1
    for p in range(size):
        if grid.probed:
            grid.out[at] += grid.gain * values[p] * grid.probe[basis.support[p]]
        else:
            grid.out[at * gram.width + basis.support[p]] = grid.gain * values[p]
