"""When the cache answers, when Yahoo does, and which of the two wins."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from varlp import download_prices
from varlp.data.yahoo import DownloadError, cache, cached_prices
from varlp.data.yahoo.history import History, Span

MARCH = ("2024-03-04", "2024-03-28")
TO_APRIL = ("2024-03-04", "2024-04-30")


def noon(day):
    return datetime.fromisoformat(f"{day}T12:00").astimezone()


@pytest.fixture
def march(yahoo, cache_dir):
    """AAPL's prices for March, in the cache since the 29th."""
    prices = download_prices("AAPL", *MARCH)
    cache.store(cache_dir, replace(cache.load(cache_dir, "AAPL"), fetched=noon("2024-03-29")))
    yahoo.requests.clear()
    return prices.frame


def test_a_cached_range_makes_no_request(yahoo, march):
    pd.testing.assert_frame_equal(download_prices("aapl", *MARCH).frame, march)
    inside = download_prices("AAPL", "2024-03-09", "2024-03-17")
    pd.testing.assert_frame_equal(inside.frame, march.loc["2024-03-09":"2024-03-17"])
    assert inside.notes == ()
    assert yahoo.requests == []


def test_a_refresh_asks_again_whatever_the_cache_holds(yahoo, march):
    yahoo.edit("AAPL", lambda table: table / 4)
    assert download_prices("AAPL", "2024-03-11", "2024-03-15", refresh=True).notes == ()
    pd.testing.assert_frame_equal(cached_prices("AAPL", *MARCH).frame, march / 4)


def test_a_refresh_that_fails_serves_the_cache_and_says_so(yahoo, march):
    yahoo.fail("*", "offline")
    prices = download_prices("AAPL", *MARCH, refresh=True)
    pd.testing.assert_frame_equal(prices.frame, march)
    assert "comes from the cache" in str(prices.notes[0])


def test_dates_up_to_today_and_before_a_listing_are_asked_for_once(yahoo):
    yahoo.edit("NEW", lambda table: table.tail(30))
    for _ in range(2):
        download_prices("NEW")
    assert yahoo.fetched == ["NEW"]


@pytest.mark.parametrize(
    ("last_close", "fetched", "fresh"),
    [
        ("2024-03-28", "2024-03-29", True),
        ("2024-03-27", "2024-03-28", False),  # the last day was not over
        ("2024-03-27", "2024-03-29", False),  # its close may have been late
        ("2024-03-27", "2024-04-04", True),  # a holiday, or a delisting
    ],
)
def test_a_missing_last_day_is_asked_for_until_it_is_settled(last_close, fetched, fresh):
    closes = pd.DataFrame({"close": 1.0, "adj_close": 1.0}, pd.bdate_range(MARCH[0], last_close))
    span = Span.parse(*MARCH)
    history = History("A", closes, span, noon(fetched))
    assert history.is_fresh_for(span) is fresh
    assert not history.is_fresh_for(replace(span, start=span.start - timedelta(days=1)))


def test_a_history_is_fetched_again_whole_and_never_spliced(yahoo, march):
    yahoo.edit("AAPL", lambda table: table / 4)  # a split since the first fetch
    download_prices("AAPL", "2024-04-15", "2024-04-30")
    prices = cached_prices("AAPL", *TO_APRIL)
    expected = yahoo.closes("AAPL")["adj_close"].loc[TO_APRIL[0] : TO_APRIL[1]]
    np.testing.assert_array_equal(prices.frame["AAPL"], expected)
    assert prices.notes == ()


def test_adjusted_closes_may_differ_a_little_between_replies(yahoo, march):
    yahoo.jitter = 1e-5
    assert download_prices("AAPL", *TO_APRIL).notes == ()
    again = cached_prices("AAPL", *MARCH).frame
    assert not again.equals(march)
    np.testing.assert_allclose(again, march, rtol=2e-5)


@pytest.mark.parametrize("fault", ["offline", "server", "rate_limit", "maintenance", "unknown", "empty"])
def test_when_yahoo_fails_the_older_cache_is_served_with_its_date(yahoo, march, cache_dir, fault):
    before = cache.path_of(cache_dir, "AAPL").read_bytes()
    yahoo.fail("*", fault)
    prices = download_prices("AAPL", *TO_APRIL)
    pd.testing.assert_frame_equal(prices.frame, march)
    [note] = prices.notes
    assert (note.action, note.topic, note.ticker) == ("flagged", "download", "AAPL")
    assert "fetched on 2024-03-29 with prices from 2024-03-04 to 2024-03-28" in str(note)
    assert cache.path_of(cache_dir, "AAPL").read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda table: table.loc["2024-04-29":],
        lambda table: table.loc[:"2024-03-08"],
        lambda table: table.iloc[::4],
        lambda table: table * np.nan,
        lambda table: table * 0,
        lambda table: table.assign(adj_close=np.nan),
    ],
    ids=["no start", "no end", "holes", "nulls", "zeros", "no adjusted closes"],
)
def test_a_damaged_reply_never_replaces_good_data(yahoo, march, damage):
    yahoo.edit("AAPL", damage)
    prices = download_prices("AAPL", *TO_APRIL)
    pd.testing.assert_frame_equal(prices.frame, march)
    assert "AAPL comes from the cache" in str(prices.notes[0])
    pd.testing.assert_frame_equal(cached_prices("AAPL", *MARCH).frame, march)


def test_yahoo_may_withdraw_the_odd_day(yahoo, cache_dir):
    download_prices("AAPL", "2023-01-01", MARCH[1])
    yahoo.edit("AAPL", lambda table: table.drop(pd.Timestamp("2023-06-19")))
    download_prices("AAPL", *TO_APRIL)
    assert cache.load(cache_dir, "AAPL").asked == Span(date(2023, 1, 1), date(2024, 4, 30))


def test_cached_prices_makes_no_request_whatever_is_missing(yahoo, march):
    prices = cached_prices("AAPL MSFT", *TO_APRIL)
    assert [(note.action, note.ticker) for note in prices.notes] == [("flagged", "AAPL"), ("dropped", "MSFT")]
    with pytest.raises(DownloadError, match="download them"):
        cached_prices("MSFT")
    assert yahoo.requests == []
