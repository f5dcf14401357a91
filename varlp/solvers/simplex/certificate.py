"""The optimality check that every solution must pass: primal and dual feasibility, and no duality gap.

It is computed from S and b themselves, so rounding error that built up along the path cannot fool it. The
problem is scaled so that the largest entries of S and b are 1.
"""

from varlp.solvers.simplex.basis import Basis, find_residuals, solve
from varlp.solvers.simplex.gram import Gram
from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.linalg import add_scaled, combine_rows, dot, gather, max_abs, rescale, sum_abs
from varlp.solvers.simplex.pointers import Pointer

FEASIBILITY = 1e-10  # how far a residual may exceed the penalty
OPTIMALITY = 1e-8  # the relative duality gap, and how far a dual constraint may exceed 1
REFINEMENTS = 2  # rounds of iterative refinement before a solution is rejected


@subroutine
def certify(basis: Basis, gram: Gram, size: int, penalty: float, values: Pointer, lasso: bool) -> bool:
    """Whether ``values`` on the support are optimal at ``penalty``. They may be refined in place."""
    if not _primal_holds(basis, gram, size, penalty, values):
        return False
    objective = sum_abs(values, size)
    if lasso:  # with every tight residual at the penalty, only the signs remain to be checked
        return objective - dot(basis.tight_signs, values, size) <= OPTIMALITY * (1.0 + objective)
    return _dual_holds(basis, gram, size, penalty, objective)


@subroutine
def _primal_holds(basis: Basis, gram: Gram, size: int, penalty: float, values: Pointer) -> bool:
    """Primal feasibility: no residual exceeds the penalty, and the tight ones equal it."""
    for attempt in range(REFINEMENTS + 1):
        find_residuals(basis, gram, size, values, basis.full_width)
        gather(basis.full_width, basis.tight, size, basis.gathered)
        add_scaled(basis.gathered, -penalty, basis.tight_signs, size, basis.gathered)
        miss = sum_abs(basis.gathered, size)  # a NaN among the values makes this NaN, which fails
        if miss <= FEASIBILITY / 100 or attempt == REFINEMENTS:
            break
        solve(basis, size, basis.gathered, basis.column)
        add_scaled(values, 1.0, basis.column, size, values)
    return miss <= size * FEASIBILITY and max_abs(basis.full_width, gram.width) <= penalty + FEASIBILITY


@subroutine
def _dual_holds(basis: Basis, gram: Gram, size: int, penalty: float, objective: float) -> bool:
    """Dual feasibility, ``|S y| <= 1``, and a dual objective ``b @ y - penalty * |y|`` with no gap."""
    multipliers, gathered = basis.refined, basis.gathered
    rescale(basis.multipliers, 1.0, size, multipliers)
    for _ in range(REFINEMENTS + 1):
        combine_rows(gram.double, basis.tight_rows, multipliers, size, gram.width, basis.full_width)
        gather(basis.cross, basis.tight, size, gathered)
        bound = dot(gathered, multipliers, size) - penalty * sum_abs(multipliers, size)
        closed = abs(objective - bound) <= OPTIMALITY * objective + 1e-14
        if closed and max_abs(basis.full_width, gram.width) <= 1.0 + OPTIMALITY:
            return True
        gather(basis.full_width, basis.support, size, gathered)
        add_scaled(basis.support_signs, -1.0, gathered, size, gathered)
        combine_rows(basis.inverse, basis.inverse_rows, gathered, size, size, basis.column)
        add_scaled(multipliers, 1.0, basis.column, size, multipliers)
    return False
