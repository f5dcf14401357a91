import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, VarlpError, connectedness
from varlp.networks.spillovers.connectedness import Connectedness


@pytest.fixture(scope="module")
def frame():
    coefficients = planted(3, [(1, 0, 1, 0.5), (2, 2, 0, -0.3)], lags=2)
    return var_series(coefficients, noise(np.random.default_rng(0), 400, 3)) * [1, 10, 3]


@pytest.mark.parametrize("order", [["S00", "S01", "S02"], ["S02", "S00", "S01"]])
def test_cholesky_shares_are_statsmodels_in_the_order_of_the_columns(frame, order):
    expected = VAR(frame[order].to_numpy()).fit(2).fevd(7).decomp[:, -1].T
    shares = connectedness(LPVAR(2, 0.0).fit(frame[order]), 7, "cholesky").shares
    np.testing.assert_allclose(shares.loc[order, order], 100 * expected, atol=1e-8)


def test_generalized_shares_follow_from_statsmodels_responses(frame):
    theirs = VAR(frame.to_numpy()).fit(2)
    squares = ((theirs.ma_rep(9) @ theirs.sigma_u) ** 2).sum(axis=0) / theirs.sigma_u.diagonal()
    result = connectedness(LPVAR(2, 0.0).fit(frame))
    np.testing.assert_allclose(result.shares, 100 * squares.T / squares.sum(axis=1), atol=1e-8)
    table = result.by_stock()
    np.testing.assert_allclose(result.pairwise.sum(axis=1)[table.index], table["net"])
    assert result.pairwise.loc["S00", "S01"] > 10
    assert result.total == pytest.approx(table["to"].mean())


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


@pytest.mark.filterwarnings("ignore:A horizon")
@pytest.mark.parametrize("shocks", ["generalized", "cholesky"])
@pytest.mark.parametrize("horizon", [9, 10, 100])
def test_bands_add_up_to_the_whole(frame, shocks, horizon):
    whole = connectedness(LPVAR(2, 0.05).fit(frame), horizon, shocks)
    bands = whole.by_band([5, 22])
    assert list(bands) == ["2 to 5", "5 to 22", "over 22"]
    np.testing.assert_allclose(sum(band.shares for band in bands.values()), whole.shares, atol=1e-10)
    assert sum(band.total for band in bands.values()) == pytest.approx(whole.total)


@pytest.mark.parametrize("own", [0.7, -0.5])
def test_a_band_holds_its_share_of_an_autoregressions_spectrum(own):
    """An AR(1) has 2/π atan((1 + a) / (1 - a) tan(ω / 2)) of its variance below ω = 2π / period."""
    pair = var_series(planted(2, [], own), noise(np.random.default_rng(0), 3000, 2, correlation=0.0))
    fit = LPVAR(1, 0.1).fit(pair)
    a = fit.coefficients[0, 0, 0]
    slow = connectedness(fit, 1001).by_band([8])["over 8"].shares["S00"].sum()
    assert slow == pytest.approx(200 / np.pi * np.arctan((1 + a) / (1 - a) * np.tan(np.pi / 8)), abs=0.2)


@pytest.mark.filterwarnings("ignore:A horizon")
@pytest.mark.parametrize(
    ("horizon", "periods"),
    [(4, [5, 22]), (10, [22, 66]), (10, [250]), (1, [3]), (10, [10, 40, 600]), (10, [8, 9])],
)
def test_a_band_that_the_horizon_cannot_resolve_names_the_horizon_from_which_on_it_can(
    frame, horizon, periods
):
    fit = LPVAR(2, 0.0).fit(frame)
    with pytest.raises(VarlpError, match="too short") as refusal:
        connectedness(fit, horizon).by_band(periods)
    enough = int(str(refusal.value).split("use a horizon of ")[1].split()[0])
    for longer in range(enough, enough + 10):
        assert len(connectedness(fit, longer).by_band(periods)) == len(periods) + 1
    with pytest.raises(VarlpError, match=f"horizon of {enough} or more"):
        connectedness(fit, enough - 1).by_band(periods)


def test_bands_longer_than_the_horizon_come_with_a_warning(frame):
    fit = LPVAR(2, 0.0).fit(frame)
    with pytest.warns(UserWarning, match=r"as long as 22 rows.*horizon=100"):
        connectedness(fit).by_band([5, 22])
    with warnings.catch_warnings(action="error"):
        connectedness(fit, 100).by_band([5, 22])


