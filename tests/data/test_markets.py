"""Markets with their own hours and holidays."""

import numpy as np
import pandas as pd
import pytest

from testbed.processes import random_prices
from varlp import Prices, Settings, load_sample
from varlp.analysis.panel import build_panel
from varlp.data.checks.trading_days import trading_days
from varlp.data.markets import time_zones
from varlp.data.universe import LISTS, members


def two_markets(*eastern):
    """Two years of two western stocks and some eastern ones, each side with its own single holidays."""
    steps = np.random.default_rng(0).normal(0, 0.01, (500, 2 + len(eastern)))
    dates = pd.bdate_range("2022-01-03", periods=500)
    frame = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, ["W1", "W2", *eastern])
    frame.iloc[17::40, :2] = frame.iloc[30::40, 2:] = np.nan
    return frame


@pytest.mark.parametrize("eastern", [["E1"], ["E1", "E2"]])
@pytest.mark.parametrize("length", [6, 9, 11])
def test_a_long_holiday_is_filled_and_is_no_stale_price(eastern, length):
    frame = two_markets(*eastern)
    frame.iloc[200 : 200 + length - 1, 2:] = frame.iloc[199, 2:] = np.nan
    prices = Prices.from_frame(frame)
    np.testing.assert_array_equal(prices.frame, frame.ffill())
    assert {note.action for note in prices.notes} == {"repaired"}


@pytest.mark.parametrize(
    ("eastern", "stock", "rows"),
    [
        (["E1", "E2"], "E1", np.s_[200:208]),
        (["E1"], "W1", np.s_[200:208]),
        (["E1"], "E1", np.s_[195:215]),
        (["E1"], "E1", np.s_[492:]),
    ],
    ids=["its exchange trades", "a western stock", "too long", "delisted"],
)
def test_a_suspension_or_delisting_is_no_holiday(eastern, stock, rows):
    frame = two_markets(*eastern)
    frame.loc[frame.index[rows], stock] = np.nan
    assert Prices.from_frame(frame).frame[stock].iloc[rows].isna().all()


@pytest.mark.parametrize("eastern", [["E1", "E2"], ["^TWII"]])
def test_data_may_end_in_a_holiday(eastern):
    frame = two_markets(*eastern)
    frame.iloc[492:, 2:] = np.nan
    assert Prices.from_frame(frame).frame.notna().all(axis=None)


@pytest.mark.parametrize(
    ("tickers", "shut", "filled"),
    [
        (["AAPL", "MSFT", "600519.SS"], ["600519.SS"], True),
        (["AAPL", "MSFT", "600519.SS"], ["AAPL"], False),
        (["W", "E1", "E2"], ["E1", "E2"], True),
        (["W", "E1", "E2"], ["E2"], False),
    ],
)
def test_in_a_short_history_a_holiday_shows_by_who_shares_it(tickers, shut, filled):
    frame = two_markets("E1").ffill().set_axis(tickers, axis=1)[:40]
    frame.loc[frame.index[20:27], shut] = np.nan
    assert Prices.from_frame(frame).frame.notna().all(axis=None) == filled


def test_regions_come_from_suffixes_lists_and_names_of_indices():
    regions = {"brk-b": "Americas", "XLE": "Americas", "SAP.DE": "Europe", "7203.T": "Asia-Pacific"}
    assert time_zones([*regions, "UNKNOWN", "BF.B"]) == regions
    indices = {"S&P 500": "Americas", "CAC": "Europe", "Nikkei 225": "Asia-Pacific", "HSI": "Asia-Pacific"}
    assert time_zones(indices) == indices
    assert time_zones(["CAC", "AAPL", "^N225", *"UVWXYZ"]).keys() == {"AAPL", "^N225", "V"}


@pytest.mark.parametrize("name", LISTS)
def test_every_member_of_a_list_has_a_name_a_group_and_a_region(name):
    listed = members(name)
    dates = pd.bdate_range("2024-01-01", periods=3)
    prices = Prices.from_frame(pd.DataFrame(1.0, dates, listed.index))
    assert (prices.sectors, prices.names) == (listed["sector"].to_dict(), listed["name"].to_dict())
    expected = prices.sectors if name == "world" else dict.fromkeys(listed.index, "Americas")
    assert time_zones(listed.index) == expected


def test_a_trading_day_that_every_stock_lacks_gets_a_note():
    frame = load_sample().frame[["AAPL", "XOM"]]
    assert trading_days(*frame.index[[0, -1]]).equals(frame.index)
    holed = frame.drop("2006-03-15")
    for american in (holed.loc["2006-03-01":"2006-04-10"], holed.add_prefix("UNKNOWN ")):
        [note] = [note for note in Prices.from_frame(american).notes if note.topic == "missing day"]
        assert "no row for 2006-03-15," in str(note)
    elsewhere = frame.asfreq("B").interpolate().drop("2006-03-15").add_suffix(".L")
    assert not Prices.from_frame(elsewhere).notes


@pytest.mark.parametrize(("year", "count"), [(2001, 248), (2012, 250), (2021, 252), (2022, 251), (2025, 250)])
def test_new_yorks_years_have_their_known_lengths(year, count):
    assert len(trading_days(pd.Timestamp(year, 1, 1), pd.Timestamp(year, 12, 31))) == count


def test_indices_are_called_indices_and_stocks_stocks():
    closes = random_prices().frame.iloc[:, :3]
    for names, word in ((["SP500", "NIKKEI", "DAX"], "indices"), (["^GSPC", "AAPL", "KO"], "stocks")):
        prices = Prices.from_frame(closes.set_axis(names, axis=1))
        assert prices.words.columns == build_panel(prices, Settings()).kind.words.columns == word
