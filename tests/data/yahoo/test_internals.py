"""yfinance's own stores may be bad, and its insides may change."""

import sqlite3
from contextlib import closing, suppress
from types import SimpleNamespace

import pandas as pd
import pytest
import yfinance as yf

from varlp import download_prices
from varlp.data.yahoo import DownloadError, internals

WEEK = ("2024-03-04", "2024-03-08")


def test_yfinances_databases_live_in_the_cache_folder_and_may_be_corrupt(yahoo, cache_dir):
    databases = [cache_dir / "yfinance" / name for name in ("tkr-tz.db", "cookies.db")]
    databases[0].parent.mkdir()
    for path in databases:
        path.write_bytes(b"not a database" * 100)
    assert download_prices("AAPL", *WEEK).notes == ()
    assert download_prices("MSFT", *WEEK).notes == ()
    assert all(path.read_bytes().startswith(b"SQLite") for path in databases)


def test_yfinances_databases_may_be_locked(yahoo, cache_dir):
    download_prices("AAPL", *WEEK)
    with closing(sqlite3.connect(cache_dir / "yfinance" / "tkr-tz.db")) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        assert download_prices("MSFT", *WEEK).notes == ()


@pytest.mark.parametrize("name", ["A1", "A3"], ids=["another name", "no expiry date"])
def test_a_stored_cookie_that_yfinance_cannot_read_back_is_dropped(yahoo, name, monkeypatch):
    dropped, abandon = [], internals.abandon_databases
    monkeypatch.setattr(internals, "abandon_databases", lambda *args: dropped.append(abandon(*args)))
    yahoo.cookie = name
    for tickers in ("A B C D E", "F"):
        assert download_prices(tickers, *WEEK).notes == ()
        assert dropped
        dropped.clear()


@pytest.mark.parametrize("stopped", [False, True])
def test_yfinances_settings_are_put_back(yahoo, tmp_path, stopped):
    def progress(share, message):
        if stopped and "Downloading" in message:
            raise KeyboardInterrupt

    yf.set_tz_cache_location(str(tmp_path))
    with suppress(KeyboardInterrupt):
        download_prices("AAPL", *WEEK, progress=progress)
    yahoo.fail("XYZ", "unknown")
    assert yf.Ticker("XYZ").history().empty
    assert not yf.Ticker("KO").history(start=WEEK[0], end=WEEK[1]).empty
    with closing(sqlite3.connect(tmp_path / "tkr-tz.db")) as database:
        assert ("KO",) in database.execute("SELECT key FROM _tz_kv").fetchall()


def test_the_settings_stay_until_the_last_download_ends(yahoo, cache_dir):
    with internals.borrowed_settings(cache_dir / "yfinance"):
        download_prices("AAPL", *WEEK)
        assert yf.config.debug.hide_exceptions is False
    assert yf.config.debug.hide_exceptions is True


@pytest.fixture(params=["gone", "changed", "ignored"])
def later_yfinance(request, monkeypatch):
    """What varlp uses of yfinance's insides is gone, takes other arguments, or has no effect."""
    if request.param == "gone":
        monkeypatch.setattr(
            internals, "yf", SimpleNamespace(set_tz_cache_location=yf.set_tz_cache_location, config=yf.config)
        )
    elif request.param == "changed":
        monkeypatch.setattr(internals.Requester, "_crumb", lambda self: None)
    else:
        connect = internals.Channel.__init__
        monkeypatch.setattr(
            internals.Channel, "__init__", lambda self, data, ticker: connect(self, data, SimpleNamespace())
        )


def test_the_download_goes_on_through_the_public_calls(yahoo, later_yfinance):
    yahoo.fail("BAD", "unknown")
    first = download_prices("AAPL BAD", *WEEK)
    assert list(first.frame["AAPL"]) == list(yahoo.closes("AAPL")["adj_close"].loc[WEEK[0] : WEEK[1]])
    assert "check its spelling" in str(first.notes[0])

    yahoo.edit("AAPL", lambda table: table / 4)
    pd.testing.assert_frame_equal(download_prices("AAPL", *WEEK, refresh=True).high, first.high / 4)

    yahoo.fail("*", "certificate")
    with pytest.raises(DownloadError, match="certificate"):
        download_prices("MSFT", *WEEK)
