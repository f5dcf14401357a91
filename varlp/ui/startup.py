"""Preparing the first page in the background, while the server starts and the browser loads Streamlit."""

import asyncio
import gc
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.responses import HTMLResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import runtime

from varlp import warmup
from varlp.ui.state import result_store

_STATIC = Path(st.__file__).parent / "static"
PLOTLY_SCRIPT = next((path.name for path in _STATIC.glob("static/js/PlotlyChart.*.js")), "")

# For a while threads switch ten times as often as usual, or the work would hold up each of Streamlit's files.
_SWITCH_SECONDS = 0.0005
_STARTING_SECONDS = 10
_visited = threading.Event()
_imported = threading.Event()


def begin() -> dict[str, Any]:
    """Start compiling the solver if this is a first start, and return the arguments for ``st.App``."""
    if not result_store.has_results():
        warmup.start()
    return {"lifespan": _on_start, "middleware": [Middleware(_while_importing)]}


@asynccontextmanager
async def _on_start(app: object) -> AsyncIterator[None]:
    if not st.get_option("server.headless"):  # Streamlit opens a browser for a script, but not for an App
        threading.Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    asyncio.get_running_loop().call_later(_STARTING_SECONDS, sys.setswitchinterval, sys.getswitchinterval())
    sys.setswitchinterval(_SWITCH_SECONDS)
    rehearsal = asyncio.create_task(_rehearse())
    yield
    rehearsal.cancel()


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    if not host or host == "0.0.0.0" or ":" in host:
        host = "localhost"
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{path}"


async def _rehearse() -> None:
    """Run the Overview once with no browser, as Streamlit's health check does, unless one has come.

    That loads or computes the sample's results, which the first visitor then shares, and makes the imports
    that Plotly and pandas put off until they are used.
    """
    with suppress(Exception):  # a visitor's run does the same work, and reports what fails
        await asyncio.to_thread(_import_overview)
        if not _visited.is_set():
            await runtime.get_instance().does_script_run_without_error()


def _import_overview() -> None:
    gc.disable()  # imports make many objects and next to no garbage
    try:
        import_module("varlp.ui.sections.overview")
    finally:
        gc.freeze()
        gc.enable()
        _imported.set()


def _while_importing(app: ASGIApp) -> ASGIApp:
    """Until the imports end, give a browser Plotly to load, and hold its session back.

    A session would import pandas on a second thread, which could then see it half initialised.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] == "/" and PLOTLY_SCRIPT and not _imported.is_set():
            _visited.set()
            return await _page_with_plotly()(scope, receive, send)
        if scope["type"] == "websocket":
            _visited.set()
            while not _imported.is_set():
                await asyncio.sleep(0.01)
        return await app(scope, receive, send)

    return serve


def _page_with_plotly() -> HTMLResponse:
    page = (_STATIC / "index.html").read_text(encoding="utf-8")
    script = f'<script type="module" src="./static/js/{PLOTLY_SCRIPT}"></script>'
    return HTMLResponse(page.replace("</body>", f"{script}</body>"), headers={"Cache-Control": "no-store"})
