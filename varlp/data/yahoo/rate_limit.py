"""Remembering Yahoo's rate limit in the cache folder, so that no request is made until it has passed."""

import json
import math
import time
from contextlib import suppress
from pathlib import Path

from varlp.data.folders import write_atomically

WAIT_MINUTES = 15
FILE = "rate-limit.json"


def remember(folder: Path) -> None:
    """Record that the limit was reached just now."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / FILE, json.dumps({"version": 1, "reached": time.time()}).encode())


def minutes_left(folder: Path) -> int:
    """How long to wait before the next request; 0 if there is no need, or no sound record."""
    try:
        elapsed = (time.time() - json.loads((folder / FILE).read_bytes())["reached"]) / 60
    except (OSError, ValueError, LookupError, TypeError):
        return 0
    return math.ceil(WAIT_MINUTES - elapsed) if 0 <= elapsed < WAIT_MINUTES else 0
