"""The lasso against scikit-learn, and ridge against its closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Lasso, LassoLars

from varlp.solvers.paths import sparse_path
from varlp.solvers.ridge import ridge_path


def lasso(predictors, targets, penalties, **options):
    rows = len(predictors)
    gram, cross = predictors.T @ predictors / rows, predictors.T @ targets / rows
    return sparse_path(gram, cross, np.array(penalties), lasso=True, **options).values


@pytest.mark.parametrize("lags", [1, 3, 9])
def test_lasso_matches_scikit_learn_on_real_windows(real_window, lags):
    predictors, targets = real_window(lags)
    penalties = [0.3, 0.02, 0.003]
    for penalty, ours in zip(penalties, lasso(predictors, targets[:, :3], penalties), strict=True):
        theirs = LassoLars(penalty, fit_intercept=False, max_iter=5000).fit(predictors, targets[:, :3]).coef_
        np.testing.assert_allclose(ours, theirs.T, atol=1e-7)
        assert np.count_nonzero(ours) >= 3


@settings(max_examples=60, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), rows=st.integers(3, 30), columns=st.integers(2, 35), twins=st.booleans())
def test_lasso_fitted_values_match_coordinate_descent(seed, rows, columns, twins):
    random = np.random.default_rng(seed)
    predictors, target = random.normal(size=(rows, columns)), random.normal(size=(rows, 1))
    if twins:
        predictors[:, 1] = predictors[:, 0]
    theirs = Lasso(0.05, fit_intercept=False, tol=1e-13, max_iter=10**6).fit(predictors, target).coef_
    ours = lasso(predictors, target, [0.05])[0, :, 0]
    np.testing.assert_allclose(predictors @ ours, predictors @ theirs, atol=1e-6)
    assert np.abs(ours).sum() == pytest.approx(np.abs(theirs).sum(), abs=1e-6)


@pytest.mark.parametrize("lags", [1, 3])
def test_ridge_matches_its_closed_form(real_window, lags):
    predictors, targets = real_window(lags)
    rows, columns = predictors.shape
    penalties = np.array([10.0, 1e-3, 0.1])
    for penalty, ours in zip(penalties, ridge_path(predictors, targets, penalties), strict=True):
        normal = predictors.T @ predictors + rows * penalty * np.eye(columns)
        np.testing.assert_allclose(ours, np.linalg.solve(normal, predictors.T @ targets), atol=1e-9)


def test_ridge_at_zero_is_the_shortest_least_squares_solution(real_window):
    predictors, targets = real_window(3)
    ours = ridge_path(predictors, targets, np.zeros(1))[0]
    np.testing.assert_allclose(ours, np.linalg.pinv(predictors, rcond=1e-10) @ targets, atol=1e-8)


@pytest.mark.parametrize("rows", [-1, slice(-3, None)])
@pytest.mark.parametrize(("lags", "penalties"), [(2, [0.01, 0.5]), (1, [0.01])])
def test_a_probe_reads_the_same_solutions(real_window, rows, lags, penalties):
    predictors, targets = real_window(lags)
    probe, penalties = predictors[rows], np.array(penalties)
    for solve in (lasso, ridge_path):
        whole = solve(predictors, targets, penalties)
        np.testing.assert_allclose(
            solve(predictors, targets, penalties, probe=probe), probe @ whole, atol=1e-12
        )


@pytest.mark.parametrize("lags", [1, 3, 12])
@pytest.mark.parametrize("penalty", [1e-2, 1e-5, 1e-10])
def test_ridge_is_accurate_however_small_the_penalty(real_window, lags, penalty):
    """The same problem as least squares on more rows, which never squares the condition number."""
    predictors, targets = real_window(lags)
    rows, columns = predictors.shape
    stacked = np.vstack([predictors, np.sqrt(rows * penalty) * np.eye(columns)])
    orthogonal, triangle = np.linalg.qr(stacked)
    theirs = np.linalg.solve(triangle, orthogonal[:rows].T @ targets)
    ours = ridge_path(predictors, targets, np.array([penalty]))[0]
    assert np.abs(ours - theirs).max() < 1e-9 * np.abs(theirs).max()
