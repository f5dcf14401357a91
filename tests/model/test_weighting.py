import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, LassoVAR, RidgeVAR, VarlpError
from varlp.model.weighting import volatility_weights
from varlp.networks.granger.null_models import SignFlipNull
from varlp.solvers.reference import dantzig_by_highs

MEMORY = (1, 4)


@pytest.fixture(scope="module")
def frame():
    shocks = noise(np.random.default_rng(0), 250, 5, "garch")
    shocks[150:160] *= 4
    return var_series(planted(5, [(1, 0, 1, 0.4)], 0.2), shocks) * [1, 2, 0.5, 3, 1] + [3, 100, 0, -7, 1]


@pytest.fixture(scope="module")
def weights(frame):
    """By the date of the row that is forecast, from pandas alone."""
    variance = (((frame - frame.mean()) / frame.std(ddof=0)) ** 2).mean(axis=1).ewm(halflife=5).mean()
    return 1 / variance.clip(lower=variance.median() / 5).shift()


def regression(frame, target, given):
    """The target, its unpenalised terms, and the lags that may be edges, from the first complete row."""
    histories = {"nothing": [], "own": [frame[target]], "market": [frame[target], frame.mean(axis=1)]}[given]
    terms = [each.rolling(length).mean().shift() for each in histories for length in MEMORY]
    sources = frame if given == "nothing" else frame.drop(columns=target)
    lagged = pd.concat([sources.shift(1), sources.shift(2)], axis=1)
    rows = slice(2 if given == "nothing" else 4, None)
    return frame[target][rows], np.column_stack([np.ones(len(frame)), *terms])[rows], lagged.to_numpy()[rows]


@pytest.mark.parametrize("estimator", [LPVAR, LassoVAR, RidgeVAR])
@pytest.mark.parametrize("given", ["nothing", "own"])
def test_no_penalty_is_weighted_least_squares(frame, weights, estimator, given):
    fit = estimator(2, 0.0, given=given, memory=MEMORY, weighting="volatility").fit(frame)
    for target in frame:
        outcome, *columns = regression(frame, target, given)
        theirs = sm.WLS(outcome, np.hstack(columns), weights[outcome.index]).fit()
        np.testing.assert_allclose(fit.residuals[target], theirs.resid, atol=1e-8)
    assert not np.allclose(fit.weights, estimator(2, 0.0, given=given, memory=MEMORY).fit(frame).weights)


@pytest.mark.parametrize("given", ["nothing", "own", "market"])
def test_the_lp_solves_the_weighted_problem_as_highs_does(frame, weights, given):
    fit = LPVAR(2, 0.05, given=given, memory=MEMORY, weighting="volatility").fit(frame)
    for at, target in enumerate(frame):
        outcome, terms, lagged = regression(frame, target, given)
        columns = (outcome.to_numpy(), *lagged.T)
        left = np.column_stack(
            [sm.WLS(each, terms, weights[outcome.index].values).fit().wresid for each in columns]
        )
        left /= np.sqrt((left**2).mean(axis=0))
        moments = left[:, 1:].T @ left / len(left)
        ours = fit.weights[:, :, at] if given == "nothing" else np.delete(fit.weights[:, :, at], at, 1)
        np.testing.assert_allclose(
            ours.ravel(), dantzig_by_highs(moments[:, 1:], moments[:, 0], 0.05), atol=1e-7
        )
    assert fit.weights[0, 0, 1] > 0


def test_the_markets_pooled_slopes_are_weighted_too(frame, weights):
    fit = LPVAR(2, 1.0, given="market", memory=MEMORY, weighting="volatility").fit(frame)
    outcomes, terms, _ = zip(*(regression(frame, target, "market") for target in frame), strict=True)
    intercepts = np.repeat(np.eye(5), len(terms[0]), axis=0)
    outcome = pd.concat(outcomes)
    pooled = sm.WLS(
        outcome.values, np.hstack([intercepts, np.vstack(terms)[:, 1:]]), weights[outcome.index].values
    )
    np.testing.assert_allclose(fit.residuals.to_numpy().T.ravel(), pooled.fit().resid, atol=1e-8)


def test_the_papers_gram_matrix_takes_in_the_last_row_with_its_weight(frame):
    values = (frame - frame.mean()).to_numpy()
    weighted = values * volatility_weights(values)[:, None]
    gram, cross = weighted.T @ values / len(values), weighted[:-1].T @ values[1:] / (len(values) - 1)
    fit = LPVAR(1, 0.0, "paper", weighting="volatility").fit(values)
    np.testing.assert_allclose(fit.coefficients[0], np.linalg.solve(gram, cross), atol=1e-9)


@pytest.mark.parametrize("given", ["nothing", "market"])
def test_shifted_copies_and_forecasts_come_from_the_weighted_fit(frame, given):
    model = LPVAR(1, 0.03, given=given, weighting="volatility")
    fit = model.fit(frame)
    np.testing.assert_allclose(next(model.shifted(frame.to_numpy(), [0])).values, fit.weights, atol=1e-9)
    made = model.design(frame.to_numpy()).forecast(model.solvers, np.array([0.03]), frame.to_numpy(), 1)
    np.testing.assert_allclose(made.values[0], fit.forecast(1))


def test_the_null_copies_own_dynamics_are_fitted_with_the_same_weights(frame, weights):
    own = SignFlipNull.of(LPVAR(weighting="volatility").fit(frame), levels=False).own
    lagged = pd.concat([frame["S01"].shift(lag) for lag in range(1, 13)], axis=1)[12:]
    theirs = sm.WLS(frame["S01"][12:].values, sm.add_constant(lagged.values), weights[12:].values).fit()
    np.testing.assert_allclose([own.intercept[1], *own.coefficients[:, 1]], theirs.params)


def test_quiet_days_and_constant_series_take_no_runaway_weight():
    values = noise(np.random.default_rng(0), 300, 4)
    values[100:180] = 0
    weights = volatility_weights(np.column_stack([values, np.full(300, 0.1)]))
    assert weights.max() == pytest.approx(5 * np.median(weights), rel=0.01)
    assert np.isfinite(LPVAR(weighting="volatility").fit(labelled(np.zeros((30, 3)))).coefficients).all()


def test_price_levels_are_weighted_by_their_changes():
    shocks = noise(np.random.default_rng(0), 300, 6)
    shocks[150:160] *= 5
    assert 150 <= volatility_weights(100 + shocks.cumsum(axis=0)).argmin() < 162


def test_an_unknown_weighting_names_the_choices():
    with pytest.raises(VarlpError, match="equal, volatility"):
        LPVAR(weighting="garch")
