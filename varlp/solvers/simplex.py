"""The parametric simplex method: every penalty's solution in one sweep from the largest penalty down.

    LP:     minimise |v|_1  subject to  |b - S v|_inf <= penalty
    lasso:  minimise v'Sv / 2 - b'v + penalty * |v|_1

Both solutions are piecewise linear in the penalty, and take the same primal step to the next corner. There
the LP takes a dual step to choose its pivot. The lasso needs none: its support is its tight set.
"""

import math
from typing import Any

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.basis import Basis, admit, clear, refactor, release, tighten
from varlp.solvers.certificate import certify
from varlp.solvers.jit import entry_point, step
from varlp.solvers.loops import add_scaled, combine_rows, rescale, sum_abs
from varlp.solvers.ratio_tests import first_to_one, first_to_tighten, first_to_zero
from varlp.solvers.rows import Rows, need_row, start_target

DRIFT = 1e-10  # the error in the slopes at which the inverse is rebuilt
PATH_END = 1e-11  # corners at penalties below this are rounding


@entry_point
def sweep_targets(
    gram: Floats,
    crosses: Floats,
    factors: Floats,
    scales: Floats,
    rows: Rows,
    penalties: Floats,
    lasso: bool,
    probe: Floats,
    basis: Basis,
    out: Floats,
    solved: Indices,
) -> None:
    """Sweep each row of ``crosses`` down the descending ``penalties``.

    If ``scales`` is not empty, ``gram`` is only the room in which each target's own rows are built.
    ``out[target, penalty]`` gets the coefficients v or, if ``probe`` is not empty, only ``probe @ v``.
    ``solved[target]`` gets the number of leading penalties whose solutions passed the certificate.
    """
    predictors = crosses.shape[1]
    for target in range(len(crosses)):
        if len(scales):
            start_target(rows, factors[target], scales[target])
        scale = 1e-300
        for i in range(predictors):
            scale = max(scale, abs(crosses[target, i]))
        for i in range(predictors):
            basis.cross[i] = basis.residuals[i] = crosses[target, i] / scale
        for i in range(len(basis.duals)):
            basis.duals[i] = 0.0
        solved[target] = _sweep(basis, gram, rows, penalties, scale, lasso, probe, out[target])


@step
def _sweep(
    basis: Basis,
    gram: Floats,
    rows: Rows,
    penalties: Floats,
    scale: float,
    lasso: bool,
    probe: Floats,
    out: Floats,
) -> int:
    size: Any = np.intp(0)  # a plain 0 would be typed as a literal, and every step compiled twice
    reported, penalty, allowed_drift = 0, 1.0, DRIFT
    for _ in range(1000 + 100 * len(gram)):  # far more pivots than a path takes, unless it cycles
        drift = _find_slopes(basis, gram, size)
        if drift > allowed_drift:
            refactor(basis, gram, size, penalty)
            drift = _find_slopes(basis, gram, size)
            allowed_drift = max(DRIFT, 30 * drift)

        fall, constraint, position = _primal_step(basis, gram.shape[1], size, penalty, 10 * max(drift, DRIFT))
        corner = penalty - fall if penalty - fall > PATH_END else 0.0
        while reported < len(penalties) and penalties[reported] / scale >= corner:
            wanted = min(penalties[reported] / scale, 1.0)
            add_scaled(basis.values, penalty - wanted, basis.value_slopes, size, basis.row)
            if not certify(basis, gram, size, wanted, basis.row, lasso):
                break
            _report(basis, size, scale, probe, out[reported])
            reported += 1
        if reported == len(penalties) or penalties[reported] / scale >= corner:
            break  # finished, or a certificate failed

        penalty = corner
        add_scaled(basis.values, fall, basis.value_slopes, size, basis.values)
        add_scaled(basis.residuals, -fall, basis.fitted_slopes, gram.shape[1], basis.residuals)
        if constraint >= 0:
            if size == len(gram):
                break  # every constraint is tight already, so rounding has taken over
            need_row(rows, gram, constraint)
            tighten(basis, gram, size, constraint)
            position, size = size, size + 1

        if not lasso:
            predictor, sign, slot = _dual_step(basis, gram, size, position)
        else:
            predictor, sign, slot = constraint, basis.tight_signs[position], position
        if predictor >= 0:
            need_row(rows, gram, predictor)
            admit(basis, gram, size, position, predictor, sign)
        elif slot >= 0:
            release(basis, size, position, slot)
            size -= 1
        else:
            break  # the dual is unbounded, so no smaller penalty can be met
    clear(basis, size if reported == len(penalties) else len(basis.inverse))  # a failure may leave NaN
    return reported


@step
def _find_slopes(basis: Basis, gram: Floats, size: int) -> float:
    """Fill ``fitted_slopes``. The tight ones should equal their signs: returns how far they are off."""
    combine_rows(gram, basis.support, basis.value_slopes, size, gram.shape[1], basis.fitted_slopes)
    drift = 0.0
    for q in range(size):
        drift = max(drift, abs(basis.fitted_slopes[basis.tight[q]] - basis.tight_signs[q]))
    return drift


@step
def _primal_step(basis: Basis, width: int, size: int, penalty: float, noise: float) -> tuple[float, int, int]:
    """How far the penalty can fall, and what stops it: a new tight constraint, or the position of a
    coefficient that reaches zero. The other of the two is -1."""
    fall, constraint = first_to_tighten(basis.residuals, basis.fitted_slopes, penalty, noise, width)
    fall_to_zero, position = first_to_zero(basis.values, basis.value_slopes, basis.support_signs, noise, size)
    return (fall_to_zero, -1, position) if fall_to_zero < fall else (fall, constraint, -1)


@step
def _dual_step(basis: Basis, gram: Floats, size: int, position: int) -> tuple[int, float, int]:
    """Move the multipliers to free the support's member at ``position``. Returns what stops them: a predictor
    whose dual reaches plus or minus 1, with that sign, or the slot of a multiplier that reaches zero."""
    width, direction, dual_slopes = gram.shape[1], basis.row, basis.wide
    rescale(basis.inverse[position], -basis.support_signs[position], size, direction)
    combine_rows(gram, basis.tight, direction, size, width, dual_slopes)
    noise = 1e-14 * sum_abs(direction, size)
    for p in range(size):  # the rest of the support should not move at all
        if p != position:
            noise = max(noise, abs(dual_slopes[basis.support[p]]))

    length, predictor = first_to_one(basis.duals, dual_slopes, 10 * noise, width)
    length_to_zero, slot = first_to_zero(basis.multipliers, direction, basis.tight_signs, 1000 * noise, size)
    if length_to_zero < length:
        length, predictor = length_to_zero, -1

    add_scaled(basis.multipliers, length, direction, size, basis.multipliers)
    add_scaled(basis.duals, length, dual_slopes, width, basis.duals)
    return predictor, math.copysign(1.0, dual_slopes[predictor]), slot


@step
def _report(basis: Basis, size: int, scale: float, probe: Floats, out: Floats) -> None:
    for p in range(size):
        if len(probe):
            out[0] += scale * basis.row[p] * probe[basis.support[p]]
        else:
            out[basis.support[p]] = scale * basis.row[p]
