"""Print the measured figures of the docs, or only the sections named: ``python -m benchmarks solver``."""

import platform
import sys
from importlib import import_module

from varlp.parallel import core_count

SECTIONS = (
    "solver",
    "analysis",
    "growth",
    "backtest",
    "cluster",
    "risk",
    "startup",
    "reading",
    "calibration",
    "pair_test",
    "same_day",
    "spillovers",
    "dashboard",
)


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(SECTIONS):
        sys.exit(f"There is no section {unknown.pop()}; choose among {', '.join(SECTIONS)}.")
    print(f"{core_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for section in wanted or SECTIONS:
        print(f"\n## {section}\n", flush=True)
        import_module(f"benchmarks.{section}").run()


main(sys.argv[1:])
