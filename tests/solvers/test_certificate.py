"""The certificate, shown every basis of a small problem. It must pass the optimal one and no other."""

from itertools import combinations, product

import numba
import numpy as np
import pytest
from sklearn.linear_model import LassoLars

from tests.solvers.test_dantzig import least_norm, moments
from varlp.solvers.simplex.certificate import certify
from varlp.solvers.simplex.gram import find_row
from varlp.solvers.simplex.kernel import lay_out, new_workspace
from varlp.solvers.simplex.pointers import address

WIDTH, PENALTY = 4, 0.15


@numba.njit
def passes(memory, shared, cross, support, tight, signs, values, multipliers, lasso):
    basis, gram = lay_out(memory, address(shared), WIDTH, 0)
    for i in range(WIDTH):
        basis.cross[i], gram.scales[i], basis.inverse[i] = cross[i], 1.0, 0.0  # so nothing can be refined
    for p in range(len(support)):
        basis.support[p], basis.support_rows[p] = support[p], find_row(gram, support[p])
        basis.tight[p], basis.tight_rows[p] = tight[p], find_row(gram, tight[p])
        basis.tight_signs[p], basis.values[p], basis.multipliers[p] = signs[p], values[p], multipliers[p]
    return certify(basis, gram, len(support), PENALTY, basis.values, lasso)


def verdicts(gram, cross, lasso, nudge=0.0):
    """For each basis, its coefficients and whether they pass. ``nudge`` moves them off the basis."""
    for size in range(WIDTH + 1):
        subsets = [np.array(each, np.intp) for each in combinations(range(WIDTH), size)]
        pairs = zip(subsets, subsets, strict=True) if lasso else product(subsets, repeat=2)
        for (support, tight), signs in product(pairs, map(np.array, product([-1.0, 1.0], repeat=size))):
            block, weights = gram[np.ix_(tight, support)], np.zeros(WIDTH)
            weights[support] = values = np.linalg.solve(block, cross[tight] - (PENALTY + nudge) * signs)
            basis = (support, tight, signs, values, np.linalg.solve(block.T, np.sign(values)))
            yield weights, passes(new_workspace(WIDTH, 0), gram, cross, *basis, lasso)


@pytest.fixture(params=range(5, 8))
def problem(request):
    """Predictors and a target, and their moments."""
    random = np.random.default_rng(request.param)
    predictors = random.normal(size=(12, WIDTH)) + random.normal(size=(12, 1))
    target = predictors @ [0.8, -0.5, 0.1, 0] + 0.3 * random.normal(size=12)
    return predictors, target, *moments(predictors, target)


def test_only_the_lps_optimum_passes(problem):
    *_, gram, cross = problem
    (weights,) = [weights for weights, passed in verdicts(gram, cross, False) if passed]
    assert np.abs(gram @ weights - cross).max() <= PENALTY + 1e-12
    assert np.abs(weights).sum() == pytest.approx(least_norm(gram, cross, PENALTY))
    assert weights.any()


def test_only_the_lassos_optimum_passes(problem):
    predictors, target, gram, cross = problem
    (weights,) = [weights for weights, passed in verdicts(gram, cross, True) if passed]
    np.testing.assert_allclose(weights, LassoLars(PENALTY, fit_intercept=False).fit(predictors, target).coef_)
    assert weights.any()


@pytest.mark.parametrize("lasso", [False, True])
@pytest.mark.parametrize("nudge", [-1e-8, 1e-8])
def test_the_optimum_of_a_slightly_different_penalty_fails(problem, lasso, nudge):
    assert not any(passed for _, passed in verdicts(*problem[2:], lasso, nudge))
