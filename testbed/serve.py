"""``varlp app`` over a fake Yahoo Finance, with work that a test can hold (see ``Server.holding``)."""

import os
import sys
import time
from pathlib import Path

from testbed.fake_yahoo import FakeYahoo
from varlp.ui.launch import launch
from varlp.ui.state.memory import Memory

FOLDER = Path(os.environ["VARLP_CACHE_DIR"])
compute = Memory.compute


def is_held(message):
    try:
        return (FOLDER / "hold").read_text() in message
    except FileNotFoundError:
        return False


def compute_unless_held(memory, key, work, progress):
    def report(share, message):
        progress(share, message)
        while is_held(message):
            time.sleep(0.05)
            progress(share, message)

    return compute(memory, key, work, report)


Memory.compute = compute_unless_held
FakeYahoo(log=FOLDER / "requests.log").install().fail("PLTR", "unknown")
launch(sys.argv[1:])
