import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso, Ridge
from statsmodels.tsa.api import VAR

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, LassoVAR, RidgeVAR, VarlpError, load_sample
from varlp.solvers.reference import dantzig_by_highs

ALL = [LPVAR, LassoVAR, RidgeVAR]


@pytest.fixture(scope="module")
def frame():
    coefficients = planted(4, [(1, 0, 1, 0.5), (2, 2, 3, -0.4)], lags=2)
    return var_series(coefficients, noise(np.random.default_rng(0), 250, 4)) * [1, 20, 0.1, 5] + [
        3,
        100,
        0,
        -7,
    ]


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("toward", ["zero", "random-walk"])
def test_no_penalty_matches_statsmodels(frame, estimator, toward):
    fit, theirs = estimator(2, 0.0, toward=toward).fit(frame), VAR(frame.to_numpy()).fit(2)
    np.testing.assert_allclose(fit.coefficients, theirs.coefs.transpose(0, 2, 1), atol=1e-8)
    np.testing.assert_allclose(fit.intercept, theirs.intercept, atol=1e-7)
    np.testing.assert_allclose(fit.residuals, theirs.resid, atol=1e-7)
    np.testing.assert_allclose(fit.forecast(5), theirs.forecast(frame.to_numpy()[-2:], 5), atol=1e-7)
    assert fit.spectral_radius == pytest.approx(1 / np.abs(theirs.roots).min())
    assert list(fit.forecast(5).columns) == list(frame.columns)


def test_the_paper_convention_solves_equation_3_1_to_the_letter(frame):
    values = frame.to_numpy()[:30]
    stacked = np.array([np.r_[values[t + 1], values[t]] for t in range(29)])
    gram = sum(np.outer(row, row) for row in stacked) / 29
    cross = sum(np.outer(stacked[t], stacked[t + 1]) for t in range(28))[:, :4] / 28
    fit = LPVAR(2, 0.5, "paper").fit(values)
    for target in range(4):
        expected = dantzig_by_highs(gram / gram.max(), cross[:, target] / gram.max(), 0.5 / gram.max())
        np.testing.assert_allclose(fit.coefficients[:, :, target].ravel(), expected, atol=1e-6)
    assert fit.coefficients.any()
    assert not fit.intercept.any()
    shrunk = LPVAR(2, 0.5, "paper", toward="random-walk").fit(values).coefficients.reshape(8, 4)
    assert np.abs(gram @ shrunk - cross).max() == pytest.approx(0.5)


