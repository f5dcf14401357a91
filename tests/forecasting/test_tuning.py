from dataclasses import replace

import numpy as np

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, RidgeVAR, load_sample
from varlp.forecasting.curves import Tuning
from varlp.forecasting.grids import PenaltyGrid
from varlp.forecasting.spans import Plan
from varlp.forecasting.tuning import Tuner
from varlp.forecasting.walk import Walk


def two_back():
    """Each series follows its neighbour, two rows later."""
    edges = [(2, source, (source + 1) % 5, 0.6) for source in range(5)]
    return var_series(planted(5, edges, 0.1, 2), noise(np.random.default_rng(0), 300, 5)).to_numpy()


def test_a_grid_is_followed_until_the_error_turns_and_no_further():
    values, penalties = load_sample().frame.to_numpy()[-120:, :30], np.geomspace(1, 1e-4, 45)
    grids = [PenaltyGrid(LPVAR(2), penalties, first) for first in (5, 45)]
    (staged,), (whole,) = Tuner.once(Walk.over(range(100, 120), 100), values).curves(grids)
    assert 5 < len(staged.penalties) < 45
    np.testing.assert_array_equal(staged.errors, whole.errors[:, : len(staged.penalties)])
    assert Tuning([staged]).estimator == Tuning([whole]).estimator


def test_validation_finds_a_planted_lag_order():
    grids = [PenaltyGrid(LPVAR(lags), np.geomspace(1, 0.01, 12), 12) for lags in (1, 2)]
    found = Tuner.once(Walk.over(range(200, 250), 200), two_back()).curves(grids)
    assert Tuning([curve for (curve,) in found]).estimator.lags == 2


def test_each_refits_curve_holds_the_errors_of_plain_fits_on_its_own_tuning_rows():
    values, plan = two_back()[:70], Plan(window=40, tuning=10, every=10, horizon=1)
    tuner = Tuner.at_each_refit(Walk.over(range(40, 70), 40, 10), values, values, plan)
    ((_, last),) = tuner.curves([PenaltyGrid(RidgeVAR(1), np.array([1.0, 0.1]), 2)])

    def forecasts(start):
        fit = RidgeVAR(1, 0.1).fit(values[start - 40 : start])
        return fit.intercept.to_numpy() + values[start - 1 : start + 9] @ fit.coefficients[0]

    np.testing.assert_allclose(last.errors[:, 1], ((forecasts(50) - values[50:60]) ** 2).mean(axis=1))
    np.testing.assert_allclose(last.forecasts[1], forecasts(60))


def test_looking_ahead_sets_fewer_windows_up_and_changes_no_curve(monkeypatch):
    values, plan = two_back(), Plan(window=60, tuning=20, every=10, horizon=1)
    tuner = Tuner.at_each_refit(Walk.over(range(60, 250), 60, 10), values, values, plan)
    grid = PenaltyGrid(LPVAR(2), np.geomspace(0.8, 0.01, 9), first=2, step=2)
    set_up, design = [], LPVAR.design
    monkeypatch.setattr(
        LPVAR, "design", lambda *args, **options: set_up.append(1) or design(*args, **options)
    )
    (curves,) = tuner.curves([grid])
    with_looking_ahead = len(set_up)

    assert len({len(curve.penalties) for curve in curves}) > 1
    for decision, curve in zip(tuner.decisions, curves, strict=True):
        ((alone,),) = replace(tuner, decisions=[decision]).curves([grid])
        for part in ("penalties", "errors", "forecasts"):
            np.testing.assert_array_equal(getattr(curve, part), getattr(alone, part))

    set_up.clear()
    monkeypatch.setattr("varlp.forecasting.tuning._Search.look_ahead_as_far_as", lambda *_: None)
    tuner.curves([grid])
    assert with_looking_ahead < 0.8 * len(set_up)