@pytest.mark.parametrize("shocks", ["generalized", "cholesky"])
@pytest.mark.parametrize("still", [0.1, np.arange(350) / 7], ids=["constant", "trend"])
def test_a_series_with_no_shocks_is_named_and_changes_no_figure(frame, shocks, still):
    fit = LPVAR(2, 0.0).fit(frame.assign(still=still)[["S00", "still", "S01", "S02"]])
    with pytest.warns(UserWarning, match="Left out of connectedness.*: still"):
        found = connectedness(fit, 30, shocks)
    expected = connectedness(LPVAR(2, 0.0).fit(frame), 30, shocks)
    assert found.left_out == ("still",)
    tolerance = 1e-7 if np.isscalar(still) else 0.5  # a trend is one more regressor
    np.testing.assert_allclose(found.shares, expected.shares, atol=tolerance)
    np.testing.assert_allclose(sum(band.shares for band in found.by_band([5]).values()), found.shares)


@pytest.mark.parametrize("periods", [[], [22, 5], [2], [np.nan], "5", None])
def test_periods_must_ascend_from_two(frame, periods):
    with pytest.raises(VarlpError, match="ascending"):
        connectedness(LPVAR().fit(frame)).by_band(periods)


@pytest.mark.parametrize(
    ("own", "rows", "series", "estimator"),
    [
        (0.0, 100, 50, LPVAR(1, 0.5)),
        (0.9, 150, 30, LPVAR(2, 0.1)),
        (0.5, 200, 10, LPVAR(4, 0.0)),
        (1.0, 100, 50, LPVAR(1, 0.02)),
    ],
)
def test_chance_is_the_total_of_series_that_are_truly_unrelated(own, rows, series, estimator):
    random = np.random.default_rng(0)

    def measure(correlation, **options):
        shocks = noise(random, rows + 50, series, correlation=correlation)
        return connectedness(estimator.fit(var_series(planted(series, [], own), shocks)), **options)

    truth = np.mean([measure(0.0).total for _ in range(30)])
    related = [measure(0.5, chance=True, levels=own == 1, seed=seed) for seed in range(2)]
    assert np.mean([each.chance for each in related]) == pytest.approx(truth, abs=1.5)
    assert min(each.total for each in related) > truth + 25


def test_sectors_count_only_what_crosses_their_borders():
    shares = pd.DataFrame([[50, 30, 20], [40, 60, 10], [10, 10, 70]], list("abc"), list("abc"), dtype=float)
    by_sector = Connectedness(shares).by_sector({"a": "Banks", "b": "Banks"})
    assert by_sector.T.to_dict("list") == {"Banks": [30, 20, 10], "Other": [20, 30, -10]}


def test_more_stocks_than_rows_and_a_constant_one():
    fit = LPVAR(1, 0.3).fit(labelled(noise(np.random.default_rng(0), 20, 40)).assign(flat=0.1))
    with pytest.warns(UserWarning, match="flat"):
        result = connectedness(fit, chance=True)
    np.testing.assert_allclose(result.shares.sum(), 100)
    assert "flat" not in result.shares
    assert 0 < result.chance < result.total
    with pytest.raises(VarlpError, match=r'41 series have 19 rows.*shocks="generalized"'):
        connectedness(fit, shocks="cholesky")


def test_what_has_no_answer_is_refused(frame):
    with pytest.raises(VarlpError, match="follow exactly from others"):
        connectedness(LPVAR(1, 2.0).fit(frame.assign(twin=2 * frame["S00"])), shocks="cholesky")
    with pytest.raises(VarlpError, match="fits its 5 rows exactly"):
        connectedness(LPVAR(2, 0.0).fit(frame.head(7)))
    with pytest.raises(VarlpError, match="Every series but S00 is constant"):
        connectedness(LPVAR().fit(frame.assign(S01=1.0, S02=2.0)))
    explosive = var_series(planted(2, [], 1.2), noise(np.random.default_rng(0), 40, 2), 0)
    with pytest.raises(VarlpError, match="without bound"):
        connectedness(LPVAR(1, 0.0).fit(explosive), 5000)
    with pytest.raises(VarlpError, match="DataFrame is not a fit"):
        connectedness(frame)
