import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from testbed.processes import random_prices
from varlp import VarlpError, load_sample
from varlp.studies.replay import across_end_dates, replay


def test_rows_arrive_one_lag_order_at_a_time(replay_steps):
    assert [len(step.table()) for step in replay_steps] == [6, 12]


def forecast_by_highs(window, penalty):
    """Equations 3.1 and 3.5 at lag 1, with each coefficient split into its positive and negative parts."""
    gram, cross = window.T @ window / len(window), window[:-1].T @ window[1:] / (len(window) - 1)
    rows, forecast = np.hstack([gram, -gram]), []
    for target in cross.T:
        near = LinearConstraint(rows, target - penalty, target + penalty)
        positive, negative = np.split(
            milp(np.ones(rows.shape[1]), constraints=near, options={"presolve": False}).x, 2
        )
        forecast.append(window[-1] @ (positive - negative))
    return forecast


def test_section_5_3_solved_by_highs_gives_the_same_errors(replay_steps):
    closes = load_sample(raw=True).frame
    kept = closes[closes.std().nlargest(50).index]
    centred = (kept - kept.mean()).to_numpy()
    penalty = replay_steps[0].best("paper", "lp").penalty

    def error(day):  # counted from 1, as in the paper
        return np.linalg.norm(forecast_by_highs(centred[day - 101 : day - 1], penalty) - centred[day - 1])

    errors = [error(day) for day in range(1248, 1258)]
    row = replay_steps[0].table().query("convention == 'paper' and method == 'lp'").iloc[0]
    final = replay_steps[0].final_day.query("convention == 'paper' and method == 'lp'").iloc[0]
    assert (row["mean"], row["sd"]) == pytest.approx((np.mean(errors), np.std(errors, ddof=1)))
    assert final["error"] == pytest.approx(error(1258))


def test_the_figures_in_the_docs_have_not_moved(replay_steps):
    """Regression values: they are this code's own results."""
    lp = replay_steps[-1].table().query("method == 'lp'").set_index(["convention", "lags"])["mean"]
    np.testing.assert_allclose(lp["standardized"], [10.34, 10.78], atol=0.005)
    np.testing.assert_allclose(lp["paper"], [27.81, 29.50], atol=0.005)
    assert replay_steps[-1].no_change == pytest.approx(
        {"mean": 10.017, "sd": 3.44, "final_day": 7.408}, abs=0.005
    )


def test_end_dates_span_the_history():
    prices = random_prices()
    errors = across_end_dates(prices, "standardized", count=3)
    assert list(errors.index) == list(prices.frame.index[[110, 204, 299]])
    (last,) = replay(prices, ["standardized"], 1)
    assert list(errors.iloc[-1]) == [*last.table()["mean"], last.no_change["mean"]]


def test_too_short_a_history_is_refused():
    with pytest.raises(VarlpError, match="needs 111 rows"):
        next(replay(random_prices(rows=110)))
