"""Preparing the first page in the background, while the server starts and the browser loads Streamlit."""

import asyncio
import gc
import logging
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send

from varlp import warmup
from varlp.ui.state import result_store

_THREAD = "varlp-startup"
_SWITCH_SECONDS = 0.0005  # a tenth of Python's interval, so that imports do not hold up the server's replies
_imported = threading.Event()


def begin() -> dict[str, Any]:
    """Start compiling the solver if this is a first start, and return the arguments for ``st.App``."""
    if not result_store.has_results():
        warmup.start()
    return {"lifespan": _on_start, "middleware": [Middleware(_after_imports)]}


@asynccontextmanager
async def _on_start(app: object) -> AsyncIterator[None]:
    if not st.get_option("server.headless"):  # Streamlit opens a browser for a script, but not for an App
        threading.Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    threading.Thread(target=_prepare, name=_THREAD, daemon=True).start()
    yield


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    if not host or host == "0.0.0.0" or ":" in host:
        host = "localhost"
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{path}"


def _prepare() -> None:
    """Import the Overview and run it once with no session, for which Streamlit draws nothing.

    That loads or computes the sample's results, which the first visitor then shares, and makes the imports
    that Plotly and pandas put off until they are used.
    """
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.disable()  # imports make many objects and next to no garbage
    try:
        from varlp.ui.sections import overview
    finally:
        gc.freeze()
        gc.enable()
        sys.setswitchinterval(usual_interval)
        _imported.set()
    warns_of_no_session = logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context")
    warns_of_no_session.addFilter(lambda record: record.threadName != _THREAD)
    with suppress(Exception):  # a visitor's run does the same work, and reports what fails
        overview.draw()


def _after_imports(app: ASGIApp) -> ASGIApp:
    """Hold sessions back until the imports end: two threads that import pandas can see it half made."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        while scope["type"] == "websocket" and not _imported.is_set():
            await asyncio.sleep(0.01)
        await app(scope, receive, send)

    return serve
