import pytest
from playwright.sync_api import sync_playwright

from testbed.driving import Server, User, find_chromium, launch_chromium


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all the tests of a process, with the results and downloads that the earlier ones left."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log


@pytest.fixture
def new_user(browser):
    """Opens tabs, and checks afterwards that none met a script error or reached outside the machine."""
    users = []

    def open_tab(server, **options):
        users.append(User(browser, server, **options))
        return users[-1]

    yield open_tab
    for user in users:
        user.context.close()
        assert (user.errors, user.outside) == ([], [])
