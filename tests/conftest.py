"""What every test gets: no way to reach Yahoo Finance, and a cache folder of its own."""

import gc
import os
from functools import cache

import curl_cffi
import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import local_script_runner

from testbed.fake_yahoo import FakeYahoo
from varlp import load_sample, parallel
from varlp.studies.replay import replay


def pytest_configure():
    """Make libcurl, which bypasses Python's sockets, fail as it does with no network.

    This is never undone, because a thread that a test leaves behind can outlive any fixture.
    """

    def refuse(*args, **kwargs):
        raise curl_cffi.CurlError("Tests make no real requests", curl_cffi.CurlECode.COULDNT_CONNECT)

    curl_cffi.Curl.perform = refuse
    os.environ.pop("YF_DISABLE_CURL_CFFI", None)  # it would send yfinance around the guard
    for setting in ("VARLP_UNIVERSE", "VARLP_YAHOO_WAIT"):
        os.environ.pop(setting, None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file's tests in one process, to share their fixtures; and the browser's, to share a server."""
    for item in items:
        group = "browser" if item.get_closest_marker("browser") else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(autouse=True, scope="session")
def _shared_cache_dir(tmp_path_factory):
    """Keeps fixtures that outlive one test out of the developer's own cache."""
    os.environ["VARLP_CACHE_DIR"] = str(tmp_path_factory.mktemp("shared-cache"))


@pytest.fixture(autouse=True, scope="session")
def _one_search_for_components():
    """Each AppTest would read every installed package's metadata again, which costs as much as its page."""
    manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


@pytest.fixture(autouse=True, scope="session")
def _no_polling_for_a_page():
    """AppTest would wake a thousand times a second to ask whether the page is done, and so slow it down."""
    poll = local_script_runner.require_widgets_deltas

    def wait(runner, timeout):
        runner._script_thread.join(timeout)
        poll(runner, 0.1)  # which reports a timeout

    local_script_runner.require_widgets_deltas = wait


@pytest.fixture(autouse=True, scope="session")
def _one_thread_by_default():
    """The test processes fill the cores already. Tests of threads ask for them, and the servers use them."""
    parallel.core_count = lambda: 1


@pytest.fixture(autouse=True, scope="session")
def _cheaper_garbage_collection():
    """What has been imported by now lasts to the end, so the collector need not search it."""
    gc.freeze()


@pytest.fixture(autouse=True)
def cache_dir(tmp_path_factory, monkeypatch):
    """The folder that ``VARLP_CACHE_DIR`` names. It starts empty."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("VARLP_CACHE_DIR", str(folder))
    return folder


@pytest.fixture
def yahoo(monkeypatch):
    """An installed ``FakeYahoo``. Retries follow with no pause, and a slow machine is not called offline."""
    monkeypatch.setattr("varlp.data.yahoo.batch.PAUSES", (0.0, 0.0))
    monkeypatch.setattr("varlp.data.yahoo.batch.PATIENCE", 60.0)
    with FakeYahoo() as fake:
        yield fake


@pytest.fixture(scope="session")
def replay_steps():
    """The paper's replay, after lag 1 and after lag 2."""
    return list(replay(load_sample(raw=True), max_lag=2))
