"""The simplex basis that both path solvers carry down the path, and its rank-one updates.

With Gram matrix S and cross moments b, the basis pairs a *support* (the nonzero coefficients) with as many
*tight* constraints (the residuals b - Sv that stand at plus or minus the penalty), and keeps the inverse of
``S[tight, support]``. Row p of the inverse belongs to the p-th member of the support, and column q to the
q-th tight constraint. Outside its first ``size`` rows and columns the inverse is zero.
"""

from typing import NamedTuple

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.jit import step
from varlp.solvers.lanes import LANES
from varlp.solvers.loops import add_scaled, combine_rows, dot, multiply, padded_zeros, rescale, subtract_outer


class Basis(NamedTuple):
    """All the memory of one thread's solver. A *slope* is a change for each unit that the penalty falls."""

    # One entry for each member of the support, or for each tight constraint.
    support: Indices
    support_signs: Floats
    values: Floats
    value_slopes: Floats
    tight: Indices
    tight_signs: Floats
    multipliers: Floats
    inverse: Floats
    # One entry for each predictor.
    cross: Floats  # b, scaled to a largest magnitude of 1
    residuals: Floats  # b - S @ values
    fitted_slopes: Floats  # S @ value_slopes
    duals: Floats  # S @ multipliers
    # Scratch space.
    positions: Indices  # 0, 1, 2, ...
    gathered: Floats
    row: Floats
    column: Floats
    wide: Floats
    refined: Floats


def new_basis(predictors: int) -> Basis:
    """An empty basis, with room for every predictor and for the one extra member that a pivot holds."""
    room = len(padded_zeros(predictors + 1))
    return Basis(
        support=np.zeros(room, np.intp),
        tight=np.zeros(room, np.intp),
        positions=np.arange(room),
        inverse=padded_zeros(room, room),
        **{
            name: padded_zeros(room)
            for name in Basis._fields
            if name not in {"support", "tight", "positions", "inverse"}
        },
    )


@step
def tighten(basis: Basis, gram: Floats, size: int, constraint: int) -> None:
    """Make a constraint tight. Its slack joins the support at position ``size``, to be pivoted out next."""
    sign = 1.0 if basis.residuals[constraint] > 0 else -1.0
    for p in range(size):
        basis.gathered[p] = -gram[constraint, basis.support[p]]
    new_row = basis.inverse[size]
    combine_rows(basis.inverse, basis.positions, basis.gathered, size, size, new_row)
    new_row[size] = 1.0
    basis.tight[size], basis.tight_signs[size], basis.multipliers[size] = constraint, sign, 0.0
    basis.support_signs[size], basis.values[size] = -sign, 0.0
    basis.value_slopes[size] = dot(new_row, basis.tight_signs, size + 1)


@step
def admit(basis: Basis, gram: Floats, size: int, position: int, predictor: int, sign: float) -> None:
    """Put a predictor into the support, in place of the member at ``position``."""
    _load_column(basis, gram, size, predictor)
    _pivot(basis, size, position)
    basis.support[position], basis.support_signs[position], basis.values[position] = predictor, sign, 0.0


@step
def release(basis: Basis, size: int, position: int, slot: int) -> None:
    """Drop the support's member at ``position`` and the tight constraint at ``slot``. The last move up."""
    inverse, last = basis.inverse, size - 1
    for p in range(size + -size % LANES):
        basis.column[p] = inverse[p, slot]
    _pivot(basis, size, position)
    for q in range(size):
        inverse[position, q] = inverse[last, q]
        inverse[last, q] = 0.0
    for p in range(last):
        inverse[p, slot] = inverse[p, last]
        inverse[p, last] = 0.0
    basis.support[position], basis.support_signs[position] = basis.support[last], basis.support_signs[last]
    basis.values[position], basis.value_slopes[position] = basis.values[last], basis.value_slopes[last]
    basis.tight[slot], basis.tight_signs[slot] = basis.tight[last], basis.tight_signs[last]
    basis.multipliers[slot] = basis.multipliers[last]


@step
def clear(basis: Basis, size: int) -> None:
    """Set the inverse back to zero."""
    for p in range(size):
        for q in range(size):
            basis.inverse[p, q] = 0.0


@step
def refactor(basis: Basis, gram: Floats, size: int, penalty: float) -> None:
    """Invert ``S[tight, support]`` afresh, and recompute all that follows from the inverse."""
    inverse, width = basis.inverse, gram.shape[1]
    clear(basis, size)
    for p in range(size):
        inverse[p, p] = 1.0
    for p in range(size):  # Gauss-Jordan elimination with partial pivoting
        _load_column(basis, gram, size, basis.support[p])
        best = p
        for other in range(p + 1, size):
            if abs(basis.column[other]) > abs(basis.column[best]):
                best = other
        basis.column[p], basis.column[best] = basis.column[best], basis.column[p]
        for q in range(size):
            inverse[p, q], inverse[best, q] = inverse[best, q], inverse[p, q]
        _pivot(basis, size, p)

    for q in range(size):
        basis.gathered[q] = basis.cross[basis.tight[q]] - penalty * basis.tight_signs[q]
    multiply(inverse, basis.gathered, size, basis.values)
    multiply(inverse, basis.tight_signs, size, basis.value_slopes)
    find_residuals(basis, gram, size, basis.values, basis.residuals)
    combine_rows(inverse, basis.positions, basis.support_signs, size, size, basis.multipliers)
    combine_rows(gram, basis.tight, basis.multipliers, size, width, basis.duals)


@step
def find_residuals(basis: Basis, gram: Floats, size: int, values: Floats, out: Floats) -> None:
    """``out = b - S[:, support] @ values``, from the problem's own data."""
    combine_rows(gram, basis.support, values, size, gram.shape[1], out)
    add_scaled(basis.cross, -1.0, out, gram.shape[1], out)


@step
def _load_column(basis: Basis, gram: Floats, size: int, predictor: int) -> None:
    """``column = inverse @ S[tight, predictor]``."""
    for q in range(size):
        basis.gathered[q] = gram[predictor, basis.tight[q]]
    multiply(basis.inverse, basis.gathered, size, basis.column)


@step
def _pivot(basis: Basis, size: int, position: int) -> None:
    """The row operations on the inverse and the slopes that would turn ``column`` into a unit vector."""
    column, scale = basis.column, 1.0 / basis.column[position]
    rescale(basis.inverse[position], scale, size, basis.row)
    slope = basis.value_slopes[position] * scale
    subtract_outer(basis.inverse, column, basis.row, size)
    add_scaled(basis.value_slopes, -slope, column, size, basis.value_slopes)
    rescale(basis.row, 1.0, size, basis.inverse[position])
    basis.value_slopes[position] = slope
