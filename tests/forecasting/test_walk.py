from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from varlp.forecasting.spans import Plan
from varlp.forecasting.walk import Walk
from varlp.parallel import Workers

DATES = pd.bdate_range("2024-01-01", "2024-01-31")


def dated(rows):
    return f"{DATES[rows[0]]:%d} to {DATES[rows[-1]]:%d}"


def test_each_fit_learns_from_the_days_just_before_those_that_it_forecasts():
    walk = Walk.over(range(10, 23), window=10, every=5)
    assert [(dated(refit.window), dated(refit.rows)) for refit in walk.refits] == [
        ("01 to 12", "15 to 19"),
        ("08 to 19", "22 to 26"),
        ("15 to 26", "29 to 31"),
    ]
    assert dated(walk.rows) == "15 to 31"


def test_an_extra_refit_does_not_move_the_regular_ones():
    walk = Walk.over(range(10, 23), window=10, every=5, also_at=[3, 17, 40])
    assert [dated(refit.rows) for refit in walk.refits] == ["15 to 19", "22 to 23", "24 to 26", "29 to 31"]


@pytest.mark.parametrize(("horizon", "known"), [(1, "17 to 19"), (3, "15 to 17")])
def test_only_complete_outcomes_are_known_at_a_refit(horizon, known):
    refit = Walk.over(range(10, 20), window=10, every=5, horizon=horizon).refits[1]
    assert dated(refit.rows) == "22 to 26"
    assert dated(refit.latest_known(3)) == known


def test_scoring_starts_at_the_first_refit_with_enough_known_outcomes():
    assert [DATES[Plan(10, 4, 5, horizon).first_scored].day for horizon in (1, 2, 3)] == [22, 22, 29]


def test_a_model_with_features_of_its_own_is_walked_and_may_forecast_past_the_last_row():
    features = np.random.default_rng(0).normal(size=(40, 3, 2))  # [row, stock, (outcome, signal)]
    features[1:, :, 0] = 2 * features[:-1, :, 1]

    def pooled_slope(refit, seen):
        window = seen[: len(refit.window)]
        slope = np.polyfit(window[:-1, :, 1].ravel(), window[1:, :, 0].ravel(), 1)[0]
        return slope * seen[len(refit.window) - 1 :, :, 1]

    forecasts = np.vstack(list(Walk.over(range(20, 41), 20, 8).run(pooled_slope, features)))
    np.testing.assert_allclose(forecasts, 2 * features[19:, :, 1])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 9), st.integers(1, 7), st.integers(1, 30), st.integers(1, 6))
def test_every_row_is_forecast_once_and_from_earlier_rows_alone(window, every, count, batch):
    class Batched(Workers):
        def batch_size(self, count, item_bytes):
            return batch

    rows = range(window + 2, window + 2 + count)
    walk = Walk.over(rows, window, every)
    seen = list(walk.run(lambda refit, seen: list(seen), np.arange(rows.stop), Batched(1)))
    assert seen == [list(range(each.rows.start - window, each.rows[-1])) for each in walk.refits]
    assert all(one.rows.stop == other.rows.start for one, other in pairwise(walk.refits))
    assert walk.rows == rows