def test_under_the_paper_convention_baselines_are_least_squares_on_the_aligned_rows(frame):
    past, present = frame.to_numpy()[:-1], frame.to_numpy()[1:]
    lasso = Lasso(0.3, fit_intercept=False, tol=1e-14, max_iter=10**6).fit(past, present)
    ridge = Ridge(0.3 * len(past), fit_intercept=False).fit(past, present)
    np.testing.assert_allclose(LassoVAR(1, 0.3, "paper").fit(frame).coefficients[0], lasso.coef_.T, atol=1e-7)
    np.testing.assert_allclose(RidgeVAR(1, 0.3, "paper").fit(frame).coefficients[0], ridge.coef_.T, atol=1e-9)


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("convention", ["standardized", "paper"])
@pytest.mark.parametrize("toward", ["zero", "random-walk"])
def test_a_fit_equals_what_validation_used_even_with_more_predictors_than_rows(estimator, convention, toward):
    window = load_sample().frame.iloc[-40:, :30]
    penalties = np.geomspace(1, 0.01, 9)
    model = estimator(2, 1.0, convention, toward=toward)
    validated = model.design(window.to_numpy()).forecast(model.solvers, penalties, window.to_numpy(), 1)
    for at in (2, 8):
        fit = estimator(2, penalties[at], convention, toward=toward).fit(window)
        np.testing.assert_allclose(fit.forecast(1).iloc[0], validated.values[at, 0], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("scale", [1e-4, 1e6])
def test_standardized_fits_do_not_depend_on_units(frame, estimator, scale):
    fit, scaled = estimator(2, 0.05).fit(frame), estimator(2, 0.05).fit(frame * scale)
    np.testing.assert_allclose(scaled.weights, fit.weights, atol=1e-10)
    np.testing.assert_allclose(scaled.forecast(3), fit.forecast(3) * scale, rtol=1e-8)


def test_a_penalty_of_one_leaves_the_mean_or_the_random_walk(frame):
    np.testing.assert_allclose(LPVAR(1, 1.0).fit(frame).forecast(1).iloc[0], frame.iloc[1:].mean())
    walk = LPVAR(1, 1.0, toward="random-walk").fit(frame)
    np.testing.assert_array_equal(walk.coefficients[0], np.eye(4))
    np.testing.assert_allclose(walk.forecast(1).iloc[0], frame.iloc[-1] + frame.diff().mean())


@pytest.mark.parametrize("estimator", ALL)
def test_constant_and_twin_series_do_no_harm(frame, estimator):
    fit = estimator(1, 0.01).fit(frame.assign(flat=0.1, zero=0.0, twin=frame["S00"]))
    np.testing.assert_allclose(fit.coefficients[0, 4:6], 0, atol=1e-12)
    np.testing.assert_allclose(fit.forecast(2)[["flat", "zero"]], [[0.1, 0.0]] * 2, atol=1e-12)
    np.testing.assert_allclose(fit.forecast(2)["twin"], fit.forecast(2)["S00"])


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "row %j"])
def test_rows_may_be_labelled_with_text(frame, spelling):
    labelled = frame.set_axis(frame.index.strftime(spelling))
    np.testing.assert_array_equal(LPVAR().fit(labelled).weights, LPVAR().fit(frame).weights)


def test_a_fit_keeps_its_own_copy_of_the_data(frame):
    values = frame.to_numpy().copy()
    fit = LPVAR().fit(values)
    values[:] = 0
    np.testing.assert_allclose(fit.forecast(1), LPVAR().fit(frame).forecast(1))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda frame: LPVAR(penalty=-1), "penalty is -1"),
        (lambda frame: LPVAR(penalty=float("nan")), "finite"),
        (lambda frame: LPVAR(lags=0), "lags is 0"),
        (lambda frame: LPVAR(lags=1.5), "whole number"),
        (lambda frame: LPVAR(convention="raw"), "standardized, paper"),
        (lambda frame: LPVAR(10).fit(frame[:10]), "at least 12 rows"),
        (lambda frame: LPVAR().fit(frame[["S00"]]), "at least 2"),
        (lambda frame: LPVAR().fit(frame["S00"]), "at least 2"),
        (lambda frame: LPVAR().fit(frame.diff()), "S00 is nan in row 2015-01-05"),
        (lambda frame: LPVAR().fit(frame.assign(S02=np.inf)), "S02 is inf"),
        (lambda frame: LPVAR().fit(frame[::-1]), "oldest first"),
        (lambda frame: LPVAR().fit(frame.set_axis(frame.index.astype(str))[::-1]), "oldest first"),
        (lambda frame: LPVAR().fit(frame.set_axis(frame.index.date)[::-1]), "oldest first"),
        (lambda frame: LPVAR().fit([[1, 2], [3], [4, 5]]), "give a table"),
        (lambda frame: LPVAR().fit(frame).forecast(10**13), "limit"),
        (lambda frame: LPVAR().fit(frame.reset_index()), "not numbers"),
        (lambda frame: LPVAR().fit(pd.concat([frame, frame], axis=1)), "Two columns are named S00"),
        (lambda frame: LPVAR().fit(load_sample()), "prices.frame"),
        (lambda frame: LPVAR(3).fit(np.ones((9, 2000))), "limit of 5,000"),
        (lambda frame: LPVAR().fit(frame).forecast(0), "steps is 0"),
    ],
)
def test_bad_input_names_its_cause(frame, attempt, message):
    with pytest.raises(VarlpError, match=message):
        attempt(frame)
