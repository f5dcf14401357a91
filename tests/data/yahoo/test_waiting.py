"""How long a download waits on a slow or silent network. Timeouts are cut to a hundredth."""

import pytest

from testbed.fake_yahoo import COOKIE_HOST
from varlp import VarlpError, download_prices
from varlp.data.yahoo import DownloadError, batch

WEEK = ("2024-03-04", "2024-03-08")
MANY = [f"S{number}" for number in range(40)]


@pytest.fixture(autouse=True)
def _short_timeouts(yahoo, monkeypatch):
    monkeypatch.setattr(batch, "REQUEST_SECONDS", 0.1)
    monkeypatch.setattr(batch, "PATIENCE", 0.0)  # so only a request that times out can end a wait


def test_a_cookie_host_that_hangs_is_waited_for_once(yahoo):
    yahoo.fail(COOKIE_HOST, "hang")
    assert download_prices(MANY[:8], *WEEK).notes == ()
    assert sum(COOKIE_HOST in request.url for request in yahoo.requests) == 1


def test_an_http_error_earns_the_cookie_host_another_try(yahoo):
    yahoo.fail(COOKIE_HOST, "hang")
    yahoo.fail("AAPL", "rate_limit", times=1)
    assert download_prices("AAPL", *WEEK).notes == ()
    assert sum(COOKIE_HOST in request.url for request in yahoo.requests) == 2


def test_a_slow_link_is_waited_for_and_the_progress_says_so(yahoo, monkeypatch):
    monkeypatch.setattr(batch, "SLOW_SECONDS", 0.1)
    yahoo.delay, messages = 0.09, []
    assert download_prices("AAPL", *WEEK, progress=lambda share, text: messages.append(text)).notes == ()
    assert any("waiting for an answer" in message for message in messages)


def test_a_wait_can_be_stopped(yahoo, monkeypatch):
    def stop(share, message):
        if yahoo.requests:
            raise KeyboardInterrupt

    monkeypatch.setattr(batch, "REQUEST_SECONDS", 600)
    yahoo.fail("*", "hang")
    with pytest.raises(KeyboardInterrupt):
        download_prices(MANY, *WEEK, progress=stop)
    assert len(yahoo.requests) == 1


def test_a_network_that_swallows_requests_is_given_up_once_they_time_out(yahoo, monkeypatch):
    monkeypatch.setattr(batch, "REQUEST_SECONDS", 0.3)
    yahoo.fail("*", "hang")
    with pytest.raises(DownloadError, match=r"and 35 more: .*cannot be reached.*VARLP_YAHOO_WAIT"):
        download_prices(MANY, *WEEK)
    assert len({request.symbol for request in yahoo.requests} - {None}) < len(MANY) / 2


def test_a_chosen_wait_ends_the_download_sooner(yahoo, monkeypatch):
    monkeypatch.setattr(batch, "REQUEST_SECONDS", 600)
    monkeypatch.setenv("VARLP_YAHOO_WAIT", "0.2")
    yahoo.fail("*", "hang")
    with pytest.raises(DownloadError, match="cannot be reached"):
        download_prices(MANY, *WEEK)
    assert len(yahoo.requests) <= batch.WORKERS


def test_a_chosen_wait_lets_requests_take_longer(yahoo, monkeypatch):
    yahoo.delay = 0.11
    monkeypatch.setenv("VARLP_YAHOO_WAIT", "60")
    assert download_prices("AAPL", *WEEK).notes == ()


@pytest.mark.parametrize("setting", ["soon", "0", "nan"])
def test_a_senseless_wait_is_refused(monkeypatch, setting):
    monkeypatch.setenv("VARLP_YAHOO_WAIT", setting)
    with pytest.raises(VarlpError, match="VARLP_YAHOO_WAIT"):
        download_prices("AAPL", *WEEK)
