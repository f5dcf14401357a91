"""What a download does when Yahoo does not answer, or answers badly."""

import time
from contextlib import suppress
from types import SimpleNamespace

import curl_cffi
import pytest

from varlp import download_prices
from varlp.data.yahoo import DownloadError, batch, cached_prices, rate_limit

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
    "unauthorized": "pip install --upgrade yfinance",
    "maintenance": "server error",
}
OBSTACLES = {
    "refused": "cannot be reached; check the network",
    "certificate": "certificate .* CURL_CA_BUNDLE",
    "tls": "secure .* pip install --upgrade yfinance curl_cffi",
    "proxy": "proxy did not pass",
    "proxy_login": "proxy asks for a login",
    "proxy_page": "proxy asks for a login",
    "impersonation": "impersonate .* pip install --upgrade yfinance curl_cffi",
    "forbidden": "HTTP 403.* pip install --upgrade yfinance",
    "portal": "sign-in page",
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


def test_a_rate_limit_is_waited_out_and_a_later_try_fetches_the_rest(yahoo, monkeypatch):
    yahoo.fail("*", "rate_limit", after=2)
    first = download_prices(MANY[:12], *MARCH)
    arrived, missing = set(first.frame.columns), {note.ticker for note in first.notes}
    assert len(asked(yahoo)) <= len(arrived) + batch.WORKERS < 12
    assert arrived | missing == set(MANY[:12])
    assert all("rate limit" in str(note) for note in first.notes)

    yahoo.heal()
    yahoo.requests.clear()
    now = time.time()
    monkeypatch.setattr(rate_limit, "time", SimpleNamespace(time=lambda: now + 9 * 60))
    too_soon = download_prices(MANY[:12], *MARCH)
    assert (set(too_soon.frame.columns), yahoo.requests) == (arrived, [])
    assert all("try again in about 6 minutes" in str(note) for note in too_soon.notes)

    monkeypatch.setattr(rate_limit, "time", SimpleNamespace(time=lambda: now + 15 * 60))
    assert download_prices(MANY[:12], *MARCH).notes == ()
    assert asked(yahoo) == missing


@pytest.mark.parametrize("record", ["", "[]", '{"reached": "soon"}', '{"reached": NaN}', '{"reached": 1e12}'])
def test_a_senseless_record_of_a_rate_limit_blocks_nothing(cache_dir, record):
    (cache_dir / rate_limit.FILE).write_text(record)
    assert rate_limit.minutes_left(cache_dir) == 0


def test_an_outage_is_reported_without_trying_every_ticker(yahoo):
    yahoo.fail("*", "offline")
    with pytest.raises(DownloadError, match=r"and 35 more: .*cannot be reached.*bundled sample"):
        download_prices(MANY, *MARCH)
    assert len(asked(yahoo)) <= 3 * (batch.OUTAGE + batch.WORKERS) < len(MANY)


@pytest.mark.parametrize(("fault", "cause"), OBSTACLES.items())
def test_each_obstacle_on_the_way_is_named_without_trying_every_ticker(yahoo, fault, cause):
    yahoo.fail("*", fault)
    with pytest.raises(DownloadError, match=f"and 35 more: .*{cause}"):
        download_prices(MANY, *MARCH)
    assert len(asked(yahoo)) < len(MANY)


@pytest.mark.parametrize("tickers", [MANY, ["AAPL", "MSFT"]], ids=["many", "two"])
@pytest.mark.parametrize("fault", ["unknown", "empty"])
def test_when_no_ticker_has_prices_the_fault_is_not_theirs(yahoo, fault, tickers):
    yahoo.fail("*", fault)
    with pytest.raises(DownloadError, match="the fault is not the tickers'") as raised:
        download_prices(tickers, *MARCH)
    assert str(raised.value).count("No prices for") == 1
    assert len(asked(yahoo)) <= batch.OUTAGE + batch.WORKERS


def test_a_run_of_delisted_tickers_is_their_own_fault(yahoo):
    for symbol in MANY[:13]:
        yahoo.fail(symbol, "unknown")
    prices = download_prices(MANY[:15], *MARCH)
    assert list(prices.frame.columns) == MANY[13:15]
    assert sum("check its spelling" in str(note) for note in prices.notes) == 13


def test_a_run_of_broken_tickers_does_not_pass_for_an_outage(yahoo):
    for symbol in MANY[:12]:
        yahoo.fail(symbol, "server")
    assert list(download_prices(MANY[:14], *MARCH).frame.columns) == MANY[12:14]


def test_a_stopped_download_keeps_what_arrived(yahoo):
    def stop(share, message):
        if share >= 0.1:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        download_prices(MANY, *MARCH, progress=stop)
    assert cached_prices(MANY, *MARCH).frame.shape[1] >= 4


def test_libcurl_is_switched_off_in_tests():
    with pytest.raises(curl_cffi.CurlError, match="no real requests"):
        curl_cffi.Curl().perform()  # it has no address, so nothing is sent even if the guard is gone
