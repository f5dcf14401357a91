import numpy as np
import pandas as pd
import pytest

from varlp import VarlpError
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
