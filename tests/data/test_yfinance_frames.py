"""The frames that yfinance returns, given as they are."""

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, VarlpError, read_prices

DATES = pd.bdate_range("2024-01-01", periods=30, name="Date")
CLOSES = pd.DataFrame(
    100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (30, 3)).cumsum(axis=0)),
    DATES,
    ["AAPL", "LOW", "OPEN"],
)


def downloaded(*fields):
    ratios = {"Adj Close": 0.9, "Close": 1, "High": 1.02, "Low": 0.97, "Open": 1.01, "Volume": 1e4}
    return pd.concat({field: CLOSES * ratios[field] for field in fields}, axis=1, names=["Price", "Ticker"])


@pytest.mark.parametrize("by_ticker", [False, True])
@pytest.mark.parametrize("adjusted", [(), ("Adj Close",)])
def test_two_levels_give_what_the_saved_file_gives(tmp_path, by_ticker, adjusted):
    frame = downloaded(*adjusted, "Close", "High", "Low", "Open", "Volume")
    frame = frame.swaplevel(axis=1).sort_index(axis=1) if by_ticker else frame
    frame.to_csv(tmp_path / "saved.csv")
    prices = Prices.from_frame(frame)
    pd.testing.assert_frame_equal(prices.frame, read_prices(tmp_path / "saved.csv").frame)
    np.testing.assert_allclose(prices.frame, CLOSES * (0.9 if adjusted else 1))
    for bar, ratio in ((prices.open, 1.01), (prices.high, 1.02), (prices.low, 0.97)):
        pd.testing.assert_frame_equal(bar, prices.frame * ratio)


def test_a_ticker_that_failed_costs_the_others_nothing():
    frame = downloaded("Close", "Volume")
    frame["Adj Close", "GONE"] = frame["Close", "GONE"] = np.nan  # as yfinance pads it
    np.testing.assert_array_equal(Prices.from_frame(frame).frame, CLOSES)


def test_one_tickers_flat_frame_is_one_stock():
    frame = downloaded("Open", "High", "Low", "Close", "Volume").xs("AAPL", axis=1, level=1)
    prices = Prices.from_frame(frame.assign(Dividends=0.0).tz_localize("America/New_York"))
    np.testing.assert_array_equal(prices.frame, CLOSES[["AAPL"]])
    np.testing.assert_allclose(prices.high, CLOSES[["AAPL"]] * 1.02)


def test_tickers_that_are_spelled_like_fields_stay_stocks():
    assert list(Prices.from_frame(CLOSES[["LOW", "OPEN"]]).frame) == ["LOW", "OPEN"]


def test_fields_without_a_close_are_refused():
    with pytest.raises(VarlpError, match="no close among them"):
        Prices.from_frame(downloaded("Open", "Volume"))
