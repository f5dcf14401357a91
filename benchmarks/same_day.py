"""Same-day links: what they find where the truth is known, and their speed beside the graphical lasso."""

import time
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from benchmarks.measuring import print_table
from testbed.processes import linked_shocks, recovery
from varlp import load_sample
from varlp.data.volatility import log_returns
from varlp.networks.same_day.links import find_links
from varlp.parallel import single_threaded_blas
from varlp.solvers.paths import prepare

RUNS, _ROUNDS = 200, 100


def _planted(rows: int, together: bool) -> dict[str, object]:
    def outcome(seed: int, weight: float) -> tuple[float, float]:
        frame, truth = linked_shocks(np.random.default_rng(seed), rows, weight=weight, together=together)
        return recovery(find_links(frame).edges, truth if weight else set())

    power, false = np.mean([outcome(seed, 0.3) for seed in range(RUNS)], axis=0)
    alarms = np.mean([outcome(seed, 0.0)[1] for seed in range(RUNS)])
    return {
        "rows": rows,
        "wild days": "Shared" if together else "Each series' own",
        "power": f"{power:.3f}",
        "false discovery rate": f"{false:.3f}",
        "runs with a link, if none is true": f"{alarms:.1%}",
    }


def _least_cpu_seconds(work: Callable[[], object]) -> float:
    taken = []
    for _ in range(3):
        start = time.process_time()
        work()
        taken.append(time.process_time() - start)
    return min(taken)


def _speed(name: str, returns: pd.DataFrame, penalty: float | None = None) -> dict[str, object]:
    """The whole of ours, from returns to q-values, against the peer's solve alone."""
    penalty = penalty or np.sqrt(np.log(returns.shape[1]) / len(returns))
    correlations = find_links(returns).scores.corr().to_numpy()

    def peer() -> None:  # at its own inner tolerance, the outer loop never ends
        if graphical_lasso(correlations, penalty, enet_tol=1e-8, return_n_iter=True)[2] == _ROUNDS:
            raise FloatingPointError

    ours = _least_cpu_seconds(lambda: find_links(returns))
    row: dict[str, object] = {
        "452 series, 500 rows": name,
        "varlp": f"{ours:.2f} s",
        "the peer's penalty": f"{penalty:.2f}",
    }
    try:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # of single inner steps
            theirs = _least_cpu_seconds(peer)
    except FloatingPointError:
        return row | {"graphical_lasso": "Does not converge", "ratio": ""}
    return row | {"graphical_lasso": f"{theirs:.2f} s", "ratio": f"{theirs / ours:.0f}×"}


def run() -> None:
    prepare()
    sample = log_returns(load_sample("sp500").frame).iloc[-500:]
    with single_threaded_blas:
        print_table(_planted(rows, together) for rows, together in product((500, 250, 100), (True, False)))
        speeds = [_speed("The sample", sample, penalty) for penalty in (None, 0.2, 0.3)]
        speeds.append(_speed("Planted links", linked_shocks(np.random.default_rng(0), 500, 452)[0]))
    print_table(speeds)
