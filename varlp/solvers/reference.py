"""The LP and the lasso at one penalty, by SciPy. Slow, but independent of the simplex, so it is the fallback.

Both functions take a problem scaled so that the largest entry of ``gram`` is 1.
"""

import numpy as np

from varlp.arrays import Floats
from varlp.errors import VarlpError

_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_INFEASIBLE = 2


def dantzig_by_highs(gram: Floats, cross: Floats, penalty: float) -> Floats:
    """Minimise ``|v|_1`` subject to ``|gram @ v - cross|_inf <= penalty``, as equation 3.8 of the paper."""
    from scipy.optimize import linprog

    scale = np.abs(cross).max() or 1.0
    rows = np.block([[gram, -gram], [-gram, gram]])
    bounds = (penalty + np.concatenate([cross, -cross])) / scale
    for options in (_TIGHT, {**_TIGHT, "presolve": False}, {}):
        result = linprog(np.ones(len(rows)), A_ub=rows, b_ub=bounds, method="highs", options=options)
        if result.success:
            positive, negative = np.split(result.x, 2)
            return scale * (positive - negative)
    cause = "No coefficients meet the constraints" if result.status == _INFEASIBLE else "The solver failed"
    raise VarlpError(f"{cause} at so small a penalty, because the Gram matrix is singular; use a larger one.")


def lasso_by_nnls(gram: Floats, cross: Floats, penalty: float) -> Floats:
    """Minimise ``v @ gram @ v / 2 - cross @ v + penalty * |v|_1``.

    The dual is the shortest vector in a polytope, which is a non-negative least-squares problem.
    """
    from scipy.optimize import nnls

    scale = np.abs(cross).max() or 1.0
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    root = (eigenvectors * np.sqrt(eigenvalues.clip(0))).T
    bounds = (np.concatenate([cross, -cross]) - penalty) / scale
    system = np.vstack([np.hstack([root, -root]), bounds])
    weights, _ = nnls(system, np.eye(len(system))[-1], maxiter=100 * len(bounds))
    positive, negative = np.split(weights / (1 - bounds @ weights), 2)
    return scale * (positive - negative)
