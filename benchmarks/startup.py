"""The waits before any work: the command's help, and the solver's first compile."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from unittest.mock import patch

from benchmarks.measuring import in_fresh_process, medians, print_table


def run() -> None:
    python = subprocess.check_output
    times = medians(
        {
            "help": partial(python, [sys.executable, "-m", "varlp", "--help"]),
            "bare": partial(python, [sys.executable, "-c", ""]),
        }
    )
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        first, later = (
            in_fresh_process("from varlp.solvers.paths import prepare", "prepare()")[0] for _ in range(2)
        )
    figures = {
        "varlp --help": f"{times['help']:.2f} s, or {times['help'] / times['bare']:.0f}× a bare Python",
        "The first compile": f"{first:.0f} s",
        "Loading the compiled solver in a later process": f"{later:.1f} s",
    }
    print_table({"measure": measure, "result": result} for measure, result in figures.items())
