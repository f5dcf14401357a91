"""What a browser is sent while the server is still importing."""

import asyncio
import threading

import pytest
from starlette.responses import PlainTextResponse

from varlp.ui import startup


def answer_to(path):
    sent = []

    async def send(message):
        sent.append(message.get("body", b""))

    app = startup._while_importing(PlainTextResponse("Streamlit's own"))
    asyncio.run(app({"type": "http", "path": path}, None, send))
    return b"".join(sent).decode()


@pytest.fixture(autouse=True)
def _starting(monkeypatch):
    for event in ("_visited", "_imported"):
        monkeypatch.setattr(startup, event, threading.Event())


def test_an_early_browser_gets_plotly_with_the_page_and_spares_the_rehearsal():
    assert answer_to("/_stcore/health") == "Streamlit's own"
    assert not startup._visited.is_set()
    page = answer_to("/")
    assert 'id="root"' in page
    assert "/PlotlyChart." in page
    assert startup._visited.is_set()


def test_after_the_imports_streamlit_serves_its_own_page():
    startup._imported.set()
    assert answer_to("/") == "Streamlit's own"
