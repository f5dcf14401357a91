from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from varlp.ui.shell import PAGES
from varlp.ui.state import jobs, session
from varlp.ui.state.memory import Memory


@pytest.fixture
def visit():
    """Open a page with these parameters in its URL, and check that it gives no traceback."""

    def open_page(name, **parameters):
        app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=120)
        app.switch_page(PAGES[name][0])
        for key, value in parameters.items():
            app.query_params[key] = value if isinstance(value, list) else str(value)
        app.run()
        assert not app.exception, (
            name,
            parameters,
            app.exception[0].message,
            app.exception[0].stack_trace[-3:],
        )
        return app

    return open_page


@pytest.fixture
def use_browser(monkeypatch):
    """Make later visits come from the browser with this number. Otherwise each comes from a new one."""
    return lambda number: monkeypatch.setattr(session, "browser_cookie", lambda: f"{number:032x}")


@pytest.fixture
def forgetful(monkeypatch):
    """No results are remembered from other tests. Call it to empty the memory again, as a restart does."""

    def restart():
        monkeypatch.setattr(jobs, "MEMORY", Memory(10**9, 100))

    restart()
    return restart
