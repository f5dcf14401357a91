"""Preparing the first page in the background, while the server starts and the browser loads Streamlit."""

import asyncio
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send

from varlp import warmup

_imported = threading.Event()


def begin() -> dict[str, Any]:
    """Start the preparation, and return the arguments for ``st.App``."""
    threading.Thread(target=_prepare, name="startup", daemon=True).start()
    return {"lifespan": _opening_a_browser, "middleware": [Middleware(_after_imports)]}


def _prepare() -> None:
    try:
        from varlp.ui.state import result_store

        first_start = not result_store.has_results()
        if first_start:
            warmup.start()
        import_module("varlp.ui.sections.overview")
    finally:
        _imported.set()
    with suppress(Exception):  # the page does the same work, and reports what fails
        _prepare_sample(first_start)


def _prepare_sample(first_start: bool) -> None:
    """Load the sample and Plotly's classes. At the first start, also run the default analysis."""
    import plotly.graph_objects as go

    from varlp.analysis.settings import Settings
    from varlp.progress import silent
    from varlp.ui.state import browser_store, jobs, params, prices, view

    sample = prices.prepared_sample(params.SOURCE.default, None, None, True)
    go.Figure([go.Scatter(), go.Bar()]).to_json()
    if first_start:
        jobs.compute_and_store(*view.analysis_job(sample, Settings()), browser_store.store_folder(), silent)


def _after_imports(app: ASGIApp) -> ASGIApp:
    """Hold sessions back until the imports end: two threads that import pandas can see it half made."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        while scope["type"] == "websocket" and not _imported.is_set():
            await asyncio.sleep(0.01)
        await app(scope, receive, send)

    return serve


@asynccontextmanager
async def _opening_a_browser(app: object) -> AsyncIterator[None]:
    """Streamlit opens one for a plain script, but not for an ``st.App``."""
    if not st.get_option("server.headless"):
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        host = st.get_option("server.address")
        host = "localhost" if not host or host == "0.0.0.0" or ":" in host else host
        path = st.get_option("server.baseUrlPath").strip("/")
        address = f"{scheme}://{host}:{st.get_option('server.port')}/{path}"
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    yield
