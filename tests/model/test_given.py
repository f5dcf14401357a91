from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.linear_model import Lasso, Ridge

from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, LassoVAR, RidgeVAR, VarlpError
from varlp.model.dynamics import companion
from varlp.model.estimators import Estimator
from varlp.solvers.reference import dantzig_by_highs

ALL, MEMORY = [LPVAR, LassoVAR, RidgeVAR], (1, 3, 8)


@pytest.fixture(scope="module")
def frame():
    coefficients = planted(6, [(1, 0, 1, 0.4), (2, 2, 3, -0.3)], 0.5, lags=2)
    values = var_series(coefficients, noise(np.random.default_rng(0), 300, 6))
    return values * [1, 2, 0.5, 3, 1, 1] + [3, 100, 0, -7, 1, 2]


def regression(frame, target, given, lags, horizon=1):
    """The target, its terms with an intercept, and the others' lags, by pandas alone."""
    histories = [frame[target], *[frame.mean(axis=1)] * (given == "market")]
    terms = pd.concat(
        [each.rolling(length).mean().shift() for each in histories for length in MEMORY], axis=1
    )
    others = pd.concat([frame.drop(columns=target).shift(lag) for lag in range(1, lags + 1)], axis=1)
    outcome, rows = (
        frame[target].rolling(horizon).mean().shift(1 - horizon),
        slice(8, len(frame) - horizon + 1),
    )
    return outcome.to_numpy()[rows], sm.add_constant(terms.to_numpy()[rows]), others.to_numpy()[rows]


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize(("convention", "toward"), [("standardized", "zero"), ("paper", "random-walk")])
def test_no_penalty_given_own_history_is_a_plain_regression(frame, estimator, convention, toward):
    fit = estimator(2, 0.0, convention, toward=toward, given="own", memory=MEMORY).fit(frame)
    extended = pd.concat([frame, frame.tail(1)], ignore_index=True)
    for at, target in enumerate(frame):
        outcome, *columns = regression(extended, target, "own", 2)
        rows = np.hstack(columns)
        theirs = sm.OLS(outcome[:-1], rows[:-1]).fit()
        np.testing.assert_allclose(fit.residuals[target], theirs.resid, atol=1e-8)
        np.testing.assert_allclose(
            np.delete(fit.coefficients[:2, :, at], at, 1).ravel(), theirs.params[4:], atol=1e-8
        )
        assert fit.forecast(1).loc[1, target] == pytest.approx(rows[-1] @ theirs.params)
    assert fit.coefficients.shape == (8, 6, 6)


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("given", ["own", "market"])
def test_edges_solve_the_projected_problem(frame, estimator, given):
    fit = estimator(2, 0.05, given=given, memory=MEMORY).fit(frame)
    for at, target in enumerate(frame):
        outcome, terms, others = regression(frame, target, given, 2)
        left = np.column_stack([sm.OLS(column, terms).fit().resid for column in (outcome, *others.T)])
        left /= left.std(axis=0)
        y, z = left[:, 0], left[:, 1:]
        expected = {
            LPVAR: dantzig_by_highs(z.T @ z / len(z), z.T @ y / len(z), 0.05),
            LassoVAR: Lasso(0.05, fit_intercept=False, tol=1e-14, max_iter=10**5).fit(z, y).coef_,
            RidgeVAR: Ridge(0.05 * len(z), fit_intercept=False).fit(z, y).coef_,
        }[estimator]
        np.testing.assert_allclose(np.delete(fit.weights[:, :, at], at, 1).ravel(), expected, atol=1e-7)
        assert not fit.weights[:, at, at].any()
    assert fit.weights[0, 0, 1] > 0.1
    assert fit.fallbacks == 0


@pytest.mark.parametrize("penalty", [1.0, 0.05, 0.0])
def test_the_market_has_one_set_of_slopes_and_an_intercept_for_each(frame, penalty):
    fit = LPVAR(2, penalty, given="market", memory=MEMORY).fit(frame)
    outcomes, blocks = [], []
    for at, target in enumerate(frame):
        outcome, terms, others = regression(frame, target, "market", 2)
        sizes = [sm.OLS(column, terms).fit().resid.std() for column in (outcome, *others.T)]
        slopes = np.delete(fit.weights[:, :, at], at, 1).ravel() * sizes[0] / sizes[1:]
        outcomes.append(outcome - others @ slopes)
        blocks.append(np.hstack([np.tile(np.eye(6)[at], (len(terms), 1)), terms[:, 1:]]))
    pooled = sm.OLS(np.concatenate(outcomes), np.vstack(blocks)).fit()
    np.testing.assert_allclose(fit.residuals.to_numpy().T.ravel(), pooled.resid, atol=1e-7)


