from dataclasses import replace

import numpy as np
import pytest

from testbed.processes import noise, planted, random_prices, var_series
from varlp import LPVAR, Prices, RidgeVAR, Settings, VarlpError
from varlp.analysis.panel import build_panel
from varlp.forecasting.intervals import outlook


@pytest.mark.parametrize("estimator", [LPVAR(1, 0.15), RidgeVAR(1, 0.01)])
def test_intervals_cover_what_they_claim_even_when_the_model_overfits(estimator):
    coefficients = planted(50, [(1, source, source + 1, 0.3) for source in range(49)], 0.4)
    frames = (var_series(coefficients, noise(np.random.default_rng(seed), 260, 50)) for seed in range(6))
    records = [outlook(build_panel(Prices(frame), Settings()), estimator, 5).record for frame in frames]
    assert (sum(records) / 6)["coverage"].between(0.87, 0.93).all()


def test_paths_are_in_the_datas_units_and_widen():
    prices = random_prices()
    result = outlook(build_panel(prices, Settings()), LPVAR(), 10)
    np.testing.assert_allclose(result.forecast, LPVAR().fit(prices.frame[-100:]).forecast(10))
    np.testing.assert_allclose(result.no_change, prices.frame.iloc[-1])
    assert ((result.upper - result.lower).iloc[-1] > (result.upper - result.lower).iloc[0]).all()
    five_days = np.linalg.norm(prices.frame.diff(5)[-56:], axis=1).mean()
    assert result.record.loc[5, "no_change"] == pytest.approx(five_days)
    row = result.table().set_index(["stock", "step"]).loc["S02", 3]
    assert (row["lower"], row["no_change"]) == (result.lower.loc[3, "S02"], result.no_change["S02"])


def test_coverage_is_measured_on_rows_that_did_not_set_the_width():
    prices = random_prices()
    frame = prices.frame.copy()
    frame.iloc[-10:] *= np.random.default_rng(0).uniform(0.5, 2, (10, 6))
    panel = build_panel(replace(prices, frame=frame), Settings(test=10))
    assert outlook(panel, LPVAR(), 1).record.loc[1, "coverage"] < 0.6


def test_the_test_rows_outcomes_set_no_width():
    prices, settings = random_prices(), Settings(window=20, validation=10, test=40)
    frame = prices.frame.copy()
    frame.iloc[-40:-20] *= np.random.default_rng(0).uniform(0.5, 2, (20, 6))  # before the last window
    calm, wild = (outlook(build_panel(each, settings), LPVAR(), 3) for each in (prices, Prices(frame)))
    np.testing.assert_allclose(wild.upper - wild.lower, calm.upper - calm.lower)


def test_too_long_a_path_is_refused():
    with pytest.raises(VarlpError, match="support 15 steps"):
        outlook(build_panel(random_prices(), Settings()), LPVAR(), 16)
