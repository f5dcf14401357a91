import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from testbed.processes import noise, planted, random_prices, var_series
from varlp import Prices, Settings, VarlpError, analyze, load_sample, series
from varlp.analysis.stock import network_with, prospect, series_to_forecast
from varlp.charts.stock import partners_chart, prospect_chart
from varlp.data.table import Table
from varlp.findings.stock import on_flows, on_prospect, on_record
from varlp.networks.spillovers.connectedness import connectedness


@pytest.fixture(scope="module")
def led():
    """A table in which the quietest series, S03, leads S00; and its analysis, which leaves that one out."""
    frame = var_series(planted(4, [(1, 3, 0, 0.7)]), noise(np.random.default_rng(0), 400, 4))
    frame = frame.assign(S03=frame["S03"] / 10, LATE=frame["S01"].iloc[-30:])
    table = Table.from_frame(frame)
    return table, analyze(table, Settings(series="as-given", top=3, lags=1, validation=20, test=10))


def test_a_stock_that_was_not_kept_gets_its_edges_with_their_evidence(led):
    table, analysis = led
    assert analysis.stocks == ["S00", "S01", "S02"]
    fit, leads = network_with(analysis, table, "S03")
    assert fit.estimator == analysis.fits["lp"].estimator
    assert leads.found.iloc[0][["source", "target", "stability"]].tolist() == ["S03", "S00", 1]
    assert network_with(analysis, table, "S00")[1] is analysis.leads
    with pytest.raises(VarlpError, match=f"LATE lacks {len(fit.frame) - 30} of them"):
        network_with(analysis, table, "LATE")


def test_a_leader_sends_more_than_it_takes(led):
    table, analysis = led
    spill = connectedness(network_with(analysis, table, "S03")[0])
    sends, takes = partners_chart(spill, "S03").data
    assert (sends.name, sends.x[0]) == ("Sends to", "S00")
    assert sends.y[0] > takes.y[0]
    text = on_flows(spill, "S03", "day")
    assert f"{sum(takes.y):.1f}% comes from shocks to others. It sends them {sum(sends.y):.1f} points" in text
    assert "ranks 1 of 4" in text


def test_the_baseline_is_least_squares_on_own_trailing_means_in_percent_a_year():
    prices = load_sample()
    found, weekly = prospect(prices, "JPM", "volatility", 0.9), series(prices, "volatility")["JPM"]
    window = weekly.iloc[2 * (len(weekly) // 5) :]
    means = sm.add_constant(pd.concat([window.rolling(n).mean() for n in (1, 4, 13)], axis=1).dropna())
    expected = 100 * np.exp(
        sm.OLS(window.iloc[13:].to_numpy(), means[:-1].to_numpy()).fit().params @ means.iloc[-1]
    )
    assert on_prospect(found).endswith(f"Its own history alone gives {expected:.1f}%.")
    past, band, forecast, own = prospect_chart(found).data
    assert (past.y[-1], own.y[0]) == pytest.approx((100 * np.exp(weekly.iloc[-1]), expected))
    assert band.y[-1] < forecast.y[0] < band.y[0]


def test_the_record_says_so_where_the_market_helps():
    follow_the_average = np.full((1, 12, 12), 0.8 / 12)
    shocks = noise(np.random.default_rng(0), 950, 12)
    shocks[:, 5] = np.random.default_rng(1).normal(size=950)  # so that its own past says little of the others
    frame = var_series(follow_the_average, shocks)
    found = prospect(Table.from_frame(np.exp(frame)), "S05", "logs", 0.8)
    assert "this forecast beat the best baseline" in on_record(found)
    assert found.ahead.coverage["S05"].iloc[0] == pytest.approx(0.8, abs=0.07)
    assert found.shown(found.past.iloc[-1]) == pytest.approx(np.exp(frame["S05"].iloc[-1]))


def test_late_listings_and_leavers_get_what_their_histories_allow():
    closes = random_prices(rows=700).frame
    closes = closes.assign(NEW=closes["S00"][-100:], OLD=closes["S01"][:600], BORN=closes["S02"][-2:])
    prices = Prices(closes)
    assert "needs 89 rows in a run, and NEW has 19" in on_prospect(prospect(prices, "NEW", "volatility", 0.9))
    assert prospect(prices, "OLD", "volatility", 0.9).ahead.past.index[-1] == closes.index[599]
    with pytest.raises(VarlpError, match="BORN has too short a history"):
        prospect(prices, "BORN", "volatility", 0.9)


def test_volatility_is_daily_for_the_stocks_that_have_ranges():
    closes = random_prices().frame
    prices = Prices.from_frame(closes, high=closes.iloc[:, :3] * 1.01, low=closes.iloc[:, :3] * 0.99)
    assert [series_to_forecast(prices, stock, "prices") for stock in ("S00", "S05")] == [
        "daily-volatility",
        "volatility",
    ]
    with pytest.raises(VarlpError, match="needs daily prices"):
        series_to_forecast(Prices(closes.iloc[::5]), "S00", "prices")