def test_a_horizon_regresses_the_mean_of_the_next_rows(frame):
    model = LPVAR(given="own", memory=MEMORY)
    values = frame.to_numpy()
    made = model.design(values[:200], horizon=5).forecast(model.solvers, np.zeros(1), values[:203], 4)
    outcome, *columns = regression(frame, "S01", "own", 1, horizon=5)
    rows = np.hstack(columns)
    theirs = sm.OLS(outcome[:188], rows[:188]).fit()  # the last of these ends with row 199
    np.testing.assert_allclose(made.values[0, :, 1], rows[192:196] @ theirs.params)


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("given", ["nothing", "own", "market"])
def test_rolling_forecasts_are_those_of_the_fitted_var(frame, estimator, given):
    model = estimator(2, 0.04, given=given, memory=(2, 5), toward="random-walk")
    fit = model.fit(frame[:60])
    values = frame.to_numpy()
    made = model.design(values[:60]).forecast(model.solvers, np.array([np.inf, 0.04]), values[:64], 5)
    np.testing.assert_allclose(made.values[1, -1], replace(fit, frame=frame[:64]).forecast(1).iloc[0])
    np.testing.assert_allclose(made.values[0, 0], fit.truncated(1e9).forecast(1).iloc[0])


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("given", ["nothing", "own", "market"])
def test_the_fast_solves_equal_those_of_a_method_that_knows_only_one_regression(estimator, given):
    class Plain(estimator):
        _solve_each = Estimator._solve_each

    wide = noise(np.random.default_rng(3), 30, 20).cumsum(axis=0)  # more predictors than rows
    fast, slow = (each(2, 0.1, given=given, memory=(1, 4)) for each in (estimator, Plain))
    np.testing.assert_allclose(fast.fit(wide).weights, slow.fit(wide).weights, atol=1e-8)
    np.testing.assert_allclose(*(next(each.shifted(wide, [9])).values for each in (fast, slow)), atol=1e-8)


@pytest.mark.parametrize("given", ["nothing", "own"])
def test_a_shift_moves_the_sources_alone(frame, given):
    model = LPVAR(2, 0.0, given=given, memory=MEMORY)
    still, turned = (path.values.reshape(2, 6, 6) for path in model.shifted(frame.to_numpy(), [0, 100]))
    np.testing.assert_allclose(still, model.fit(frame).weights, atol=1e-9)
    assert abs(turned[0, 0, 1]) < 0.15 < still[0, 0, 1]
    assert given == "own" or turned[0].diagonal().min() > 0.3


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("given", ["own", "market"])
def test_constant_twin_and_paired_series_do_no_harm(frame, estimator, given):
    model = estimator(1, 0.01, given=given, memory=MEMORY)
    fit = model.fit(frame.assign(flat=0.1, zero=0.0, twin=frame["S00"]))
    assert not fit.weights[0, 6:8].any()
    assert fit.weights[0, 8, 0] == fit.weights[0, 0, 8] == 0
    assert np.abs(fit.forecast(3) - fit.frame.mean()).max().max() < 10
    assert model.fit(frame[["S00", "S01"]]).weights.any() == (given == "own")  # the market spans a pair


def test_the_radius_of_a_long_model_is_that_of_its_companion_matrix():
    values = labelled(noise(np.random.default_rng(0), 200, 24).cumsum(axis=0))
    fit = LPVAR(1, 0.1, given="market", memory=(1, 5, 22)).fit(values)
    assert fit.spectral_radius == pytest.approx(np.abs(np.linalg.eigvals(companion(fit.coefficients))).max())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": "sector"}, "nothing, own, market"),
        ({"memory": ()}, "empty"),
        ({"memory": (1, 0)}, "memory is 0"),
        ({"memory": "1,5"}, "whole number"),
        ({"given": "own", "memory": (1, 250)}, "at least 255 rows, or a shorter memory"),
    ],
)
def test_bad_terms_name_their_cause(frame, options, message):
    with pytest.raises(VarlpError, match=message):
        LPVAR(**options).fit(frame)
