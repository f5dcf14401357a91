"""Many replicates of a scenario, and the paper's Tables 1 to 12."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from varlp.errors import VarlpError, check_count
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, portions, silent
from varlp.solvers.paths import prepare
from varlp.studies import published
from varlp.studies.journal import Journal
from varlp.studies.patterns import PATTERNS
from varlp.studies.replicate import NORMS, score_replicate
from varlp.studies.scenario import Scenario

_SIZES = ((50, 100), (100, 50), (200, 100))
_ONE_LAG = [
    tuple(Scenario(pattern, dim, length, covariance=covariance) for dim, length in _SIZES)
    for covariance in ("diagonal", "toeplitz")
    for pattern in PATTERNS
]
_MANY_LAGS = [
    tuple(Scenario(pattern, lags=lags, norm=0.1, covariance="identity-noise") for lags in (1, 3, 5, 7, 9))
    for pattern in ("hub", "scale-free")
]
TABLES: dict[int, tuple[Scenario, ...]] = dict(enumerate([*_ONE_LAG, *_MANY_LAGS], start=1))


@dataclass(frozen=True, eq=False)
class Simulation:
    """The estimation errors of one scenario, by method (with ``zero``) and matrix norm."""

    scenario: Scenario
    replicates: int
    means: pd.DataFrame
    deviations: pd.DataFrame  # NaN for a single replicate
    saved: bool  # whether every replicate is in the journal
    fallbacks: int = 0  # solves that failed the optimality check and were done by SciPy instead

    @cached_property
    def published(self) -> pd.DataFrame | None:
        """The paper's figures for this scenario, if any, in columns such as ``l2`` and ``l2_sd``."""
        for number, scenarios in TABLES.items():
            if self.scenario in scenarios:
                rows = published.simulation_tables().set_index(["table", "dim", "length", "lags"])
                key = (number, self.scenario.dim, self.scenario.length, self.scenario.lags)
                return rows.sort_index().loc[key].set_index("method")
        return None


def simulate(
    scenario: Scenario, replicates: int, seed: int = 0, workers: Workers = LOCAL, progress: Progress = silent
) -> Simulation:
    """Run the replicates that the journal lacks, and summarise the first ``replicates`` of them."""
    check_count("replicates", replicates)
    check_count("seed", seed, 0)
    journal = Journal(scenario, seed)
    saved = True
    outcomes = journal.read()
    if missing := [number for number in range(replicates) if number not in outcomes]:
        if workers.scheduler is None:
            prepare(progress)
        message = (
            f"Simulating {scenario.pattern}, {scenario.dim} series, {scenario.length} rows, "
            f"lag {scenario.lags}"
        )
        task = partial(score_replicate, scenario, seed)
        for number, result in workers.map(task, missing, len(missing), progress, message, in_order=False):
            outcomes[number] = result
            saved &= journal.add(number, result)
    lines = [
        {"method": method, **errors}
        for number in range(replicates)
        for method, errors in outcomes[number].scores.items()
    ]
    by_method = pd.DataFrame(lines).groupby("method", sort=False)[list(NORMS)]
    fallbacks = sum(outcomes[number].fallbacks for number in range(replicates))
    return Simulation(scenario, replicates, by_method.mean(), by_method.std(), saved, fallbacks)


def simulate_each(
    scenarios: Sequence[Scenario],
    replicates: int,
    seed: int = 0,
    workers: Workers = LOCAL,
    progress: Progress = silent,
) -> Iterator[Simulation]:
    """``simulate`` for each scenario in turn."""
    efforts = [scenario.dim**2 * scenario.lags * scenario.length for scenario in scenarios]
    for scenario, report in zip(scenarios, portions(progress, efforts), strict=True):
        yield simulate(scenario, replicates, seed, workers, report)


def table_scenarios(number: int) -> tuple[Scenario, ...]:
    if number not in TABLES:
        raise VarlpError(
            f"The paper has no table {number} of estimation errors; choose one from 1 to {len(TABLES)}."
        )
    return TABLES[number]
