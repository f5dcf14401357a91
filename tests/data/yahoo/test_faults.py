"""What a download does when Yahoo does not answer, or answers badly."""

import sqlite3
from contextlib import closing, suppress

import curl_cffi
import pytest

from varlp import VarlpError, download_prices
from varlp.data.yahoo import DownloadError, batch, cached_prices

MARCH = ("2024-03-04", "2024-03-28")
MANY = [f"S{number}" for number in range(40)]
CAUSES = {
    "unknown": "unknown to Yahoo Finance",
    "empty": "no prices for these dates",
    "not_listed": "no prices for these dates",
    "rate_limit": "rate limit was reached; try again in about 15 minutes",
    "offline": "cannot be reached",
    "server": "server error",
    "server_json": "server error",
    "unauthorized": "server error",
    "maintenance": "server error",
}


def asked(yahoo):
    return {request.symbol for request in yahoo.requests} - {None}


@pytest.fixture
def pauses(yahoo, monkeypatch):
    """The pause before each round, recorded in place of being waited for."""
    taken = []
    monkeypatch.setattr(batch, "PAUSES", (0.5, 1.5))
    monkeypatch.setattr(batch, "_wait", lambda seconds, report: taken.append(seconds))
    return taken


@pytest.mark.parametrize("seen_before", [False, True], ids=["time zone unknown", "time zone known"])
@pytest.mark.parametrize(("fault", "cause"), CAUSES.items())
def test_each_fault_is_told_apart_and_spoils_no_other_ticker(yahoo, monkeypatch, fault, cause, seen_before):
    monkeypatch.setattr(batch, "WORKERS", 1)
    if seen_before:
        download_prices("BAD", "2020-01-06", "2020-01-10")
    yahoo.fail("BAD", fault)
    prices = download_prices("AAPL BAD", *MARCH)
    assert list(prices.frame.columns) == ["AAPL"]
    [note] = prices.notes
    assert (note.action, note.topic, note.ticker) == ("dropped", "download", "BAD")
    assert str(note).startswith("BAD was dropped")
    assert cause in str(note)


@pytest.mark.parametrize("reply", ["", "null", "[]", '{"chart": {"result": [{}], "error": null}}'])
def test_a_nonsensical_reply_is_a_server_error(yahoo, reply):
    yahoo.replay("BAD", reply)
    with pytest.raises(DownloadError, match="server error"):
        download_prices("BAD", *MARCH)


def test_with_no_ticker_left_the_error_gives_each_cause(yahoo, capsys):
    yahoo.fail("*", "unknown")
    yahoo.fail("X", "server")
    with pytest.raises(DownloadError, match=r"A, B, C, D, E and 2 more: .*unknown.* for X: .*server error"):
        download_prices("A B C D E F G X", *MARCH)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("fault", "times"), [("server", 4), ("server_json", 4), ("offline", 2)])
def test_passing_faults_are_tried_again_after_longer_pauses(yahoo, pauses, fault, times):
    yahoo.fail("AAPL", fault, times=times)
    assert download_prices("AAPL MSFT", *MARCH).notes == ()
    assert pauses == [0, 0.5, 1.5]
    assert yahoo.fetched == ["MSFT", "AAPL"]


@pytest.mark.parametrize("fault", ["unknown", "empty", "rate_limit"])
def test_lasting_faults_are_not_tried_again(yahoo, pauses, fault):
    yahoo.fail("AAPL", fault)
    with pytest.raises(DownloadError):
        download_prices("AAPL", *MARCH)
    assert pauses == [0]


def test_a_rate_limit_stops_the_download_and_a_second_try_fetches_the_rest(yahoo):
    yahoo.fail("*", "rate_limit", after=5)
    first = download_prices(MANY[:20], *MARCH)
    arrived, missing = set(first.frame.columns), {note.ticker for note in first.notes}
    assert len(asked(yahoo)) <= len(arrived) + batch.WORKERS < 20
    assert arrived | missing == set(MANY[:20])
    assert all("rate limit" in str(note) for note in first.notes)

    yahoo.heal()
    yahoo.requests.clear()
    assert download_prices(MANY[:20], *MARCH).notes == ()
    assert asked(yahoo) == missing


def test_an_outage_is_reported_without_trying_every_ticker(yahoo):
    yahoo.fail("*", "offline")
    with pytest.raises(DownloadError, match=r"and 35 more: .*cannot be reached.*bundled sample"):
        download_prices(MANY, *MARCH)
    assert len(asked(yahoo)) <= 3 * (batch.OUTAGE + batch.WORKERS) < len(MANY)


def test_a_run_of_broken_tickers_does_not_pass_for_an_outage(yahoo):
    for symbol in MANY[:12]:
        yahoo.fail(symbol, "server")
    assert list(download_prices(MANY[:14], *MARCH).frame.columns) == MANY[12:14]


def test_a_network_that_swallows_requests_is_not_waited_for(yahoo, monkeypatch):
    monkeypatch.setenv("VARLP_YAHOO_WAIT", "0.2")
    yahoo.fail("*", "hang")
    with pytest.raises(DownloadError, match="cannot be reached"):
        download_prices(MANY, *MARCH)
    assert len(yahoo.requests) <= batch.WORKERS


@pytest.mark.parametrize("setting", ["soon", "0", "nan"])
def test_a_senseless_wait_is_refused(yahoo, monkeypatch, setting):
    monkeypatch.setenv("VARLP_YAHOO_WAIT", setting)
    with pytest.raises(VarlpError, match="VARLP_YAHOO_WAIT"):
        download_prices("AAPL", *MARCH)


def test_a_stopped_download_keeps_what_arrived(yahoo):
    def stop(share, message):
        if share >= 0.1:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        download_prices(MANY, *MARCH, progress=stop)
    assert cached_prices(MANY, *MARCH).frame.shape[1] >= 4


def test_yfinances_databases_live_in_the_cache_folder_and_may_be_corrupt(yahoo, cache_dir):
    databases = [cache_dir / "yfinance" / name for name in ("tkr-tz.db", "cookies.db")]
    databases[0].parent.mkdir()
    for path in databases:
        path.write_bytes(b"not a database" * 100)
    assert download_prices("AAPL", *MARCH).notes == ()
    assert download_prices("MSFT", *MARCH).notes == ()
    assert all(path.read_bytes().startswith(b"SQLite") for path in databases)


def test_yfinances_databases_may_be_locked(yahoo, cache_dir):
    download_prices("AAPL", *MARCH)
    with closing(sqlite3.connect(cache_dir / "yfinance" / "tkr-tz.db")) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        assert download_prices("MSFT", *MARCH).notes == ()


def test_libcurl_is_switched_off_in_tests():
    with pytest.raises(curl_cffi.CurlError, match="no real requests"):
        curl_cffi.Curl().perform()  # it has no address, so nothing is sent even if the guard is gone
