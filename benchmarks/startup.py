"""The waits before any work: the command's help, the solver's first compile, and the first page."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from playwright.sync_api import sync_playwright

from benchmarks.measuring import in_fresh_process, medians, print_table
from testbed.driving import ROOT, Server, User, launch_chromium

ROUNDS = 3
_BARE_PAGE = """
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
for number in range(3):
    st.plotly_chart(go.Figure(go.Scatter(y=[number, 1, 0])))
"""
_DRAWN = """() => {
    const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
    return charts.length && charts.every(chart => chart.querySelector('.trace'))
        && !document.querySelector('[data-testid=stSkeleton]')
        && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning';
}"""


@contextmanager
def empty_caches() -> Iterator[str]:
    """A folder that stands for the cache of a fresh install: no compiled solver, and no results."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        yield folder


def to_load_the_solver() -> float:
    return in_fresh_process("from varlp.solvers.paths import prepare", "prepare()")[0]


def to_the_charts(browser: Any, folder: str, script: Path) -> float:
    """Seconds from ``streamlit run`` to all the charts, in a waiting browser with nothing in its cache."""
    server = Server(folder, (sys.executable, "-m", "streamlit", "run", script))
    user = User(browser, server)
    start = time.perf_counter()
    with server:
        user.page.goto(server.url, wait_until="commit")
        user.page.wait_for_function(_DRAWN, polling=20)
        taken = time.perf_counter() - start
    user.context.close()
    return taken


def first_pages() -> dict[str, str]:
    times = defaultdict(list)
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(ROUNDS):
            with empty_caches() as folder:
                (bare_page := Path(folder, "bare.py")).write_text(_BARE_PAGE)
                times["bare"].append(to_the_charts(browser, folder, bare_page))
                for start in ("the first start", "a later start"):
                    times[start].append(to_the_charts(browser, folder, ROOT / "app.py"))
    seconds = {name: statistics.median(taken) for name, taken in times.items()}
    bare = seconds.pop("bare")
    return {"From `streamlit run` to a bare page's three Plotly charts": f"{bare:.1f} s"} | {
        f"To the Overview's charts, at {start}": f"{taken:.1f} s, or {taken / bare:.2f}× the bare page"
        for start, taken in seconds.items()
    }


def run() -> None:
    python = subprocess.check_output
    times = medians(
        {
            "help": partial(python, [sys.executable, "-m", "varlp", "--help"]),
            "bare": partial(python, [sys.executable, "-c", ""]),
        }
    )
    with empty_caches():
        first, later = to_load_the_solver(), to_load_the_solver()
    figures = {
        "varlp --help": f"{times['help']:.2f} s, or {times['help'] / times['bare']:.0f}× a bare Python",
        "The first compile": f"{first:.1f} s",
        "Loading the compiled solver in a later process": f"{later:.1f} s",
    }
    figures |= first_pages()
    print_table({"measure": measure, "result": result} for measure, result in figures.items())
