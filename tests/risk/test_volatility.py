"""The pooled regression and its terms, against plain computations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from testbed.processes import clustered_prices
from varlp import Settings, backtest, forecast_risk
from varlp.forecasting.walk import Refit
from varlp.risk.averages import leading_mean, rolling_mean
from varlp.risk.history import PriceHistory
from varlp.risk.volatility.pooled import PooledRegression, Term
from varlp.risk.volatility.terms import range_regression


@pytest.mark.parametrize("length", [1, 3, 50])
def test_the_averages_skip_gaps_as_pandas_does(length):
    values = np.random.default_rng(0).normal(size=(30, 3))
    values[values > 0.5] = np.nan
    rolling = pd.DataFrame(values).rolling(length, min_periods=1).mean()
    np.testing.assert_allclose(rolling_mean(values, length), rolling)
    np.testing.assert_allclose(leading_mean(values, length), rolling.shift(1 - length))


def test_the_pooled_fit_is_a_ridge_regression_with_a_dummy_for_each_stock():
    random, reach = np.random.default_rng(0), 3
    own, common = random.normal(size=(101, 4)), random.normal(size=(101, 1))
    target = (0.7 * own - 0.4 * common + np.arange(4) + random.normal(size=(101, 4)))[:-1]
    target[random.random(target.shape) < 0.1] = np.nan
    usable = random.random(target.shape) > 0.1
    regression = PooledRegression.of([Term(own, 0.5), Term(common)], target, usable, reach)
    made = regression.predict(Refit(range(10, 90), range(90, 101), reach))

    design = np.dstack([own, np.tile(common, 4), np.tile(np.eye(4), (101, 1, 1))])
    fitted = usable[9:87] & ~np.isnan(target[10:88])  # the outcome of row 87 ends on row 89
    root = np.sqrt(4 * reach)
    rows = np.vstack([design[10:88][fitted], root * np.eye(2, 6)])
    slopes = np.linalg.lstsq(rows, np.append(target[10:88][fitted], [root * 0.5, 0]))[0]
    np.testing.assert_allclose(made, np.where(usable[9:], design[10:] @ slopes, np.nan))


def test_a_report_is_expected_whole_calendar_weeks_later_whatever_the_holidays(prices):
    tables = {
        name: getattr(prices, name).iloc[np.r_[:110, 113:200]].copy()
        for name in ("frame", "open", "high", "low")
    }
    for table in tables.values():
        table.iloc[100:, 0] *= 1.5
    history = PriceHistory(replace(prices, **tables))
    due = history.dates.get_loc(history.dates[100] + pd.Timedelta(weeks=13))
    one_day, five_days = (range_regression(history, days).terms[:, 0, -6] for days in (1, 5))
    assert one_day.argmax() == due == 162
    assert five_days[due - 2] == pytest.approx(one_day[due - 2 : due + 3].mean())


def test_the_model_learns_that_reports_come_each_quarter():
    prices, _ = clustered_prices(420, 12)
    random = np.random.default_rng(1)
    reporting = (np.arange(420)[:, None] - 5 * np.arange(12) - 32) % 65 == 0  # S00 is next due on row 422
    jumps = np.exp((reporting * random.choice([-0.1, 0.1], reporting.shape)).cumsum(axis=0))
    widths = {"frame": 1, "open": 1, "high": 1 + 0.02 * reporting, "low": 1 - 0.02 * reporting}
    prices = replace(prices, **{name: getattr(prices, name) * jumps * by for name, by in widths.items()})
    eve, day_before = (prices.between(end=prices.frame.index[row]) for row in (356, 355))
    rise = forecast_risk(eve, 1).volatility / forecast_risk(day_before, 1).volatility
    assert rise.idxmax() == "S00"
    assert rise["S00"] > 1.3 * rise.median()


@pytest.mark.parametrize("horizon", [1, 5])
def test_backtest_sets_the_risk_model_beside_own_history_and_shows_it_no_later_row(prices, edited, horizon):
    def scramble(table):
        table.iloc[600:] **= 3

    settings = Settings(series="daily-volatility", lags=1, top=3)
    record, other = (backtest(each, settings, horizon) for each in (prices, edited(scramble)))
    assert record.summary["ratio"]["risk_model"] < 0.97
    before, after = record.forecasts["risk_model"], other.forecasts["risk_model"]
    date = prices.frame.index[600]
    pd.testing.assert_frame_equal(before[:date], after[:date], check_exact=True)
    assert not np.allclose(before, after)
