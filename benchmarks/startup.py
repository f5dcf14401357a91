"""The waits before any work: the command's help, the solver's first compile, and the first page."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

from playwright.sync_api import sync_playwright

from benchmarks.measuring import in_fresh_process, medians, print_table
from testbed.driving import Server, User, launch_chromium

COMMANDS = {"varlp app": ("varlp", "app"), "streamlit run app.py": ("streamlit", "run", "app.py")}


def first_and_later(measure: Callable[[], float]) -> tuple[float, float]:
    """Seconds with no compiled solver, and then with the one that this left."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        return measure(), measure()


def to_load_the_solver() -> float:
    return in_fresh_process("from varlp.solvers.paths import prepare", "prepare()")[0]


def to_the_overview(browser: Any, command: tuple[str, ...]) -> float:
    """From the command to the drawn Overview, which a waiting browser opens as soon as it can."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, Server(folder, (sys.executable, "-m", *command)) as server:
        user = User(browser, server).open()
        taken = time.perf_counter() - start
        assert user.charts.count(), user.text
        user.context.close()
    return taken


def run() -> None:
    python = subprocess.check_output
    times = medians(
        {
            "help": partial(python, [sys.executable, "-m", "varlp", "--help"]),
            "bare": partial(python, [sys.executable, "-c", ""]),
        }
    )
    first, later = first_and_later(to_load_the_solver)
    figures = {
        "varlp --help": f"{times['help']:.2f} s, or {times['help'] / times['bare']:.0f}× a bare Python",
        "The first compile": f"{first:.1f} s",
        "Loading the compiled solver in a later process": f"{later:.1f} s",
    }
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for name, command in COMMANDS.items():
            first, later = first_and_later(partial(to_the_overview, browser, command))
            figures[f"From `{name}` to the Overview"] = f"{first:.1f} s the first time, then {later:.1f} s"
    print_table({"measure": measure, "result": result} for measure, result in figures.items())
