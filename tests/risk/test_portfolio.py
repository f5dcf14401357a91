"""A portfolio's figures, against the algebra; and what it says of the holdings that it cannot measure."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from varlp import VarlpError, backtest_risk, forecast_risk
from varlp.analysis.same_day import links_of

WEIGHTS = {"S00": 0.5, "S10": 0.3, "S25": -0.1}


def test_the_figures_follow_from_the_covariance(risk):
    book = risk.portfolio(WEIGHTS)
    weights = pd.Series(WEIGHTS).reindex(risk.covariance.index, fill_value=0)
    move = np.sqrt(weights @ risk.covariance @ weights)
    assert book.volatility == pytest.approx(move * np.sqrt(252 / 5))
    assert book.value_at_risk(0.99) == pytest.approx(move * stats.t.ppf(0.99, 5) * np.sqrt(0.6))
    assert book.expected_shortfall(0.99) > book.value_at_risk(0.99) > book.value_at_risk(0.95) > 0
    market = np.full(26, 1 / 26)
    assert book.beta == pytest.approx(
        weights @ risk.covariance @ market / (market @ risk.covariance @ market)
    )
    assert risk.portfolio({"S03": 0.5}, market="S03").beta == pytest.approx(0.5)
    assert book.cash == pytest.approx(0.3)


def test_a_share_is_the_elasticity_of_the_volatility_to_the_weight(risk):
    book = risk.portfolio(WEIGHTS)
    assert list(book.contributions) == ["weight", "volatility", "beta", "share", "sector", "group"]
    for stock, weight in WEIGHTS.items():
        nudged = risk.portfolio(WEIGHTS | {stock: weight * (1 + 1e-7)})
        elasticity = (nudged.volatility / book.volatility - 1) / 1e-7
        assert book.contributions["share"][stock] == pytest.approx(elasticity, rel=1e-4)
    assert book.contributions["share"]["S25"] < 0


def test_sectors_and_the_maps_groups_each_share_out_all_the_risk(prices):
    prices = replace(prices, sectors={"S00": "Energy", "S10": "Energy"})
    book = forecast_risk(prices).portfolio(WEIGHTS)
    assert book.by_sector["weight"].to_dict() == {"Energy": 0.8, "Other": -0.1}
    assert [book.by_sector["share"].sum(), book.by_group["share"].sum()] == pytest.approx([1, 1])
    assert book.contributions["group"].to_dict().items() <= links_of(prices).groups.items()


def test_cash_and_shorts_scale_the_risk_and_repeated_tickers_add_up(risk):
    whole = risk.volatility["S00"]
    for holdings, size in [
        ({"S00": 0.25}, 0.25),
        ({"S00": -2}, 2),
        (pd.Series([0.2, 0.3], ["S00"] * 2), 0.5),
    ]:
        assert risk.portfolio(holdings).volatility == pytest.approx(size * whole)
    assert "divide by 100" in str(*risk.portfolio({"S00": 60, "S01": 40}).notes)


def test_every_result_says_how_much_is_not_covered(risk, record):
    holdings = WEIGHTS | {"FUND": 0.15, "PUT": -0.05, "SOLD": 0}
    book = risk.portfolio(holdings)
    assert book.volatility == risk.portfolio(WEIGHTS).volatility
    assert book.cash == pytest.approx(0.2)
    for result in (book, book.hedge(), record.portfolio(holdings)):
        assert result.missing.to_dict() == {"FUND": 0.15, "PUT": -0.05}
        assert "20.0% not covered" in repr(result)
        assert (
            "20.0% of the whole is not covered, for lack of enough prices: FUND and PUT"
            in result._repr_html_()
        )


def test_holdings_in_several_time_zones_get_a_caution(prices):
    closes = prices.frame.iloc[:, :3].set_axis(["AAPL", "MSFT", "7203.T"], axis=1)
    risk = forecast_risk(closes)
    assert "different hours" in str(*risk.portfolio({"AAPL": 0.5, "7203.T": 0.5}).notes)
    assert not risk.portfolio({"AAPL": 0.5, "MSFT": 0.5}).notes


@pytest.mark.parametrize(
    ("holdings", "message"),
    [
        ({"S00": np.nan}, "weight of S00 is nan; give a finite number"),
        (pd.Series({"S00": 1, "X": np.inf}), "weight of X is inf"),
        ({"S00": "30%"}, "weight of S00 is '30%'"),
        ({"S00": None}, "weight of S00 is None"),
        ({"S00": 1e300}, "give a fraction"),
        ({}, "all cash"),
        ({"S00": 0}, "all cash"),
        ({"s00": 1}, r"None of the holdings .*\(s00\); load their prices, or spell them"),
        (["S00"], "are a list; give weights by ticker"),
    ],
)
def test_unusable_weights_are_refused(prices, risk, holdings, message):
    with pytest.raises(VarlpError, match=message):
        risk.portfolio(holdings)
    with pytest.raises(VarlpError, match=message):
        backtest_risk(prices, holdings)


@pytest.mark.parametrize("level", [99, 0.01, 1, np.nan, "99%"])
def test_a_level_that_is_no_confidence_is_refused(risk, level):
    with pytest.raises(VarlpError, match=r"such as 0\.99"):
        risk.portfolio(WEIGHTS).expected_shortfall(level)


def test_a_long_and_a_short_in_twins_are_flagged(prices):
    closes = prices.frame.assign(TWIN=2 * prices.frame["S00"])
    risk = forecast_risk(closes)
    (note,) = risk.portfolio({"S00": 1, "S01": 0.2, "TWIN": -1}).notes
    assert note.text.startswith("S00 and TWIN move almost as one")
    assert not risk.portfolio({"S00": 1, "S01": -1, "TWIN": 1}).notes


def test_prices_that_include_weekends_are_flagged(prices):
    closes = prices.frame.iloc[:300, :3]
    every_day = closes.set_axis(pd.date_range("2020-01-01", periods=300))
    (note,) = forecast_risk(every_day).portfolio({"S00": 1}).notes
    assert "include weekends" in note.text
    assert not forecast_risk(closes).notes
