"""The proof of optimality that every reported solution must pass.

It is worked out from the problem's own data, so no drift along the path can hide in it. The problem is
scaled: the largest entries of S and b are 1.
"""

from varlp.arrays import Floats
from varlp.solvers.basis import Basis, find_residuals
from varlp.solvers.jit import step
from varlp.solvers.loops import add_scaled, combine_rows, max_abs, multiply, rescale, sum_abs

FEASIBILITY = 1e-10  # how far a residual may pass the penalty
OPTIMALITY = 1e-8  # the relative duality gap, and how far a dual constraint may pass 1
REFINEMENTS = 2


@step
def certify(basis: Basis, gram: Floats, size: int, penalty: float, values: Floats, lasso: bool) -> bool:
    """Whether ``values`` on the support are optimal at ``penalty``. Refines them if rounding hides it."""
    if not _primal_holds(basis, gram, size, penalty, values):
        return False
    if lasso:  # with every tight residual at the penalty, only the signs remain to be checked
        wrong_side = 0.0
        for p in range(size):
            wrong_side += abs(values[p]) - basis.tight_signs[p] * values[p]
        return wrong_side <= OPTIMALITY * (1.0 + sum_abs(values, size))
    return _dual_holds(basis, gram, size, penalty, values)


@step
def _primal_holds(basis: Basis, gram: Floats, size: int, penalty: float, values: Floats) -> bool:
    """No residual passes the penalty, and the tight ones stand at it."""
    for attempt in range(REFINEMENTS + 1):
        find_residuals(basis, gram, size, values, basis.wide)
        for q in range(size):
            basis.gathered[q] = basis.wide[basis.tight[q]] - penalty * basis.tight_signs[q]
        miss = sum_abs(basis.gathered, size)  # NaN, which fails every test below, if any value is
        if miss <= FEASIBILITY / 100 or attempt == REFINEMENTS:
            break
        multiply(basis.inverse, basis.gathered, size, basis.column)
        add_scaled(values, 1.0, basis.column, size, values)
    return miss <= size * FEASIBILITY and max_abs(basis.wide, gram.shape[1]) <= penalty + FEASIBILITY


@step
def _dual_holds(basis: Basis, gram: Floats, size: int, penalty: float, values: Floats) -> bool:
    """The multipliers y keep ``|S y| <= 1``, and ``b @ y - penalty * |y|`` meets the objective."""
    multipliers, objective = basis.refined, sum_abs(values, size)
    rescale(basis.multipliers, 1.0, size, multipliers)
    for _ in range(REFINEMENTS + 1):
        combine_rows(gram, basis.tight, multipliers, size, gram.shape[1], basis.wide)
        bound = 0.0
        for q in range(size):
            bound += basis.cross[basis.tight[q]] * multipliers[q] - penalty * abs(multipliers[q])
        closed = abs(objective - bound) <= OPTIMALITY * objective + 1e-14
        if closed and max_abs(basis.wide, gram.shape[1]) <= 1.0 + OPTIMALITY:
            return True
        for p in range(size):
            basis.gathered[p] = basis.support_signs[p] - basis.wide[basis.support[p]]
        combine_rows(basis.inverse, basis.positions, basis.gathered, size, size, basis.column)
        add_scaled(multipliers, 1.0, basis.column, size, multipliers)
    return False
