"""Hedges, on returns whose best hedge is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from testbed.processes import labelled, noise
from varlp import Prices, VarlpError, forecast_risk
from varlp.data.holdings import Holdings
from varlp.risk.hedge import hedge_slopes


def priced(returns):
    return Prices(100 * np.exp(returns.cumsum()))


@pytest.fixture(scope="module")
def returns():
    """S00 is 0.8 of S01, less 0.5 of S02, and a little of its own."""
    random = np.random.default_rng(0)
    returns = labelled(0.01 * noise(random, 500, 25))
    returns["S00"] = 0.8 * returns["S01"] - 0.5 * returns["S02"] + 0.002 * random.normal(size=500)
    return returns


@pytest.fixture(scope="module")
def planted(returns):
    return forecast_risk(priced(returns))


def test_the_true_hedge_is_found_and_its_positions_are_those_of_least_squares(returns, planted):
    hedge = planted.portfolio({"S00": 1}).hedge(2)
    assert hedge.weights.to_dict() == pytest.approx({"S01": -0.8, "S02": 0.5}, abs=0.03)
    rows = returns.iloc[1:]
    design = np.column_stack([rows.iloc[:, 1:].mean(axis=1), rows["S01"], rows["S02"], np.ones(499)])
    np.testing.assert_allclose([hedge.market, *hedge.weights], -np.linalg.lstsq(design, rows["S00"])[0][:3])
    assert hedge.variance_left == pytest.approx(0.002**2 / rows["S00"].var(), rel=0.3)
    assert hedge.market_only > 0.85
    assert hedge.p_value < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_stocks_are_the_first_to_enter_the_lp_as_highs_solves_it(seed):
    random = np.random.default_rng(seed)
    window = noise(random, 200, 10)
    window[:, 0] += window[:, 2:] @ random.permutation(0.6 ** np.arange(8))
    terms = np.column_stack([np.ones(200), window[:, 1]])
    left = np.delete(window - terms @ np.linalg.lstsq(terms, window)[0], 1, axis=1)
    matrix = np.corrcoef(left.T)
    gram, cross = np.hstack([matrix[1:, 1:], -matrix[1:, 1:]]), matrix[1:, 0]
    for penalty in np.abs(cross).max() * np.geomspace(0.99, 0.01, 120):
        parts = linprog(np.ones(16), np.vstack([gram, -gram]), np.append(penalty + cross, penalty - cross)).x
        if len(entered := np.flatnonzero(parts[:8] + parts[8:] > 1e-9)) >= 3:
            break
    assert np.flatnonzero(hedge_slopes(window, 3)[1:]).tolist() == entered.tolist()


def test_stocks_that_are_no_use_gain_nothing_out_of_sample(planted):
    hedge = planted.portfolio({"S10": 1}).hedge(10)
    assert len(hedge.weights) == 10
    assert hedge.variance_left > hedge.market_only
    alone = planted.portfolio({"S10": 1}).hedge(0)
    assert (alone.variance_left, alone.market) == pytest.approx((hedge.market_only, hedge.market_alone))


def test_no_day_shapes_the_hedge_that_is_held_on_it(returns, planted):
    before = planted.portfolio({"S00": 1}).hedge().returns
    date = before.index[60]  # the first day of the second hedge
    changed = returns.copy()
    changed.loc[date:, "S00"] += 0.05 * np.sign(changed.loc[date:, "S09"])
    after = forecast_risk(priced(changed)).portfolio({"S00": 1}).hedge().returns
    offsets = [each["hedged"] - each["unhedged"] for each in (before, after)]
    np.testing.assert_allclose(offsets[0].iloc[:120], offsets[1].iloc[:120], atol=1e-12)
    assert not np.allclose(*offsets)


def test_stocks_that_are_held_delisted_new_or_seldom_traded_are_never_offered(returns):
    closes = priced(returns).frame
    closes = closes.assign(GONE=closes["S00"].iloc[:-8], NEW=closes["S00"].iloc[-60:])
    closes["THIN"] = closes["S00"].iloc[::2].reindex(closes.index).ffill()
    risk = forecast_risk(Prices(closes))
    offered = risk.portfolio({"S00": 1, "S01": 0.01}).hedge(5).weights.index
    assert len(offered) == 5
    assert not {"S00", "S01", "GONE", "NEW", "THIN"} & set(offered)
    assert risk.portfolio({"S10": 0.7, "NEW": 0.3}).hedge().missing.to_dict() == {"NEW": 0.3}
    with pytest.raises(VarlpError, match="needs 120 days"):
        risk.portfolio({"NEW": 1}).hedge()


def test_a_narrow_list_needs_a_named_fund_and_money_gives_shares(returns):
    prices = priced(returns.iloc[:, :3].assign(FUND=returns.mean(axis=1)))
    risk = forecast_risk(prices)
    book = risk.portfolio(Holdings(weights={"S00": 1.0}, value=1e6))
    with pytest.raises(VarlpError, match="there are 3; load a wider list"):
        book.hedge()
    hedge = book.hedge(market="FUND")
    weights = pd.Series({"FUND": hedge.market, **hedge.weights})
    assert list(weights.index) == ["FUND", "S01", "S02"]
    assert (hedge.shares - 1e6 * weights / prices.frame.iloc[-1]).abs().max() <= 0.5
    itself = risk.portfolio({"FUND": 1}, market="FUND").hedge()
    assert (itself.market, len(itself.weights), itself.shares) == (pytest.approx(-1), 0, None)
    for options in ({"market": "SPY"}, {"count": -1}, {"count": 21}):
        with pytest.raises(VarlpError, match=r"no series 'SPY'|count is"):
            book.hedge(**options)
