import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from testbed.processes import labelled, noise, planted, var_series
from varlp import LPVAR, LassoVAR, RidgeVAR, VarlpError, connectedness, rolling_connectedness


@pytest.fixture(scope="module")
def frame():
    coefficients = planted(3, [(1, 0, 1, 0.5), (2, 2, 0, -0.3)], lags=2)
    return var_series(coefficients, noise(np.random.default_rng(0), 150, 3)) * [1e-4, 10, 3] + [0, 1e5, 1]


def test_every_window_is_statsmodels(frame):
    path = rolling_connectedness(LPVAR(2, 0.0), frame, window=80, horizon=6, shocks="cholesky")
    assert list(path.total.index) == list(frame.index[79:])
    scaled = (frame - frame.mean()) / frame.std()
    for date in path.total.index:
        shares = 100 * VAR(scaled.loc[:date].to_numpy()[-80:]).fit(2).fevd(6).decomp[:, -1]
        assert path.total[date] == pytest.approx(100 - shares.diagonal().mean(), abs=1e-7)
        np.testing.assert_allclose(path.net.loc[date], shares.sum(axis=0) - 100, atol=1e-7)


@pytest.mark.filterwarnings("ignore:Left out")
@pytest.mark.parametrize(
    "estimator",
    [
        LPVAR(2, 0.0),
        LPVAR(2, 0.1),
        LPVAR(1, 0.0, weighting="volatility"),
        LassoVAR(1, 0.0, toward="random-walk"),
        RidgeVAR(1, 0.0, "paper"),
        LPVAR(1, 0.0, given="own", memory=(1, 5)),
        LPVAR(1, 0.1, given="market", memory=(1, 5)),
    ],
    ids=repr,
)
def test_each_window_is_the_estimators_own_fit_despite_gaps_and_a_halt(frame, estimator):
    damaged = frame.copy()
    damaged.iloc[:12, 0], damaged.iloc[20:65, 2] = np.nan, 0.1
    path = rolling_connectedness(estimator, damaged, window=40, every=7)
    assert list(path.total.index) == list(frame.index[43::7])
    for date in path.total.index:
        alone = connectedness(estimator.fit(damaged.loc[:date].tail(40).dropna(axis=1)))
        assert path.total[date] == pytest.approx(alone.total, abs=1e-6)
        np.testing.assert_allclose(
            path.net.loc[date], alone.by_stock()["net"].reindex(frame.columns), atol=1e-6
        )


def test_a_spell_of_common_shocks_stands_out_from_chance_despite_a_late_listing():
    random = np.random.default_rng(0)
    returns = labelled(np.vstack([noise(random, 200, 6, correlation=c) for c in (0.0, 0.8, 0.0)]))
    returns.iloc[:150, 0] = np.nan
    path = rolling_connectedness(LPVAR(1, 0.2), returns, 100, every=10, chance=True)
    assert returns.index[280] < path.total.idxmax() < returns.index[420]
    assert path.total.max() > 10 * path.chance.max()
    assert path.total.iloc[-5:].mean() == pytest.approx(path.chance.iloc[-1], abs=2)
    assert list(path.net.count(axis=1).iloc[[0, -1]]) == [5, 6]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: {"window": 101}, "longer than the 100 rows"),
        (lambda frame: {"window": 3}, "too short"),
        (lambda frame: {"window": 8}, "exactly"),
        (lambda frame: {"every": 0}, "every is 0"),
        (lambda frame: {"shocks": "orthogonal"}, "generalized, cholesky"),
        (lambda frame: {"estimator": LPVAR().fit(frame)}, "not yet fitted"),
        (lambda frame: {"frame": frame[::-1]}, "do not ascend"),
        (lambda frame: {"frame": frame.assign(name="x")}, "not numbers"),
        (lambda frame: {"frame": frame.assign(S01=np.inf)}, "inf"),
        (lambda frame: {"frame": frame[::3].reindex(frame.index)}, "complete for two series"),
    ],
)
def test_mistakes_are_named(frame, change, message):
    with pytest.raises(VarlpError, match=message):
        rolling_connectedness(**{"estimator": LPVAR(2, 0.0), "frame": frame, "window": 50} | change(frame))


def test_a_closed_market_costs_only_its_own_windows(frame):
    closed = frame.copy()
    closed.iloc[30:60] = closed.iloc[30]
    path = rolling_connectedness(LPVAR(1, 0.1), closed, window=20, every=10)
    assert list(path.total.index) == list(frame.index[[19, 29, 39, 69, 79, 89, 99]])


def test_a_pegged_series_is_nan_in_those_windows_and_the_total_is_that_of_the_rest(frame):
    pegged = frame.copy()
    pegged.iloc[:50, 1] = 7.0
    path = rolling_connectedness(LPVAR(1, 0.0), pegged, window=40, every=10)
    rest = rolling_connectedness(LPVAR(1, 0.0), frame[["S00", "S02"]], window=40, every=10)
    assert list(path.net["S01"].isna()) == [True, True] + [False] * 5
    np.testing.assert_allclose(path.total[:2], rest.total[:2])


def test_the_last_window_has_the_same_chance_as_its_fit_alone(frame):
    path = rolling_connectedness(LPVAR(1, 0.1), frame, window=60, every=20, chance=True, seed=3)
    assert (
        path.chance.iloc[-1] == connectedness(LPVAR(1, 0.1).fit(frame.tail(60)), chance=True, seed=3).chance
    )
