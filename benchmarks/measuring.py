"""Timing, and printing what was measured."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(works: Mapping[Any, Callable[[], object]], rounds: int = 5) -> dict[Any, float]:
    """Each work's median seconds. They take turns, so that a slow spell of the machine hits all alike."""
    times = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: statistics.median(each[name] for each in times) for name in works}


def in_fresh_process(setup: str, work: str) -> tuple[float, float]:
    """The seconds that the statement ``work`` takes, and its process's peak megabytes (on Linux)."""
    script = f"""{setup}
import time
start = time.perf_counter()
{work}
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.perf_counter() - start, int(peak.split()[1]) / 1024)"""
    taken, peak = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    return float(taken), float(peak)


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """A Markdown table, each row as soon as it is known."""
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n|{' --- |' * len(row)}")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
    print()
