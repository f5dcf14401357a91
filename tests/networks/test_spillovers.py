import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, Prices, Settings
from varlp.analysis.panel import build_panel
from varlp.networks.history import connectedness_through_time, network_on
from varlp.networks.spillovers import Connectedness, chance_total, connectedness, impulse_responses


@pytest.fixture(scope="module")
def frame():
    coefficients = planted(3, [(1, 0, 1, 0.5), (2, 2, 0, -0.3)], lags=2)
    return var_series(coefficients, noise(np.random.default_rng(0), 400, 3)) * [1, 10, 3]


@pytest.mark.parametrize("order", [["S00", "S01", "S02"], ["S02", "S00", "S01"]])
def test_a_generalised_response_is_the_orthogonal_one_of_the_series_placed_first(frame, order):
    theirs = VAR(frame[order].to_numpy()).fit(2)
    expected = theirs.irf(6).orth_irfs[:, :, 0] / np.sqrt(theirs.sigma_u.diagonal())
    np.testing.assert_allclose(
        impulse_responses(LPVAR(2, 0.0).fit(frame), order[0], 6)[order], expected, atol=1e-9
    )


def test_connectedness_of_a_pair_in_closed_form():
    """With y[t] = b x[t-1] + noise and unit noises correlated at r, two steps give x a share of y of
    (r^2 + b^2) / (1 + r^2 + b^2 + b^2 r^2), and y a share of x of r^2 / (1 + r^2)."""
    b, r = 0.8, 0.4
    pair = var_series(
        planted(2, [(1, 0, 1, b)], 0.0), noise(np.random.default_rng(0), 60_000, 2, correlation=r)
    )
    result = connectedness(LPVAR(1, 0.0).fit(pair), 2)
    to_y, to_x = 100 * (r**2 + b**2) / ((1 + r**2) * (1 + b**2)), 100 * r**2 / (1 + r**2)
    np.testing.assert_allclose(result.by_stock().loc["S00"], [to_y, to_x, to_y - to_x], atol=0.7)
    assert result.total == pytest.approx((to_y + to_x) / 2, abs=0.5)


@pytest.mark.parametrize(("levels", "penalty"), [(False, 0.5), (True, 0.02)])
def test_chance_connectedness_is_that_of_unrelated_series(levels, penalty):
    def fit(correlation):
        shocks = noise(np.random.default_rng(0), 100, 50, correlation=correlation)
        return LPVAR(1, penalty).fit(labelled(shocks.cumsum(axis=0) if levels else shocks))

    assert chance_total(fit(0.5), 10, levels) == pytest.approx(connectedness(fit(0.0)).total, abs=5)
    assert connectedness(fit(0.5)).total > 80


def test_sectors_count_only_what_crosses_their_borders():
    shares = pd.DataFrame([[50, 30, 20], [40, 60, 10], [10, 10, 70]], list("abc"), list("abc"), dtype=float)
    by_sector = Connectedness(shares).by_sector({"a": "Banks", "b": "Banks", "c": "Oil"})
    assert by_sector.to_numpy().tolist() == [[15, 10, 5], [20, 30, -10]]


def test_more_stocks_than_rows_and_a_constant_one():
    wide = labelled(noise(np.random.default_rng(0), 20, 40)).assign(flat=1.0)
    shares = connectedness(LPVAR(1, 0.3).fit(wide)).shares
    np.testing.assert_allclose(shares.sum(), 100)
    assert shares.loc["flat", "flat"] == 100


def test_a_spell_of_common_shocks_stands_out_through_time_despite_a_late_listing():
    random = np.random.default_rng(0)
    shocks = np.vstack([noise(random, 200, 6, correlation=c) for c in (0.05, 0.8, 0.05)])
    closes = labelled(100 * np.exp(0.01 * shocks.cumsum(axis=0)))
    closes.iloc[:150, 0] = np.nan
    panel = build_panel(Prices.from_frame(closes), Settings(series="returns", window=100))
    history = connectedness_through_time(panel.frame, 100, LPVAR(1, 0.2), 10)
    assert history.index[-1] == closes.index[-1]
    assert closes.index[280] < history["total"].idxmax() < closes.index[420]
    assert history["total"].max() > 3 * history["total"].iloc[-1]
    assert list(history["stocks"].iloc[[0, -1]]) == [5, 6]
    assert "S00" not in network_on(panel.frame, 100, LPVAR(1, 0.2), history.index[0], False, 0).nodes
