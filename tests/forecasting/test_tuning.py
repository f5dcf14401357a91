import numpy as np
import pytest

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, load_sample
from varlp.forecasting.grids import Grid
from varlp.forecasting.tuning import Curve, choose, lag_curves, validation_curve


def curve(lags, means):
    """Errors over four rows, whose means have a standard error of 0.577."""
    errors = np.array(means) + np.array([[1.0], [-1.0], [1.0], [-1.0]])
    return Curve(LPVAR(lags), np.array([1.0, 0.5, 0.2, 0.1]), errors, 0)


@pytest.mark.parametrize(("rule", "penalty"), [("least-error", 0.2), ("one-se", 0.5)])
def test_the_rules_pick_their_penalties(rule, penalty):
    tuning = choose([curve(1, [9, 8, 7, 8]), curve(2, [5.6, 5.5, 5, 6])], rule)
    assert (tuning.estimator, tuning.grid_end) == (LPVAR(2, penalty), None)


def test_a_choice_on_the_edge_of_the_grid_says_so_and_ties_go_to_the_simpler_model():
    assert choose([curve(1, [5, 4, 3, 2])]).grid_end == "smallest"
    tuning = choose([curve(1, [2, 2, 3, 4]), curve(2, [2, 2, 2, 4])])
    assert (tuning.estimator, tuning.grid_end) == (LPVAR(1, 1.0), "largest")


def test_a_grid_is_followed_until_the_error_turns_and_no_further():
    values, penalties = load_sample().frame.to_numpy()[-120:, :30], np.geomspace(1, 1e-4, 45)
    staged, whole = (
        validation_curve(LPVAR(2), Grid(penalties, first), values, range(100, 120), 100) for first in (5, 45)
    )
    assert 5 < len(staged.penalties) < 45
    np.testing.assert_array_equal(staged.errors, whole.errors[:, : len(staged.penalties)])
    assert choose([staged]).estimator == choose([whole]).estimator


def test_validation_finds_a_planted_lag_order():
    edges = [(2, source, (source + 1) % 5, 0.6) for source in range(5)]
    values = var_series(planted(5, edges, 0.1, 2), noise(np.random.default_rng(0), 300, 5)).to_numpy()
    grid = Grid(np.geomspace(1, 0.01, 12), 12)
    curves = [validation_curve(LPVAR(lags), grid, values, range(200, 250), 200) for lags in (1, 2)]
    assert choose(curves).estimator.lags == 2


@pytest.mark.parametrize(
    ("errors", "tried"),
    [
        ([5, 6, 7, 8, 9, 9], [1, 2, 3, 6]),
        ([5, 6, 7, 8, 3, 4], [1, 2, 3, 4, 5, 6]),
        ([5, 6, 4, 3, 4, 5], [1, 2, 3, 4, 5, 6]),
    ],
)
def test_lag_orders_are_skipped_only_if_the_largest_shows_nothing(errors, tried):
    curves = lag_curves(lambda lags: curve(lags, [errors[lags - 1]] * 4), range(1, 7))
    assert [each.estimator.lags for each in curves] == tried
