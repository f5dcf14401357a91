"""Finished replicates on disk, so that an interrupted run resumes. docs/paper.md describes the format."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict

from varlp.data.folders import cache_folder
from varlp.studies.replicate import Outcome
from varlp.studies.scenario import Scenario

FORMAT = 1


class Journal:
    """One JSON line for each replicate of one scenario and seed. Lines are only ever added."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._heading = {"format": FORMAT, "scenario": asdict(scenario), "seed": seed}
        digest = hashlib.sha256(json.dumps(self._heading, sort_keys=True).encode()).hexdigest()[:16]
        self.path = cache_folder() / "simulations" / f"{scenario.pattern}-{digest}.jsonl"

    def read(self) -> dict[int, Outcome]:
        """The outcomes by replicate number. A line that a kill cut short is passed over."""
        finished = {}
        with suppress(OSError):
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    if all(entry[key] == value for key, value in self._heading.items()):
                        finished[entry["replicate"]] = Outcome(entry["scores"], entry.get("fallbacks", 0))
        return finished

    def add(self, number: int, outcome: Outcome) -> bool:
        """Record a replicate. Returns whether that worked: a run goes on without its journal."""
        line = json.dumps({**self._heading, "replicate": number, **asdict(outcome)})
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab", buffering=0) as file:
                file.write(f"\n{line}".encode())  # the break comes first, to close a line that was cut short
        except OSError:
            return False
        return True
