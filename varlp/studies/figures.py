"""The paper's other experiments: Figures 1 to 3, Table 13, and its theory as the series grows."""

import threading
import time
import tracemalloc
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import check_count
from varlp.model.estimators import ESTIMATORS, LPVAR
from varlp.parallel import LOCAL, Workers, core_count
from varlp.progress import Progress, silent
from varlp.solvers.paths import prepare
from varlp.studies import published
from varlp.studies.patterns import PATTERNS, transition_matrix
from varlp.studies.replicate import draw_series, tuned_estimate
from varlp.studies.scenario import Scenario
from varlp.studies.simulation import simulate_each

_SPECTRAL_NORMS = (0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9)
FIGURE_2 = tuple(Scenario(pattern, norm=norm) for pattern in PATTERNS for norm in _SPECTRAL_NORMS)
_LENGTHS = tuple(100 * 2**power for power in range(10))
_tracing = threading.Lock()  # there is one memory tracer for the whole process


def pattern_gallery(seed: int = 0) -> dict[str, Floats]:
    """Figure 1: where a matrix of each pattern is nonzero."""
    return {
        pattern: np.sign(transition_matrix(pattern, 50, 0.5, np.random.default_rng(seed)))
        for pattern in PATTERNS
    }


def error_by_norm(
    replicates: int, seed: int = 0, workers: Workers = LOCAL, progress: Progress = silent
) -> pd.DataFrame:
    """Figure 2: the L1 error of ``lp`` and ``zero``, and ``fallbacks``, by ``pattern`` and ``norm``."""
    return pd.DataFrame(
        {
            "pattern": run.scenario.pattern,
            "norm": run.scenario.norm,
            **run.means["l1"][["lp", "zero"]],
            "fallbacks": run.fallbacks,
        }
        for run in simulate_each(FIGURE_2, replicates, seed, workers, progress)
    )


def time_by_threads(seed: int = 0, progress: Progress = silent) -> pd.DataFrame:
    """Figure 3: each method's seconds to tune and fit one replicate on this machine; the median of three."""
    prepare(progress)
    _, series = draw_series(Scenario("random"), seed, 0)
    counts = sorted({min(2**power, core_count()) for power in range(7)})

    def seconds(method: str, threads: int) -> float:
        progress(counts.index(threads) / len(counts), f"Timing with {threads} of {core_count()} cores")
        start = time.perf_counter()
        tuned_estimate(method, series, 1, Workers(threads))
        return time.perf_counter() - start

    times = {
        method: [np.median([seconds(method, n) for _ in range(3)]) for n in counts] for method in ESTIMATORS
    }
    return pd.DataFrame(times, pd.Index(counts, name="threads"))


def memory_by_lag(seed: int = 0, progress: Progress = silent) -> pd.DataFrame:
    """Table 13: the most megabytes held at once while the LP is tuned and fitted, on one thread."""
    prepare(progress)
    peaks = {}
    for lags in range(1, len(published.MEGABYTES_BY_LAG) + 1):
        progress((lags - 1) / len(published.MEGABYTES_BY_LAG), f"Measuring memory at lag {lags}")
        _, series = draw_series(Scenario("random", lags=lags, norm=0.1, covariance="identity-noise"), seed, 0)
        with _tracing:
            tracemalloc.start()
            try:
                tuned_estimate("lp", series, lags, Workers(1))
                peaks[lags] = tracemalloc.get_traced_memory()[1] / 2**20
            finally:
                tracemalloc.stop()
    table = pd.DataFrame({"ours": pd.Series(peaks), "published": published.MEGABYTES_BY_LAG})
    return table.rename_axis("lags")


@dataclass(frozen=True, eq=False)
class Convergence:
    """The LP at the penalty ``sqrt(log(dim) / length)``, as the series grows."""

    # By length: that ``rate``; the largest ``error`` of an entry; the share of true entries ``found`` with
    # the right sign; and the share of replicates in which every sign is ``exact``.
    table: pd.DataFrame
    fallbacks: int

    @property
    def slope(self) -> float:
        """The slope of log error on log rate, over the longer half of the lengths. Theorem 4.1 says 1."""
        longer = np.log(self.table[["rate", "error"]].iloc[len(self.table) // 2 :])
        return float(np.polyfit(longer["rate"], longer["error"], 1)[0])


def convergence(
    pattern: str, replicates: int, seed: int = 0, workers: Workers = LOCAL, progress: Progress = silent
) -> Convergence:
    """Theorem 4.1 and Corollary 4.4, with the estimate truncated at half the smallest true entry."""
    check_count("replicates", replicates)
    prepare(progress)
    task = partial(_recovery, Scenario(pattern), seed)
    runs = workers.map(task, range(replicates), replicates, progress, "Fitting ever longer series")
    lines = pd.concat(runs)
    fallbacks = int(lines.pop("fallbacks").sum())
    return Convergence(lines.groupby("length").mean(), fallbacks)


def _recovery(scenario: Scenario, seed: int, number: int) -> pd.DataFrame:
    process, series = draw_series(replace(scenario, length=_LENGTHS[-1]), seed, number)
    truth = process.coefficients
    lines = []
    for length in _LENGTHS:
        rate = np.sqrt(np.log(scenario.dim) / length)
        fit = LPVAR(1, rate, "paper").fit(series[:length])
        right = np.sign(fit.truncated(np.abs(truth[truth != 0]).min() / 2).coefficients) == np.sign(truth)
        error = np.abs(fit.coefficients - truth).max()
        lines.append((length, rate, error, right[truth != 0].mean(), right.all(), fit.fallbacks))
    return pd.DataFrame(lines, columns=["length", "rate", "error", "found", "exact", "fallbacks"])
