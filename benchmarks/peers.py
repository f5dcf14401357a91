"""Other solvers, each given one target and the whole grid. All return solutions as [penalty, predictor]."""

from typing import Any

import highspy
import numpy as np
import pyprimal
from scipy import sparse
from scipy.optimize import linprog
from sklearn.linear_model import lasso_path

from varlp.arrays import Floats


def highs_model(gram: Floats) -> Any:
    """The LP with one ranged row for each constraint, the form in which HiGHS is quickest."""
    n, matrix, model = len(gram), sparse.csc_array(np.hstack([gram, -gram])), highspy.HighsLp()
    model.num_col_, model.num_row_ = 2 * n, n
    model.col_cost_ = np.ones(2 * n)
    model.col_lower_, model.col_upper_ = np.zeros(2 * n), np.full(2 * n, np.inf)
    model.row_lower_, model.row_upper_ = np.zeros(n), np.zeros(n)
    entries = model.a_matrix_
    entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
    return model


def highs_warm_started(model: Any, cross: Floats, penalties: Floats) -> Floats:
    """Only the bounds change along the grid, so the dual simplex starts each solve from the last."""
    solver: Any = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
        solver.setOptionValue(option, value)
    solver.passModel(model)
    solutions, rows = [], np.arange(len(cross), dtype=np.int32)
    for penalty in penalties:
        solver.changeRowsBounds(len(rows), rows, cross - penalty, cross + penalty)
        solver.run()
        solutions.append(np.subtract(*np.split(np.array(solver.getSolution().col_value), 2)))
    return np.array(solutions)


def linprog_each(gram: Floats, cross: Floats, penalties: Floats) -> Floats:
    """The paper's equation 3.8, solved afresh at each penalty."""
    rows, bounds = np.block([[gram, -gram], [-gram, gram]]), np.concatenate([cross, -cross])
    results = (linprog(np.ones(len(rows)), A_ub=rows, b_ub=bounds + penalty) for penalty in penalties)
    return np.array([np.subtract(*np.split(result.x, 2)) for result in results])


def primal(predictors: Floats, target: Floats, penalties: Floats, max_it: int) -> tuple[Floats, int]:
    """pyprimal's path read off at the grid, and the pivots that it took. It works in sums, not means."""
    rows = len(predictors)
    path = pyprimal.dantzig_solver(predictors, target, max_it=max_it, lambda_threshold=rows * penalties[-1])
    corners, solutions = np.asarray(path.lambda_)[::-1] / rows, np.asarray(path.beta)[:, ::-1]
    return np.column_stack([np.interp(penalties, corners, each) for each in solutions]), int(path.iterN)


def scikit_lasso(predictors: Floats, gram: Floats, target: Floats, penalties: Floats) -> Floats:
    """Coordinate descent at its default tolerance, given the Gram matrix as our solver is."""
    sums = len(predictors) * gram
    return lasso_path(predictors, target, alphas=penalties, precompute=sums, Xy=predictors.T @ target)[1].T
