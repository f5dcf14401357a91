"""``backtest_risk``: no look-ahead, baselines as their definitions give them, and honest scores."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from varlp import VarlpError, backtest_risk, forecast_risk, load_sample

WEIGHTS = {"S00": 0.6, "S10": 0.5, "S25": -0.2}


@pytest.fixture(scope="module")
def weekly(prices):
    return backtest_risk(prices, WEIGHTS, 5)


@pytest.mark.parametrize("cut", [515, 522])  # a refit is due at the first
@pytest.mark.parametrize("change", ["values", "gaps", "ranges", "closes"])
def test_later_rows_change_no_earlier_forecast(prices, weekly, edited, cut, change):
    def edit(table):
        if change in ("values", "closes"):
            table.iloc[cut:] *= np.random.default_rng(0).uniform(0.5, 2, table.iloc[cut:].shape)
        else:
            table.iloc[cut:, :5] = np.nan

    other = edited(edit, ["high", "low"]) if change == "ranges" else edited(edit)
    before, date = weekly, prices.frame.index[cut]
    if change == "closes":
        before, other = (
            backtest_risk(prices.frame, WEIGHTS, 5),
            replace(other, open=None, high=None, low=None),
        )
    after = backtest_risk(other, WEIGHTS, 5)
    for method, variances in before.variances.items():
        pd.testing.assert_frame_equal(after.variances[method][:date], variances[:date], atol=0, rtol=1e-12)
    assert before.variances["model"].loc[date].notna().all()
    assert not after.variances["model"].equals(before.variances["model"])


def test_the_baselines_and_the_outcomes_are_those_of_their_definitions(prices, weekly):
    daily = np.log(prices.frame).diff()
    daily["portfolio"] = daily[list(WEIGHTS)] @ pd.Series(WEIGHTS)
    dates = prices.frame.index[315:-4]
    expected = {
        "ewma": (daily**2).ewm(alpha=0.06).mean(),
        "trailing": (daily**2).rolling(500, min_periods=1).mean(),
    }
    for method, variances in expected.items():
        pd.testing.assert_frame_equal(weekly.variances[method], 5 * variances.shift().loc[dates], atol=0)
    pd.testing.assert_frame_equal(weekly.returns, sum(daily.shift(-day) for day in range(5)).loc[dates])


def test_the_summary_is_of_the_portfolio_if_there_is_one_and_else_of_all_the_stocks(record, weekly):
    for made, columns in ((record, slice(None)), (weekly, ["portfolio"])):
        for method, row in made.summary.iterrows():
            returns, variances = (
                each.loc[:, columns].to_numpy() for each in (made.returns, made.variances[method])
            )
            breached = returns < stats.t.ppf(0.01, 5) * np.sqrt(0.6 * variances)
            assert row["loss"] == pytest.approx(np.mean(np.log(variances) + returns**2 / variances))
            assert row["difference"] == pytest.approx(row["loss"] - made.summary["loss"]["ewma"])
            assert row["breaches_99"] == pytest.approx(breached.mean())
    apart = breached[::5]
    assert row["breaches_p_value"] == pytest.approx(stats.binomtest(apart.sum(), len(apart), 0.01).pvalue)
    assert len(weekly.breaches(0.95)) == round(weekly.summary["breaches_95"]["model"] * len(weekly.returns))


def test_the_model_is_unbiased_and_beats_both_baselines_where_volatility_clusters(simulated, record):
    assert np.nanmean(simulated[1] / record.variances["model"]) == pytest.approx(1, abs=0.1)
    _, gain, p_value = record.against_best_baseline()
    assert gain > 0
    assert p_value < 0.05


def test_it_beats_riskmetrics_on_real_closes_with_about_the_right_breaches():
    model = backtest_risk(load_sample()).summary.loc["model"]
    assert model["difference"] < -0.015
    assert model["p_value"] < 0.01
    assert 0.006 < model["breaches_99"] < 0.016


def test_the_record_scores_what_the_forecast_would_have_said(prices, weekly):
    book = forecast_risk(prices.between(end=prices.frame.index[314])).portfolio(WEIGHTS)
    first = weekly.variances["model"].iloc[0]
    np.testing.assert_allclose(first.iloc[:-1], book.forecast.moves**2)
    assert first["portfolio"] == pytest.approx(book.move**2, rel=0.01)


def test_other_weights_reuse_the_walk_and_give_what_a_new_one_would(prices, weekly):
    again = weekly.portfolio({"S03": 2})
    assert again.forecasts is weekly.forecasts
    for variances in again.variances.values():
        np.testing.assert_allclose(variances["portfolio"], 4 * variances["S03"])
    pd.testing.assert_frame_equal(again.portfolio(WEIGHTS).summary, weekly.summary)


def test_a_late_listing_joins_a_delisted_stock_leaves_and_the_record_says_so(edited):
    def edit(table):
        table.iloc[:450, 0] = table.iloc[600:, 1] = table.iloc[:-25, 2] = np.nan

    record = backtest_risk(edited(edit), {"S00": 0.4, "S01": 0.3, "S03": 0.3})
    live = record.variances["model"].notna()
    assert [len(live) - live["S00"].sum(), live["S01"].sum()] == [471 - 315, 601 - 315]
    assert all(variances.notna().equals(live) for variances in record.variances.values())
    assert live["portfolio"].all()
    assert np.isfinite(record.summary).all(axis=None)
    assert "count as cash" in str(*record.notes)
    with pytest.raises(VarlpError, match="only 4 days"):
        record.portfolio({"S02": 1})


def test_the_worst_periods_do_not_overlap(record, weekly):
    worst = weekly.worst(4)
    assert worst["return"].iloc[0] == weekly.returns["portfolio"].min()
    assert np.diff(np.sort(weekly.returns.index.get_indexer(worst.index))).min() >= 5
    assert list(record.worst(3, "S01")["return"]) == list(record.returns["S01"].nsmallest(3))
    with pytest.raises(VarlpError, match="no portfolio"):
        record.worst()
