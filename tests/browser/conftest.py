import pytest
from playwright.sync_api import sync_playwright

from testbed.driving import Server, User, find_chromium, launch_chromium


@pytest.fixture(scope="module")
def tab():
    """One for all the tests of a file: a new one takes seconds to load Streamlit."""
    if find_chromium() is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield User(launch_chromium(playwright, light=True), None)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all the tests of a process, with the results and downloads that the earlier ones left."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log


@pytest.fixture
def new_user(tab):
    """Makes the tab a new visitor's, and checks afterwards for script errors and outside requests."""
    tab.errors.clear()
    tab.outside.clear()
    yield tab.start_afresh
    tab.page.goto("about:blank")
    assert (tab.errors, tab.outside) == ([], [])
