"""``varlp app`` over a fake Yahoo Finance."""

import os
import sys
from pathlib import Path

from testbed.fake_yahoo import FakeYahoo
from varlp.ui.launch import launch

FakeYahoo(log=Path(os.environ["VARLP_CACHE_DIR"]) / "requests.log").install().fail("PLTR", "unknown")
launch(sys.argv[1:])
