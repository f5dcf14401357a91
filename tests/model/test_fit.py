from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.api import VAR, AutoReg

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, load_sample
from varlp.model.autoregression import Autoregression
from varlp.model.dynamics import forecast_variances


def series(rows):
    coefficients = planted(3, [(1, 0, 1, 0.5), (2, 2, 0, -0.3)], lags=2)
    return var_series(coefficients, noise(np.random.default_rng(1), rows, 3))


def test_the_symmetric_estimate_keeps_the_smaller_of_each_pair_and_one_of_a_tie():
    weights = np.array([[[0.5, 0.3, 0.2], [-0.1, 0.4, 0.0], [-0.2, 0.6, 0.7]]])
    fit = replace(LPVAR().fit(series(100)), weights=weights).symmetric()
    np.testing.assert_array_equal(fit.weights[0], [[0.5, -0.1, 0.2], [-0.1, 0.4, 0.0], [0.2, 0.0, 0.7]])


def test_truncation_keeps_weights_at_the_threshold_and_recentres_the_residuals():
    fit = LPVAR(2, 0.0).fit(series(300) + 50)
    threshold = np.sort(np.abs(fit.weights), axis=None)[-5]
    truncated = fit.truncated(threshold)
    assert np.count_nonzero(truncated.coefficients) == 5
    np.testing.assert_allclose(truncated.residuals.mean(), 0, atol=1e-10)


def test_a_refit_repeats_the_adjustments():
    fit = LPVAR(2, 0.0).fit(series(300)).symmetric().truncated(0.05)
    np.testing.assert_array_equal(fit.refit(fit.frame).weights, fit.weights)


def test_the_noise_covariance_approaches_the_truth():
    fit = LPVAR(2, 0.0).fit(series(20_000))
    np.testing.assert_allclose(fit.noise_covariance(), 0.4 + 0.6 * np.eye(3), atol=0.04)


def test_a_thresholded_covariance_loses_its_weak_correlations():
    empty = LPVAR(1, 1.0).fit(series(500))
    np.testing.assert_allclose(empty.noise_covariance(), empty.frame.cov(ddof=0))
    np.testing.assert_allclose(empty.noise_covariance(0.9), np.diag(empty.frame.var(ddof=0)))


def test_an_indefinite_noise_covariance_warns():
    with pytest.warns(UserWarning, match="negative eigenvalues of 50"):
        LPVAR().fit(load_sample().frame.iloc[-100:, :50]).noise_covariance()


def test_the_spectral_norm_and_radius_of_a_known_matrix():
    fit = replace(LPVAR(convention="paper").fit(series(100)), weights=planted(3, [(1, 0, 1, 2.0)], own=0.0))
    assert (fit.spectral_norm, fit.spectral_radius) == (2.0, 0.0)


def test_forecast_variances_match_statsmodels():
    frame = series(300)
    fit, theirs = LPVAR(2, 0.0).fit(frame), VAR(frame.to_numpy()).fit(2)
    expected = theirs.forecast_cov(6).diagonal(axis1=1, axis2=2) * theirs.df_resid / theirs.nobs
    np.testing.assert_allclose(forecast_variances(fit.coefficients, fit.residuals.to_numpy(), 6), expected)


def test_own_autoregressions_match_statsmodels():
    values = series(200).to_numpy() + 10
    ours = Autoregression.fit(values, 2)
    for column in range(3):
        theirs = AutoReg(values[:, column], 2).fit()
        np.testing.assert_allclose(ours.extend(values, np.zeros((3, 3)))[:, column], theirs.forecast(3))
    np.testing.assert_allclose(ours.extend(values[:2], ours.residuals), values[2:])
