import math

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, VarlpError, series
from varlp.data.series import SERIES
from varlp.data.table import Table
from varlp.data.volatility import log_returns, weekly_volatility


def growing(start, end, rate=0.01):
    dates = pd.bdate_range(start, end)
    return pd.DataFrame({"A": np.exp(rate * np.arange(len(dates))), "FLAT": 5.0}, dates)


def test_returns_are_dated_by_their_second_day():
    returns = log_returns(growing("2024-01-01", "2024-01-03"))
    assert list(returns.index.day) == [2, 3]
    np.testing.assert_allclose(returns, [[0.01, 0], [0.01, 0]])


def test_volatility_is_annualised_floored_and_kept_for_whole_weeks_only():
    volatility = weekly_volatility(growing("2024-01-03", "2024-01-24"))
    assert list(volatility.index.day) == [12, 19]
    np.testing.assert_allclose(np.exp(volatility), [[0.01 * np.sqrt(252), 0.01]] * 2)


def test_weeks_that_start_after_and_end_on_a_friday_close_are_whole():
    assert list(weekly_volatility(growing("2024-01-05", "2024-01-19")).index.day) == [12, 19]


def test_a_week_with_a_missing_price_has_no_volatility():
    prices = growing("2024-01-05", "2024-01-19")
    prices.loc["2024-01-09", "A"] = np.nan
    assert weekly_volatility(prices)["A"].isna().tolist() == [True, False]


def test_volatility_refuses_weekly_prices():
    with pytest.raises(VarlpError, match="needs daily prices"):
        weekly_volatility(growing("2023-01-02", "2024-01-19")[::5])


def bars(**changes):
    dates = pd.bdate_range("2024-01-01", periods=4)
    parts = {"frame": 102.0, "open": 100.0, "high": 105.0, "low": 98.0} | changes
    parts = {name: pd.DataFrame({"A": value}, dates) for name, value in parts.items() if value is not None}
    return Prices.from_frame(parts.pop("frame"), **parts)


def test_daily_volatility_is_garman_and_klass_or_parkinson():
    u, d, c = math.log(1.05), math.log(0.98), math.log(1.02)
    variance = 0.511 * (u - d) ** 2 - 0.019 * (c * (u + d) - 2 * u * d) - 0.383 * c**2
    np.testing.assert_allclose(np.exp(series(bars(), "daily-volatility")), math.sqrt(252 * variance))
    without_opens = np.exp(series(bars(open=None), "daily-volatility"))
    np.testing.assert_allclose(without_opens, math.sqrt(252 * (u - d) ** 2 / 4 / math.log(2)))


def test_the_range_of_a_brownian_day_gives_its_variance():
    paths = np.exp((0.02 / np.sqrt(4000) * np.random.default_rng(0).normal(size=(600, 4000))).cumsum(axis=1))
    parts = {"open": paths[:, 0], "high": paths.max(axis=1), "low": paths.min(axis=1), "frame": paths[:, -1]}
    prices = Prices(
        **{name: pd.DataFrame(part, pd.bdate_range("2020", periods=600)) for name, part in parts.items()}
    )
    assert np.exp(2 * series(prices, "daily-volatility")).mean()[0] == pytest.approx(252 * 0.02**2, rel=0.08)


def test_a_day_with_no_range_or_a_close_outside_it_is_a_gap_that_the_models_bridge():
    prices = bars(frame=[102, 100, 120, 103], high=[105, 100, 105, 106], low=[98, 100, 98, 98])
    made = series(prices, "daily-volatility")
    assert made["A"].isna().tolist() == [False, True, True, False]
    assert (
        SERIES["daily-volatility"].bridged(made, prices)["A"].tolist()
        == made["A"].iloc[[0, 0, 0, 3]].tolist()
    )


def test_without_highs_and_lows_the_message_says_where_to_get_them():
    with pytest.raises(VarlpError, match=r"Yahoo Finance.*High and Low.*weekly volatility"):
        series(bars(open=None, high=None, low=None), "daily-volatility")


def test_logs_take_a_zero_for_a_gap_and_refuse_a_negative_number():
    frame = pd.DataFrame({"A": [1.0, 0.0, np.e]}, pd.bdate_range("2024-01-01", periods=3))
    np.testing.assert_array_equal(series(frame, "logs")["A"], [0, np.nan, 1])
    with pytest.raises(VarlpError, match=r"A is negative on 2024-01-01.*as-given"):
        series(-frame, "logs")
    with pytest.raises(VarlpError, match="read as a table"):
        series(Table.from_frame(frame), "returns")


def test_a_table_is_judged_by_how_it_behaves():
    shocks = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 5)))
    kinds = [
        SERIES["as-given"].judged_by(each) for each in (shocks, shocks.cumsum(), shocks.rolling(3).mean() + 4)
    ]
    assert [(kind.changes, kind.levels) for kind in kinds] == [(True, False), (False, True), (False, False)]
