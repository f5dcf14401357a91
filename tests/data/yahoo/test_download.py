"""What a download holds when Yahoo answers."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import yfinance as yf

from testbed.fake_yahoo import FakeYahoo, read_log
from varlp import VarlpError, download_prices
from varlp.data.universe import sp100_members
from varlp.data.yahoo.client import _last_finished_day
from varlp.data.yahoo.symbols import symbols_by_label

MARCH = ("2024-03-04", "2024-03-28")  # the clocks change in New York on the 10th


def served(yahoo, symbol, column="adj_close"):
    return yahoo.closes(symbol)[column].loc[MARCH[0] : MARCH[1]]


def test_the_default_is_the_sp100_with_sectors(yahoo, tmp_path, monkeypatch):
    assert list(symbols_by_label(None)) == list(sp100_members().index)
    sp100_members().loc[["AAPL", "BRK.B", "XOM"]].to_csv(tmp_path / "members.csv")
    monkeypatch.setenv("VARLP_UNIVERSE", str(tmp_path / "members.csv"))
    prices = download_prices(None, *MARCH)
    assert list(prices.frame.columns) == list(sp100_members().index)
    assert sorted(yahoo.fetched) == sorted(ticker.replace(".", "-") for ticker in prices.frame.columns)
    assert prices.sectors["BRK.B"] == "Financials"
    assert prices.frame.notna().all(axis=None)


def test_the_default_dates_are_the_last_five_years(yahoo):
    dates = download_prices("AAPL").frame.index
    today = pd.Timestamp(date.today())
    assert today - pd.Timedelta(days=7) < dates[-1] < today
    assert pd.Timedelta(0) <= dates[0] - (today - pd.DateOffset(years=5)) < pd.Timedelta(days=7)


def test_one_fetch_serves_closes_with_and_without_dividends(yahoo):
    adjusted, plain = download_prices("AAPL", *MARCH), download_prices("AAPL", *MARCH, adjusted=False)
    np.testing.assert_array_equal(adjusted.frame["AAPL"], served(yahoo, "AAPL"))
    np.testing.assert_array_equal(plain.frame["AAPL"], served(yahoo, "AAPL", "close"))
    assert (adjusted.frame < plain.frame).all(axis=None)
    assert adjusted.source.endswith("splits and dividends")
    assert plain.source.endswith("splits only")
    assert yahoo.fetched == ["AAPL"]


@pytest.mark.parametrize("adjusted", [True, False])
def test_opens_highs_and_lows_are_in_the_units_of_the_closes(yahoo, adjusted):
    yahoo.edit("AAPL", lambda table: table.assign(high=table[["open", "close"]].max(axis=1)))
    bars = yahoo.bars("AAPL").loc["2023-01-01" : MARCH[1]]
    for _ in ("from Yahoo", "from the cache"):
        prices = download_prices("AAPL", "2023-01-01", MARCH[1], adjusted=adjusted)
        for field in ("open", "high", "low"):
            np.testing.assert_allclose(
                (getattr(prices, field) / prices.frame)["AAPL"], bars[field] / bars["close"], rtol=1e-12
            )
        assert (prices.high >= prices.frame).all(axis=None)
        assert prices.notes == ()


def test_the_fakes_bars_are_sound_and_their_ranges_persist_and_move_together(yahoo):
    prices = download_prices("AAPL JPM ^GSPC", "2015-01-01", "2024-12-31")
    assert prices.notes == ()
    ranges = np.log(np.log(prices.high / prices.low))
    assert ranges.notna().all(axis=None)
    assert min(ranges[ticker].autocorr(5) for ticker in ranges) > 0.25
    assert ranges.corr().min(axis=None) > 0.25


@pytest.mark.parametrize("trims", [True, False])
def test_both_ends_are_included_and_nothing_beyond(yahoo, trims):
    yahoo.trims = trims
    assert list(download_prices("AAPL", *MARCH).frame.index) == list(pd.bdate_range(*MARCH))


@pytest.mark.parametrize("symbol", ["AAPL", "SAP.DE", "VOD.L", "7203.T", "BTC-USD"])
def test_dates_are_those_of_the_exchange(yahoo, symbol):
    closes = download_prices(symbol, *MARCH).frame[symbol]
    assert closes.to_dict() == served(yahoo, symbol).to_dict()


@pytest.mark.parametrize(
    "dates", [("2024-04-26", "2024-05-03"), ("2024-04-18", "2024-04-25"), ("2024-10-31", "2024-11-08")]
)
def test_a_day_whose_midnight_the_clocks_skip_or_repeat_downloads(yahoo, dates):
    closes = download_prices("COMI.CA", *dates).frame["COMI.CA"]
    assert closes.to_dict() == yahoo.closes("COMI.CA")["adj_close"].loc[dates[0] : dates[1]].to_dict()


def test_todays_unfinished_bar_is_left_out(yahoo):
    unfinished = yahoo.closes("BTC-USD").index[-1]
    prices = download_prices("BTC-USD", date.today() - timedelta(days=10), date.today() + timedelta(days=10))
    assert prices.frame.index[-1] < unfinished


def test_a_day_that_is_over_for_the_user_may_not_be_at_the_exchange():
    days = pd.date_range("2024-03-04", "2024-03-06", tz="America/Los_Angeles")
    bars = pd.DataFrame({"Close": 1.0, "Adj Close": 1.0}, days)
    assert _last_finished_day(bars, fetched=datetime(2024, 3, 7, 0, 30, tzinfo=UTC)) == date(2024, 3, 5)


def test_a_last_bar_without_a_close_is_left_out(yahoo):
    yahoo.edit("AAPL", lambda table: table.drop(pd.Timestamp(MARCH[1])).reindex(table.index))
    prices = download_prices("AAPL", *MARCH)
    assert prices.frame.index[-1] == pd.Timestamp("2024-03-27")
    assert prices.notes == ()


def test_a_late_listing_keeps_the_others_history(yahoo):
    yahoo.edit("GEV", lambda table: table.loc["2024-03-20":])
    prices = download_prices("AAPL GEV", *MARCH)
    assert prices.frame.count().to_dict() == {"AAPL": 19, "GEV": 7}
    assert [(note.ticker, note.date) for note in prices.notes] == [("GEV", pd.Timestamp("2024-03-20"))]


def test_faults_in_yahoos_prices_are_flagged_and_not_repaired(yahoo):
    yahoo.edit("DHR", lambda table: table.mul(np.where(table.index < "2024-03-14", 1, 0.5), axis=0))
    prices = download_prices("DHR", *MARCH)
    np.testing.assert_array_equal(prices.frame["DHR"], served(yahoo, "DHR"))
    assert [(note.action, note.date) for note in prices.notes] == [("flagged", pd.Timestamp("2024-03-14"))]


def test_a_day_in_pence_among_pounds_is_repaired_on_request(yahoo, tmp_path):
    sound = download_prices("VOD.L", *MARCH, cache_dir=tmp_path)
    yahoo.edit("VOD.L", lambda table: table.mul(np.where(table.index == "2024-03-14", 100, 1), axis=0))
    repaired = download_prices("VOD.L", *MARCH).repair_splits()
    pd.testing.assert_frame_equal(repaired.frame, sound.frame)
    pd.testing.assert_frame_equal(repaired.high, sound.high)


def test_a_trading_day_that_every_ticker_lacks_gets_a_note(yahoo):
    for symbol in ("AAPL", "MSFT"):
        yahoo.edit(symbol, lambda table: table.drop(pd.Timestamp("2024-03-14")))
    [note] = download_prices("AAPL MSFT", "2024-02-01", MARCH[1]).notes
    assert "2024-03-14" in str(note)


def test_the_fakes_dividends_account_for_its_adjusted_closes(yahoo, tmp_path):
    yf.set_tz_cache_location(str(tmp_path))
    bars = yf.Ticker("KO").history(start="2023-01-10", end="2024-01-10", auto_adjust=False)
    assert (bars["Dividends"] > 0).sum() == 4
    factors = (bars["Adj Close"] / bars["Close"]).to_numpy()
    implied = 1 - bars["Dividends"] / bars["Close"].shift()
    np.testing.assert_allclose(factors[:-1] / factors[1:], implied.iloc[1:], rtol=1e-5)


def test_yfinance_keeps_its_own_session(yahoo, monkeypatch):
    calls, ticker = [], yf.Ticker
    monkeypatch.setattr(yf, "Ticker", lambda *args, **kw: calls.append((args, kw)) or ticker(*args, **kw))
    download_prices("AAPL", *MARCH)
    assert calls == [(("AAPL",), {})]


def test_progress_rises_from_nothing_to_all(yahoo):
    shares = []
    download_prices("A B C D E F", *MARCH, progress=lambda share, message: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) == 7


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("03/04/2024", None, "year-month-day"),
        ("2024-03-28", "2024-03-04", "swap them"),
        ("2999-01-01", None, "in the future"),
        (None, "0202-01-01", "before any prices"),
    ],
)
def test_impossible_dates_are_refused_before_any_request(yahoo, start, end, message):
    with pytest.raises(VarlpError, match=message):
        download_prices("AAPL", start, end)
    assert yahoo.requests == []


def test_the_fake_logs_to_a_file_for_other_processes(tmp_path):
    log = tmp_path / "requests"
    assert read_log(log) == []
    with FakeYahoo(log=log) as fake:
        download_prices("AAPL", *MARCH)
    assert read_log(log) == fake.requests != []
