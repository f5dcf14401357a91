import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, VarlpError, impulse_responses

COEFFICIENTS = planted(3, [(1, 0, 1, 0.3), (1, 2, 0, -0.2)], 0.5)


@pytest.fixture(scope="module")
def frame():
    return var_series(COEFFICIENTS, noise(np.random.default_rng(0), 400, 3)) * [1, 10, 3]


@pytest.mark.parametrize("order", [["S00", "S01", "S02"], ["S02", "S00", "S01"]])
def test_a_generalized_response_is_the_orthogonal_one_of_the_series_placed_first(frame, order):
    theirs = VAR(frame[order].to_numpy()).fit(2)
    expected = theirs.irf(6).orth_irfs[:, :, 0] / np.sqrt(theirs.sigma_u.diagonal())
    ours = impulse_responses(LPVAR(2, 0.0).fit(frame), order[0], 6)
    np.testing.assert_allclose(ours[order], expected, atol=1e-9)


def test_cholesky_responses_are_statsmodels(frame):
    theirs = VAR(frame.to_numpy()).fit(2)
    expected = theirs.irf(6).orth_irfs[:, :, 1] / np.sqrt(theirs.sigma_u.diagonal())
    ours = impulse_responses(LPVAR(2, 0.0).fit(frame), "S01", 6, "cholesky")
    np.testing.assert_allclose(ours, expected, atol=1e-9)


def test_bands_hold_the_truth_though_the_penalty_shrinks_the_estimate():
    truth = np.array([[1, 0.4, 0.4] @ np.linalg.matrix_power(COEFFICIENTS[0], step) for step in range(1, 4)])
    held = []
    for seed in range(30):
        fit = LPVAR(1, 0.05).fit(var_series(COEFFICIENTS, noise(np.random.default_rng(seed), 200, 3)))
        found = impulse_responses(fit, "S00", 3, level=0.8, draws=19)
        assert ((found.lower <= found) & (found <= found.upper)).all(axis=None)
        held.append((found.lower[1:] <= truth) & (truth <= found.upper[1:]))
    assert np.mean(held) == pytest.approx(0.8, abs=0.1)


def test_mistakes_are_named(frame):
    fit = LPVAR(2, 0.1).fit(frame.head(15))
    with pytest.raises(VarlpError, match="no series 'JPM' here; choose one of S00, S01, S02"):
        impulse_responses(fit, "JPM")
    with pytest.raises(VarlpError, match="need 18 rows, but the fit has 13"):
        impulse_responses(fit, "S00", level=0.9)
    with pytest.raises(VarlpError, match="level is 90"):
        impulse_responses(fit, "S00", level=90)
