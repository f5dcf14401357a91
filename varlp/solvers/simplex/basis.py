"""The simplex basis of the LP and the lasso, and its rank-one updates.

With Gram matrix S and cross moments b, the basis pairs a *support* (the nonzero coefficients) with as many
*tight* constraints (the residuals b - Sv that equal plus or minus the penalty), and keeps the inverse of
``S[tight, support]``. Row p of the inverse belongs to the p-th member of the support, and column q to the
q-th tight constraint. Outside its first ``size`` rows and columns the inverse is zero.
"""

from typing import NamedTuple

from varlp.solvers.simplex.gram import Gram, find_row
from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.linalg import add_scaled, combine_rows, dot, eliminate, gather, rescale
from varlp.solvers.simplex.pointers import Pointer, copy, erase, shifted
from varlp.solvers.simplex.simd import LANES


class Basis(NamedTuple):
    """The state of a sweep. A *slope* is the rate of change as the penalty falls."""

    # Integers: one for each member of the support, or for each tight constraint.
    support: Pointer
    tight: Pointer
    support_rows: Pointer  # where their rows of S start
    tight_rows: Pointer
    inverse_rows: Pointer  # 0, stride, 2 * stride, ...
    # One entry for each member of the support, or for each tight constraint.
    support_signs: Pointer
    values: Pointer
    value_slopes: Pointer
    tight_signs: Pointer
    multipliers: Pointer
    # One entry for each predictor.
    cross: Pointer  # b, scaled to a largest magnitude of 1
    residuals: Pointer  # b - S @ values
    fitted_slopes: Pointer  # S @ value_slopes
    duals: Pointer  # S @ multipliers
    # Scratch space.
    gathered: Pointer
    row: Pointer
    column: Pointer
    full_width: Pointer
    refined: Pointer
    # A square matrix whose stride grows with the support, so that its rows stay close in memory.
    inverse: Pointer


@subroutine
def restart(basis: Basis, width: int) -> None:
    """Empty the basis."""
    basis.inverse_rows[1] = 0
    copy(basis.cross, width + LANES, basis.residuals)
    erase(basis.duals, width + LANES)


@subroutine
def tighten(basis: Basis, gram: Gram, size: int, constraint: int) -> None:
    """Make a constraint tight. Its slack joins the support at position ``size``, to be pivoted out next."""
    if size == basis.inverse_rows[1]:
        _grow(basis.inverse, basis.inverse_rows, size)
    sign = 1.0 if basis.residuals[constraint] > 0 else -1.0
    start = find_row(gram, constraint)
    gather(shifted(gram.double, start), basis.support, size, basis.gathered)
    combine_rows(basis.inverse, basis.inverse_rows, basis.gathered, size, size + 1, basis.row)
    slope = sign - dot(basis.row, basis.tight_signs, size)
    new_row = shifted(basis.inverse, basis.inverse_rows[size])
    rescale(basis.row, -1.0, size, new_row)
    new_row[size] = 1.0
    basis.tight[size], basis.tight_rows[size] = constraint, start
    basis.tight_signs[size], basis.multipliers[size] = sign, 0.0
    basis.support_signs[size], basis.values[size], basis.value_slopes[size] = -sign, 0.0, slope


@subroutine
def admit(basis: Basis, gram: Gram, size: int, position: int, predictor: int, sign: float) -> None:
    """Put a predictor into the support, in place of the member at ``position``."""
    start = find_row(gram, predictor)
    gather(shifted(gram.double, start), basis.tight, size, basis.gathered)
    _pivot(basis, size, position)
    basis.support[position], basis.support_rows[position] = predictor, start
    basis.support_signs[position], basis.values[position] = sign, 0.0


