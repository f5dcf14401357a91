"""What every test gets: no way to reach Yahoo Finance, and a cache folder of its own."""

import os

import curl_cffi
import pytest

from tests.fake_yahoo import FakeYahoo


@pytest.fixture(autouse=True, scope="session")
def _no_transfers():
    """Make libcurl, which bypasses Python's sockets, fail as it does with no network.

    This is never undone, because a thread that a test leaves behind can outlive any fixture.
    """

    def refuse(*args, **kwargs):
        raise curl_cffi.CurlError("Tests make no real requests", curl_cffi.CurlECode.COULDNT_CONNECT)

    curl_cffi.Curl.perform = refuse
    os.environ.pop("YF_DISABLE_CURL_CFFI", None)  # it would send yfinance around the guard


@pytest.fixture(autouse=True)
def cache_dir(tmp_path_factory, monkeypatch):
    """The folder that ``VARLP_CACHE_DIR`` names. It starts empty."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("VARLP_CACHE_DIR", str(folder))
    return folder


@pytest.fixture
def yahoo(monkeypatch):
    """An installed ``FakeYahoo``. Retries follow one another with no pause."""
    monkeypatch.setattr("varlp.data.yahoo.batch.PAUSES", (0.0, 0.0))
    with FakeYahoo() as fake:
        yield fake
