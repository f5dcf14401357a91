import numpy as np
import pytest

from varlp import LPVAR
from varlp.forecasting.curves import Curve, Tuning, next_lag_order


def curve(lags, means):
    """Errors over four rows, whose means have a standard error of 0.577."""
    errors = np.array(means) + np.array([[1.0], [-1.0], [1.0], [-1.0]])
    return Curve(LPVAR(lags), np.array([1.0, 0.5, 0.2, 0.1]), errors, 0)


@pytest.mark.parametrize(("rule", "penalty"), [("least-error", 0.2), ("one-se", 0.5)])
def test_the_rules_pick_their_penalties(rule, penalty):
    tuning = Tuning([curve(1, [9, 8, 7, 8]), curve(2, [5.6, 5.5, 5, 6])], rule)
    assert (tuning.estimator, tuning.grid_end) == (LPVAR(2, penalty), None)


def test_a_choice_on_the_edge_of_the_grid_says_so_and_ties_go_to_the_simpler_model():
    assert Tuning([curve(1, [5, 4, 3, 2])]).grid_end == "smallest"
    tuning = Tuning([curve(1, [2, 2, 3, 4]), curve(2, [2, 2, 2, 4])])
    assert (tuning.estimator, tuning.grid_end) == (LPVAR(1, 1.0), "largest")


@pytest.mark.parametrize(
    ("errors", "tried"),
    [
        ([5, 6, 7, 8, 9, 9], [1, 2, 3, 6]),
        ([5, 6, 7, 8, 3, 4], [1, 2, 3, 4, 5, 6]),
        ([5, 6, 4, 3, 4, 5], [1, 2, 3, 4, 5, 6]),
    ],
)
def test_lag_orders_are_skipped_only_if_the_largest_shows_nothing(errors, tried):
    found = {}
    while lags := next_lag_order(found, range(1, 7)):
        found[lags] = errors[lags - 1]
    assert sorted(found) == tried