@subroutine
def release(basis: Basis, size: int, position: int, slot: int) -> None:
    """Drop the support's member at ``position`` and the tight constraint at ``slot``.

    The last member and the last constraint move into the gaps.
    """
    inverse, starts = basis.inverse, basis.inverse_rows
    last = size - 1
    erase(basis.gathered, size + LANES)
    basis.gathered[slot] = 1.0
    _pivot(basis, size, position)
    copy(shifted(inverse, starts[last]), size, shifted(inverse, starts[position]))
    erase(shifted(inverse, starts[last]), size)
    for p in range(last):
        inverse[starts[p] + slot] = inverse[starts[p] + last]
        inverse[starts[p] + last] = 0.0
    basis.support[position], basis.support_rows[position] = basis.support[last], basis.support_rows[last]
    basis.values[position], basis.value_slopes[position] = basis.values[last], basis.value_slopes[last]
    basis.support_signs[position] = basis.support_signs[last]
    basis.tight[slot], basis.tight_rows[slot] = basis.tight[last], basis.tight_rows[last]
    basis.tight_signs[slot], basis.multipliers[slot] = basis.tight_signs[last], basis.multipliers[last]


@subroutine
def refactor(basis: Basis, gram: Gram, size: int, penalty: float) -> None:
    """Invert ``S[tight, support]`` from scratch, and recompute the values, slopes and duals from it."""
    inverse, starts = basis.inverse, basis.inverse_rows
    erase(inverse, size * starts[1])
    for p in range(size):
        inverse[starts[p] + p] = 1.0
    for p in range(size):  # Gauss-Jordan elimination with partial pivoting
        gather(shifted(gram.double, basis.support_rows[p]), basis.tight, size, basis.gathered)
        solve(basis, size, basis.gathered, basis.column)
        best = p
        for other in range(p + 1, size):
            if abs(basis.column[other]) > abs(basis.column[best]):
                best = other
        copy(shifted(inverse, starts[p]), size, basis.row)
        copy(shifted(inverse, starts[best]), size, shifted(inverse, starts[p]))
        copy(basis.row, size, shifted(inverse, starts[best]))
        _pivot(basis, size, p)

    gather(basis.cross, basis.tight, size, basis.gathered)
    add_scaled(basis.gathered, -penalty, basis.tight_signs, size, basis.gathered)
    solve(basis, size, basis.gathered, basis.values)
    solve(basis, size, basis.tight_signs, basis.value_slopes)
    find_residuals(basis, gram, size, basis.values, basis.residuals)
    combine_rows(inverse, starts, basis.support_signs, size, size, basis.multipliers)
    combine_rows(gram.double, basis.tight_rows, basis.multipliers, size, gram.width, basis.duals)


@subroutine
def solve(basis: Basis, size: int, vector: Pointer, out: Pointer) -> None:
    """``out = inverse @ vector``."""
    for p in range(size):
        out[p] = dot(shifted(basis.inverse, basis.inverse_rows[p]), vector, size)


@subroutine
def find_residuals(basis: Basis, gram: Gram, size: int, values: Pointer, out: Pointer) -> None:
    """``out = b - S[:, support] @ values``, computed afresh in double precision."""
    combine_rows(gram.double, basis.support_rows, values, size, gram.width, out)
    add_scaled(basis.cross, -1.0, out, gram.width, out)


@subroutine
def _grow(inverse: Pointer, starts: Pointer, side: int) -> None:
    """Enlarge a full ``side`` × ``side`` matrix in place by ``LANES`` rows and columns of zeros."""
    stride = side + LANES
    erase(shifted(inverse, side * stride), LANES * stride)
    for p in range(stride - 1, -1, -1):
        starts[p] = p * stride
        if p < side:
            copy(shifted(inverse, p * side), side, shifted(inverse, p * stride))
            erase(shifted(inverse, p * stride + side), LANES)


@subroutine
def _pivot(basis: Basis, size: int, position: int) -> None:
    """One Gauss-Jordan pivot on the inverse and the slopes, making ``inverse @ gathered`` a unit vector."""
    own = shifted(basis.inverse, basis.inverse_rows[position])
    scale = 1.0 / dot(own, basis.gathered, size)
    rescale(own, scale, size, basis.row)
    slope = basis.value_slopes[position] * scale
    eliminate(basis.inverse, basis.inverse_rows[1], size, basis.gathered, basis.row, basis.column)
    add_scaled(basis.value_slopes, -slope, basis.column, size, basis.value_slopes)
    rescale(basis.row, 1.0, size, own)
    basis.value_slopes[position] = slope
