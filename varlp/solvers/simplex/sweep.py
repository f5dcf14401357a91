"""The parametric simplex method: every penalty's solution in one sweep from the largest penalty down.

    LP:     minimise |v|_1  subject to  |b - S v|_inf <= penalty
    lasso:  minimise v'Sv / 2 - b'v + penalty * |v|_1

Both solutions are piecewise linear in the penalty, and take the same primal step to the next breakpoint.
There the LP takes a dual step to choose its pivot. The lasso needs none: its support is its tight set.

Each step prices every predictor (multiplies rows of S by a vector), which on a large basis is limited by
memory bandwidth. So the first sweep prices in single precision there. That only chooses the pivots: the
inverse and the certificate stay in double. If a solution fails the certificate, a second sweep uses double.
"""

from typing import NamedTuple

from varlp.solvers.simplex.basis import Basis, admit, refactor, release, restart, tighten
from varlp.solvers.simplex.certificate import certify
from varlp.solvers.simplex.gram import Gram
from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.linalg import add_scaled, combine_rows, rescale, sum_abs
from varlp.solvers.simplex.pointers import Pointer, shifted
from varlp.solvers.simplex.ratio_tests import first_to_one, first_to_tighten, first_to_zero

DRIFT = 1e-10  # the error in the slopes at which the inverse is rebuilt
PATH_END = 1e-11  # breakpoints at penalties below this are rounding
SINGLE_SIZE, SINGLE_ENTRIES = 8, 2000  # the least support, and entries in its rows, for single precision
SINGLE_TOLERANCE = 0.003  # single precision ends once its accumulated error is this share of the penalty


class Task(NamedTuple):
    """The penalties to solve one target at, and the arrays that receive the solutions."""

    length: int
    penalties: Pointer  # descending, in the caller's units
    unit: float  # what a penalty of 1 in the scaled problem is in the caller's units
    gain: float  # the same for a coefficient
    probed: bool  # whether to keep only probe @ v of each solution v
    probe: Pointer
    out: Pointer  # [penalty, predictor], or [penalty] if probed
    solved: Pointer  # whether each penalty's solution has passed the certificate


@subroutine
def sweep(basis: Basis, gram: Gram, task: Task, lasso: bool, allow_single: bool) -> None:
    """Follow the path down to the smallest penalty not yet solved, storing solutions on the way."""
    end = task.length
    while end > 0 and task.solved[end - 1]:
        end -= 1
    if end == 0:
        return
    restart(basis, gram.width)
    size = at = 0  # the size of the support, and the next of the requested penalties
    penalty = 1.0
    allowed_drift, single_error = DRIFT, 0.0
    for _ in range(1000 + 100 * gram.width):  # far more pivots than a path takes, unless it cycles
        single = allow_single and size >= SINGLE_SIZE and size * gram.width >= SINGLE_ENTRIES
        drift = _find_slopes(basis, gram, size, single)
        too_inexact = single and single_error > SINGLE_TOLERANCE * penalty
        if too_inexact:
            allow_single = single = False
        if too_inexact or (drift > allowed_drift and not single):
            refactor(basis, gram, size, penalty)
            drift = _find_slopes(basis, gram, size, single)
            allowed_drift = _larger(DRIFT, 30 * drift)

        fall, constraint, position = _primal_step(basis, gram.width, size, penalty, drift, single)
        corner = penalty - fall if penalty - fall > PATH_END else 0.0
        while task.penalties[at] / task.unit >= corner:
            if not task.solved[at]:
                _store(basis, gram, size, penalty, lasso, task, at)
            at += 1
            if at == end:
                return

        penalty = corner
        single_error += fall * drift
        add_scaled(basis.values, fall, basis.value_slopes, size, basis.values)
        add_scaled(basis.residuals, -fall, basis.fitted_slopes, gram.width, basis.residuals)
        if constraint >= 0:
            if size == gram.width:
                return  # every constraint is tight already, so rounding has taken over
            tighten(basis, gram, size, constraint)
            position, size = size, size + 1
        elif position < 0:
            return  # no breakpoint and no end: only NaN causes this

        if not lasso:
            predictor, sign, slot = _dual_step(basis, gram, size, position, single)
        else:
            predictor, sign, slot = constraint, basis.tight_signs[position], position
        if predictor >= 0:
            admit(basis, gram, size, position, predictor, sign)
        elif slot >= 0:
            release(basis, size, position, slot)
            size -= 1
        else:
            return  # the dual is unbounded, so every smaller penalty is infeasible


