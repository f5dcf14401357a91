"""Per-target corrections of the Gram matrix, against other solvers on predictors projected in full."""

import numpy as np
import pytest
from sklearn.linear_model import LassoLars

from tests.solvers.test_dantzig import least_norm
from varlp.parallel import Workers
from varlp.solvers.paths import Adjustment, sparse_path

PENALTIES = np.array([0.05, 0.3, 0.01])


def given_terms(rows, columns, rank, targets=4):
    """Target j is given predictor j and some other terms. Returns the problem, and each target's own data."""
    random = np.random.default_rng(rows + columns)
    predictors = random.normal(size=(rows, columns)) + random.normal(size=(rows, 1))
    predictors *= random.uniform(0.1, 30, columns)
    factors, scales, own = [], [], []
    for j in range(targets):
        others = predictors[:, -1:] / 10 + random.normal(size=(rows, rank - 1))
        terms = np.linalg.qr(np.column_stack([predictors[:, j], others]))[0]
        left = predictors - terms @ (terms.T @ predictors)
        scale = np.divide(
            1, np.sqrt((left**2).mean(axis=0)), np.zeros(columns), where=np.arange(columns) != j
        )
        target = (left * scale)[:, 4:8] @ random.normal(size=4) / 3 + random.normal(size=rows)
        factors.append(terms.T @ predictors / np.sqrt(rows))
        scales.append(scale)
        own.append((left * scale, target))
    cross = np.column_stack([z.T @ y / rows for z, y in own])
    return predictors.T @ predictors / rows, cross, Adjustment(np.array(factors), np.array(scales)), own


SHAPES = [(200, 10, 1), (300, 37, 4), (40, 70, 10)]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_lp_matches_highs(shape):
    gram, cross, adjust, own = given_terms(*shape)
    path = sparse_path(gram, cross, PENALTIES, adjust=adjust)
    assert path.fallbacks == 0
    for j, (z, _) in enumerate(own):
        explicit = z.T @ z / len(z)
        for penalty, v in zip(PENALTIES, path.values[:, :, j], strict=True):
            assert np.abs(explicit @ v - cross[:, j]).max() <= penalty + 1e-9
            assert np.abs(v).sum() == pytest.approx(least_norm(explicit, cross[:, j], penalty), rel=1e-7)
        assert not path.values[:, j, j].any()
        assert np.count_nonzero(path.values[-1, :, j]) > 4


@pytest.mark.parametrize("shape", SHAPES)
def test_the_lasso_matches_scikit_learn(shape):
    gram, cross, adjust, own = given_terms(*shape)
    path = sparse_path(gram, cross, PENALTIES, lasso=True, adjust=adjust)
    assert path.fallbacks == 0
    for j, (z, y) in enumerate(own):
        theirs = [LassoLars(penalty, fit_intercept=False).fit(z, y).coef_ for penalty in PENALTIES]
        np.testing.assert_allclose(path.values[:, :, j], theirs, atol=1e-7)


@pytest.mark.parametrize("lasso", [False, True])
def test_the_fallback_solves_each_targets_own_problem(monkeypatch, lasso):
    gram, cross, adjust, _ = given_terms(*SHAPES[1])
    options = {"lasso": lasso, "adjust": adjust, "workers": Workers(2)}
    expected = sparse_path(gram, cross, PENALTIES, **options)
    monkeypatch.setattr("varlp.solvers.paths._load_kernel", lambda: None)
    path = sparse_path(gram, cross, PENALTIES, **options)
    assert path.fallbacks == 4
    np.testing.assert_allclose(path.values, expected.values, atol=1e-6)
    assert not any(path.values[:, j, j].any() for j in range(4))


def test_a_target_with_every_predictor_shut_out_has_no_weights():
    adjust = Adjustment(np.zeros((2, 1, 3)), np.array([[0.0, 0, 0], [2, 0, 1]]))
    path = sparse_path(np.eye(3), np.ones((3, 2)), np.array([0.2]), adjust=adjust)
    np.testing.assert_allclose(path.values[0].T, [[0, 0, 0], [0.2, 0, 0.8]], atol=1e-14)


def test_an_adjustment_of_the_wrong_shape_never_reaches_the_kernel():
    with pytest.raises(ValueError, match="do not fit 3 predictors and 2 targets"):
        sparse_path(
            np.eye(3), np.ones((3, 2)), PENALTIES, adjust=Adjustment(np.ones((2, 1, 2)), np.ones((2, 3)))
        )
