"""Correlations and tails, against scikit-learn, SciPy and the recursion written out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import ledoit_wolf_shrinkage

from testbed.processes import noise
from varlp.risk.correlations import (
    long_run_correlations,
    news_weights,
    next_correlations,
    portfolio_variances,
)
from varlp.risk.market import market_history
from varlp.risk.tails import breaches_p_value, loss_quantile, mean_loss_beyond


@pytest.mark.parametrize(("rows", "stocks"), [(300, 5), (40, 60)])
def test_the_long_run_matrix_is_shrunk_by_ledoit_and_wolf_toward_the_average(rows, stocks):
    shocks = noise(np.random.default_rng(0), rows, stocks, "t")
    scaled = shocks / np.sqrt((shocks**2).mean(axis=0))
    sample, pairs = scaled.T @ scaled / rows, np.triu_indices(stocks, 1)
    intensity = ledoit_wolf_shrinkage(scaled, assume_centered=True)
    expected = (1 - intensity) * sample[pairs] + intensity * sample[pairs].mean()
    assert 0.005 < intensity < 0.5
    np.testing.assert_allclose(long_run_correlations(shocks)[pairs], expected)


def test_a_late_listing_keeps_its_correlation_and_pairs_that_never_met_get_the_average():
    shocks = noise(np.random.default_rng(0), 1000, 8, correlation=0.6)
    shocks[:800, 0] = shocks[700:, 1] = np.nan
    made = long_run_correlations(shocks)
    assert made[0, 2:] == pytest.approx(np.corrcoef(shocks[800:].T)[0, 2:], abs=0.02)
    assert made[0, 1] == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("seed", range(10))
def test_any_pattern_of_gaps_and_twins_gives_a_positive_definite_matrix(seed):
    random = np.random.default_rng(seed)
    shocks = noise(random, 60, random.integers(2, 90), correlation=random.random())
    shocks[:, 1] = shocks[:, 0]
    shocks[random.random(shocks.shape) < random.random(shocks.shape[1])] = np.nan
    made = next_correlations(shocks)
    np.testing.assert_allclose(made.diagonal(), 1)
    assert (made == made.T).all()
    assert np.linalg.eigvalsh(made).min() > 1e-5


def test_the_closed_forms_are_those_of_the_recursion():
    random = np.random.default_rng(0)
    shocks, exposures = noise(random, 120, 4), random.normal(size=(1, 4))
    long_run = moving = long_run_correlations(shocks)
    for shock in shocks:
        moving = 0.015 * long_run + 0.005 * np.outer(shock, shock) + 0.98 * moving
    expected = moving / np.sqrt(np.outer(moving.diagonal(), moving.diagonal()))
    np.testing.assert_allclose(next_correlations(shocks), expected)
    weights = news_weights(np.arange(120)[None, ::-1])
    variance = portfolio_variances(exposures, shocks, weights, long_run)
    np.testing.assert_allclose(variance, (exposures @ expected @ exposures.T)[0])


@pytest.mark.parametrize("level", [0.9, 0.99, 0.999])
def test_the_tails_are_those_of_a_t_with_unit_variance(level):
    law = stats.t(5, scale=1 / stats.t(5).std())
    assert loss_quantile(level) == pytest.approx(law.ppf(level))
    assert mean_loss_beyond(level) == pytest.approx(law.expect(lb=law.ppf(level), conditional=True))


@pytest.mark.parametrize("hits", [0, 3, 5, 12, 500])
def test_one_series_breaches_get_the_exact_binomial_test(hits):
    breached = np.append(np.arange(500) < hits, np.nan)[:, None]
    assert breaches_p_value(breached, 0.01) == pytest.approx(stats.binomtest(hits, 500, 0.01).pvalue)


def test_stocks_that_breach_together_are_not_counted_as_independent():
    random = np.random.default_rng(0)
    draws = [noise(random, 1000, 20) for _ in range(100)]

    def rejected(chance):
        return np.mean(
            [breaches_p_value(1.0 * (each < stats.norm.ppf(chance)), 0.01) < 0.05 for each in draws]
        )

    assert rejected(0.01) <= 0.1
    assert rejected(0.02) > 0.9


def test_the_markets_history_is_that_of_pandas_among_the_stocks_that_are_there(edited):
    def list_late(table):
        table.iloc[:300, 0] = np.nan

    prices = edited(list_late)
    history, returns = market_history(prices), np.log(prices.frame).diff()
    for date in returns.index[[66, 330, -1]]:
        pairs = returns[:date].tail(66).dropna(axis=1).corr().to_numpy()
        volatility = np.sqrt(252 * (returns[:date].tail(22).mean(axis=1) ** 2).mean())
        expected = [volatility, pairs[np.triu_indices(len(pairs), 1)].mean()]
        np.testing.assert_allclose(history.loc[date], expected)
    assert pd.isna(market_history(prices.frame[["S01"]])["correlation"]).all()
