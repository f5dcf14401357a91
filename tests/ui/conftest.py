from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from varlp.analysis.spillovers import SpilloverModel
from varlp.ui.shell import PAGES
from varlp.ui.state import jobs, prices, session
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


_RAW_SAMPLE = prices.raw_sample
_FEW = ["AAPL", "CVX", "F", "GS", "JPM", "KO", "MSFT", "T", "VZ", "XOM"]


@cache
def _few_of_sample(name, *choices):
    whole = _RAW_SAMPLE(name)
    return prices._prepare(replace(whole, frame=whole.frame[_FEW].tail(520)), *choices)


@pytest.fixture
def small_sample(monkeypatch):
    """The samples have ten stocks and their last two years, for tests that do not read their figures."""
    monkeypatch.setattr(prices, "prepared_sample", _few_of_sample)
    monkeypatch.setattr(SpilloverModel, "every", 60)  # rows between rolling windows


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
