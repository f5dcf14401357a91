"""The proof of optimality that every reported solution must pass.

It is worked out from the problem's own data, so no drift along the path can hide in it. The problem is
scaled: the largest entries of S and b are 1.
"""

from varlp.solvers.simplex.basis import Basis, find_residuals, solve
from varlp.solvers.simplex.jit import step
from varlp.solvers.simplex.loops import add_scaled, combine_rows, dot, gather, max_abs, rescale, sum_abs
from varlp.solvers.simplex.pointers import Pointer
from varlp.solvers.simplex.rows import Gram

FEASIBILITY = 1e-10  # how far a residual may pass the penalty
OPTIMALITY = 1e-8  # the relative duality gap, and how far a dual constraint may pass 1
REFINEMENTS = 2


@step
def certify(basis: Basis, gram: Gram, size: int, penalty: float, values: Pointer, lasso: bool) -> bool:
    """Whether ``values`` on the support are optimal at ``penalty``. Refines them if rounding hides it."""
    if not _primal_holds(basis, gram, size, penalty, values):
        return False
    objective = sum_abs(values, size)
    if lasso:  # with every tight residual at the penalty, only the signs remain to be checked
        return objective - dot(basis.tight_signs, values, size) <= OPTIMALITY * (1.0 + objective)
    return _dual_holds(basis, gram, size, penalty, objective)


@step
def _primal_holds(basis: Basis, gram: Gram, size: int, penalty: float, values: Pointer) -> bool:
    """No residual passes the penalty, and the tight ones stand at it."""
    for attempt in range(REFINEMENTS + 1):
        find_residuals(basis, gram, size, values, basis.wide)
        gather(basis.wide, basis.tight, size, basis.gathered)
        add_scaled(basis.gathered, -penalty, basis.tight_signs, size, basis.gathered)
        miss = sum_abs(basis.gathered, size)  # NaN, which fails every test below, if any value is
        if miss <= FEASIBILITY / 100 or attempt == REFINEMENTS:
            break
        solve(basis, size, basis.gathered, basis.column)
        add_scaled(values, 1.0, basis.column, size, values)
    return miss <= size * FEASIBILITY and max_abs(basis.wide, gram.width) <= penalty + FEASIBILITY


@step
def _dual_holds(basis: Basis, gram: Gram, size: int, penalty: float, objective: float) -> bool:
    """The multipliers y keep ``|S y| <= 1``, and ``b @ y - penalty * |y|`` meets the objective."""
    multipliers, gathered = basis.refined, basis.gathered
    rescale(basis.multipliers, 1.0, size, multipliers)
    for _ in range(REFINEMENTS + 1):
        combine_rows(gram.exact, basis.tight_rows, multipliers, size, gram.width, basis.wide)
        gather(basis.cross, basis.tight, size, gathered)
        bound = dot(gathered, multipliers, size) - penalty * sum_abs(multipliers, size)
        closed = abs(objective - bound) <= OPTIMALITY * objective + 1e-14
        if closed and max_abs(basis.wide, gram.width) <= 1.0 + OPTIMALITY:
            return True
        gather(basis.wide, basis.support, size, gathered)
        add_scaled(basis.support_signs, -1.0, gathered, size, gathered)
        combine_rows(basis.inverse, basis.inverse_rows, gathered, size, size, basis.column)
        add_scaled(multipliers, 1.0, basis.column, size, multipliers)
    return False
