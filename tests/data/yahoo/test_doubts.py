"""A doubtful reply never replaces a sound one, and is asked for again."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from varlp import download_prices
from varlp.data.checks.trading_days import trading_days
from varlp.data.yahoo import cache, cached_prices
from varlp.data.yahoo.history import SETTLED_AFTER

MARCH = ("2024-03-04", "2024-03-28")
TO_APRIL = ("2024-03-04", "2024-04-30")


def without(first, last):
    return lambda table: table.drop(table.loc[first:last].index)


def blank(day):
    return lambda table: without(day, day)(table).reindex(table.index)


def scaled(factor, first, last):
    return lambda table: table.mul(np.where(table.index.isin(table.loc[first:last].index), factor, 1), axis=0)


DAMAGE = {
    "one row": ("AAPL", lambda table: table.loc["2024-04-30":]),
    "a day missing": ("AAPL", without("2024-04-10", "2024-04-10")),
    "a week missing abroad": ("SAP.DE", without("2024-04-08", "2024-04-12")),
    "the last day missing": ("AAPL", without("2024-04-30", None)),
    "the last close empty": ("SAP.DE", blank("2024-04-30")),
    "a zero": ("AAPL", scaled(0, "2024-04-10", "2024-04-10")),
    "a split lost": ("AAPL", scaled(1.5, None, "2024-04-10")),
    "pence among pounds": ("VOD.L", scaled(100, "2024-04-10", "2024-04-10")),
}


def truth(yahoo, symbol, dates):
    return yahoo.closes(symbol)["adj_close"].loc[dates[0] : dates[1]].to_dict()


@pytest.mark.parametrize(("symbol", "damage"), DAMAGE.values(), ids=DAMAGE)
def test_a_doubtful_reply_leaves_the_sound_file_and_is_asked_for_again(yahoo, cache_dir, symbol, damage):
    march = download_prices(symbol, *MARCH).frame
    before = cache.path_of(cache_dir, symbol).read_bytes()
    yahoo.edit(symbol, damage)
    download_prices(symbol, *TO_APRIL)
    assert cache.path_of(cache_dir, symbol).read_bytes() == before
    pd.testing.assert_frame_equal(download_prices(symbol, *MARCH).frame, march)

    yahoo.edit(symbol, lambda table: table)
    for _ in range(2):
        assert download_prices(symbol, *TO_APRIL).frame[symbol].to_dict() == truth(yahoo, symbol, TO_APRIL)
    assert yahoo.fetched == [symbol] * 3
    assert len(list(cache_dir.rglob("*.parquet"))) == 1


@pytest.mark.parametrize("kind", ["one row", "a split lost"])
def test_a_doubtful_first_reply_is_served_and_asked_for_again(yahoo, kind):
    symbol, damage = DAMAGE[kind]
    yahoo.edit(symbol, damage)
    served = download_prices(["JPM", symbol], *TO_APRIL).frame
    pd.testing.assert_frame_equal(cached_prices(["JPM", symbol], *TO_APRIL).frame, served)
    yahoo.edit(symbol, lambda table: table)
    assert download_prices(symbol, *TO_APRIL).frame[symbol].to_dict() == truth(yahoo, symbol, TO_APRIL)


@pytest.mark.parametrize(
    "damage",
    [
        scaled(1.25, None, "2024-02-14"),
        scaled(0.1, None, "2024-02-14"),
        lambda table: table.assign(adj_close=table["close"]),
        lambda table: table.assign(high=np.nan),
    ],
    ids=["a small split", "a reverse split", "dividends", "highs"],
)
def test_a_reply_that_has_lost_something_is_neither_served_nor_kept(yahoo, damage):
    sound = download_prices("AAPL", "2023-03-01", MARCH[1])
    yahoo.edit("AAPL", damage)
    prices = download_prices("AAPL", "2023-03-01", MARCH[1], refresh=True)
    pd.testing.assert_frame_equal(prices.high, sound.high)
    assert "has lost a split" in str(prices.notes[0])
    pd.testing.assert_frame_equal(cached_prices("AAPL", "2023-03-01", MARCH[1]).high, sound.high)


def test_a_reply_that_mends_a_split_replaces_the_file(yahoo):
    yahoo.edit("AAPL", scaled(1.25, None, "2024-03-14"))
    download_prices("AAPL", *MARCH)
    yahoo.edit("AAPL", lambda table: table)
    download_prices("AAPL", *MARCH, refresh=True)
    assert cached_prices("AAPL", *MARCH).frame["AAPL"].to_dict() == truth(yahoo, "AAPL", MARCH)


def test_the_odd_day_that_a_reply_lacks_is_kept_in_the_new_units(yahoo):
    year = ("2023-03-01", MARCH[1])
    first = download_prices("AAPL", *year)
    yahoo.edit("AAPL", lambda table: without("2023-06-14", "2023-06-15")(table) / 4)
    download_prices("AAPL", *year, refresh=True)
    again = download_prices("AAPL", *year)
    pd.testing.assert_frame_equal(again.frame, first.frame / 4)
    pd.testing.assert_frame_equal(again.low, first.low / 4)
    assert len(yahoo.fetched) == 2


def test_a_doubt_ends_once_yahoo_has_stood_by_it_for_a_week(yahoo, cache_dir):
    yahoo.edit("AAPL", scaled(2, None, "2024-03-14"))  # a real crash
    download_prices("AAPL", *MARCH)
    held = cache.load(cache_dir / "doubtful", "AAPL")
    earlier = replace(held, doubted_since=held.doubted_since - SETTLED_AFTER + timedelta(days=1))
    cache.store(cache_dir / "doubtful", earlier)
    download_prices("AAPL", *MARCH)
    assert cache.load(cache_dir / "doubtful", "AAPL").doubted_since == earlier.doubted_since

    cache.store(cache_dir / "doubtful", replace(held, doubted_since=held.doubted_since - SETTLED_AFTER))
    for dates in (MARCH, MARCH, TO_APRIL, TO_APRIL):
        download_prices("AAPL", *dates)
    assert len(yahoo.fetched) == 4


@pytest.mark.parametrize(("listed", "requests"), [("2024-04-01", 1), ("1980-12-12", 2)])
def test_a_late_start_is_doubted_unless_it_is_the_listing(yahoo, listed, requests):
    yahoo.listed["NEW"] = listed
    yahoo.edit("NEW", without(None, "2024-03-31"))
    for _ in range(2):
        notes = download_prices("NEW", *TO_APRIL).notes
    assert len(yahoo.fetched) == requests
    assert any("on 19 weekdays from 2024-03-04 to 2024-03-28" in str(n) for n in notes) is (requests == 2)


def test_holidays_raise_no_doubt(yahoo):
    year = ("2024-01-01", "2025-01-01")
    yahoo.edit("AAPL", lambda table: table.loc[trading_days(*map(pd.Timestamp, year))])
    yahoo.edit("7203.T", without("2024-02-09", "2024-02-16"))
    for _ in range(2):
        download_prices("AAPL 7203.T SAP.DE", *year)
    assert len(yahoo.fetched) == 3


@pytest.mark.parametrize(
    ("listed", "shown", "requests"), [(True, True, 2), (True, False, 1), (False, True, 1)]
)
def test_a_small_split_is_doubted_if_the_reply_lists_it_and_the_closes_show_it(
    yahoo, listed, shown, requests
):
    if listed:
        yahoo.splits["AAPL"] = {"2024-03-14": 1.25}
    if shown:
        yahoo.edit("AAPL", scaled(1.25, None, "2024-03-13"))
    for _ in range(2):
        download_prices("AAPL", *MARCH)
    assert len(yahoo.fetched) == requests
