import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from testbed.processes import labelled
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.comparison import Comparison, bandwidth, diebold_mariano, standard_error


def echoing(seed, count, echo):
    return lfilter([1], [1, -echo], np.random.default_rng(seed).normal(size=count + 50))[50:]


@pytest.mark.parametrize(("echo", "horizon"), [(0.0, 1), (0.7, 1), (0.0, 10)])
def test_the_standard_error_is_newey_and_wests(echo, horizon):
    differences = 0.2 + echoing(0, 300, echo)
    lags = bandwidth(differences - differences.mean(), horizon) - 1
    options = {"maxlags": lags, "use_correction": False}
    theirs = sm.OLS(differences, np.ones(300)).fit(cov_type="HAC", cov_kwds=options)
    kernel = (1 - np.abs(np.subtract.outer(range(300), range(300))) / (lags + 1)).clip(min=0)
    unbiased = theirs.bse[0] / np.sqrt(np.trace(kernel @ (np.eye(300) - 1 / 300)) / 300)
    assert standard_error(differences, horizon)[0] == pytest.approx(unbiased)
    assert lags >= max(5, horizon - 1, 12 * echo)


@pytest.mark.parametrize(("count", "echo", "most"), [(60, 0.0, 0.07), (60, 0.5, 0.11), (500, 0.7, 0.09)])
def test_equal_forecasts_are_seldom_told_apart(count, echo, most):
    """A paired t-test would reject a quarter of the time at an echo of 0.5, and 40% of it at 0.7."""
    p_values = [diebold_mariano(9 + echoing(seed, count, echo), np.full(count, 9)) for seed in range(400)]
    assert 0.02 < np.mean(np.array(p_values) < 0.05) < most


def test_forecasts_that_differ_by_rounding_are_the_same():
    losses = np.random.default_rng(0).gamma(2, size=25)
    assert diebold_mariano(losses, losses * (1 + 1e-15)) == 1


def test_a_difference_needs_a_p_value_below_five_percent_and_the_margin_says_the_same():
    actual, wobble = labelled(np.zeros((200, 1))), echoing(1, 200, 0.0)[:, None]
    shifts = np.linspace(0, 0.3, 31)
    forecasts = {f"{shift}": actual + 9 + shift + wobble - wobble.mean() for shift in shifts}
    comparison = Comparison(actual, forecasts | {"no_change": actual + 9})
    scores = comparison.against().iloc[:-1]
    assert scores["p_value"].between(0.05, 0.1).any()
    assert scores["p_value"].between(0.025, 0.05).any()
    assert list(scores["verdict"] == "worse") == list(scores["p_value"] < 0.05)
    assert list(scores["excess"] > comparison.margins("no_change")[:-1]) == list(scores["p_value"] < 0.05)


def test_verdicts_follow_the_test():
    random = np.random.default_rng(0)
    actual = labelled(np.zeros((400, 4)))
    spreads = {"lp": 0.5, "lasso": 1.0, "ridge": 2.0} | dict.fromkeys(BASELINES, 1.0)
    comparison = Comparison(
        actual, {name: actual + random.normal(0, sd, (400, 4)) for name, sd in spreads.items()}
    )
    assert list(comparison.against()["verdict"][:3]) == ["better", "within noise", "worse"]
    np.testing.assert_allclose(comparison.by_stock().mean()[:3], [0.5, 1.0, 2.0], rtol=0.15)