@subroutine
def _larger(left: float, right: float) -> float:
    """``max``, which numba is slow to compile."""
    return left if left > right else right


@subroutine
def _price(gram: Gram, rows: Pointer, weights: Pointer, size: int, single: bool, out: Pointer) -> None:
    if single:
        combine_rows(gram.single, rows, weights, size, gram.width, out)
    else:
        combine_rows(gram.double, rows, weights, size, gram.width, out)


@subroutine
def _find_slopes(basis: Basis, gram: Gram, size: int, single: bool) -> float:
    """Fill ``fitted_slopes``. The tight ones should equal their signs: returns how far they are off."""
    _price(gram, basis.support_rows, basis.value_slopes, size, single, basis.fitted_slopes)
    drift = 0.0
    for q in range(size):
        drift = _larger(abs(basis.fitted_slopes[basis.tight[q]] - basis.tight_signs[q]), drift)
    return drift


@subroutine
def _primal_step(
    basis: Basis, width: int, size: int, penalty: float, drift: float, single: bool
) -> tuple[float, int, int]:
    """How far the penalty can fall, and what stops it: a new tight constraint, or the position of a
    coefficient that reaches zero. The other of the two is -1."""
    noise = 10 * _larger(drift, DRIFT)
    fall, constraint = first_to_tighten(basis.residuals, basis.fitted_slopes, penalty, noise, width)
    noise = 10 * DRIFT if single else noise  # the values' slopes are never single
    fall_to_zero, position = first_to_zero(basis.values, basis.value_slopes, basis.support_signs, noise, size)
    return (fall_to_zero, -1, position) if fall_to_zero < fall else (fall, constraint, -1)


@subroutine
def _dual_step(basis: Basis, gram: Gram, size: int, position: int, single: bool) -> tuple[int, float, int]:
    """Move the multipliers to free the support's member at ``position``. Returns what stops them: a predictor
    whose dual reaches plus or minus 1, with that sign, or the slot of a multiplier that reaches zero."""
    direction, dual_slopes = basis.row, basis.full_width
    own = shifted(basis.inverse, basis.inverse_rows[position])
    rescale(own, -basis.support_signs[position], size, direction)
    _price(gram, basis.tight_rows, direction, size, single, dual_slopes)
    noise = rounding = 1e-14 * sum_abs(direction, size)
    for p in range(size):  # the rest of the support should not move at all
        if p != position:
            noise = _larger(abs(dual_slopes[basis.support[p]]), noise)

    length, predictor = first_to_one(basis.duals, dual_slopes, 10 * noise, gram.width)
    noise = 1000 * (rounding if single else noise)
    length_to_zero, slot = first_to_zero(basis.multipliers, direction, basis.tight_signs, noise, size)
    if length_to_zero < length:
        length, predictor = length_to_zero, -1

    add_scaled(basis.multipliers, length, direction, size, basis.multipliers)
    add_scaled(basis.duals, length, dual_slopes, gram.width, basis.duals)
    return predictor, 1.0 if predictor >= 0 and dual_slopes[predictor] > 0 else -1.0, slot


@subroutine
def _store(basis: Basis, gram: Gram, size: int, penalty: float, lasso: bool, task: Task, at: int) -> None:
    """Interpolate solution ``at`` on the segment that starts at ``penalty``. Store it if it is certified."""
    wanted = task.penalties[at] / _larger(task.unit, task.penalties[at])
    values = basis.row
    add_scaled(basis.values, penalty - wanted, basis.value_slopes, size, values)
    if not certify(basis, gram, size, wanted, values, lasso):
        return
    task.solved[at] = 1
    for p in range(size):
        if task.probed:
            task.out[at] += task.gain * values[p] * task.probe[basis.support[p]]
        else:
            task.out[at * gram.width + basis.support[p]] = task.gain * values[p]
