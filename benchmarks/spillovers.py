"""Rolling connectedness beside a loop over statsmodels' VAR, and how far its bands and its chance hold."""

from collections.abc import Iterator
from time import process_time
from typing import Any

import numpy as np
from statsmodels.tsa.api import VAR

from benchmarks.measuring import print_table
from testbed.processes import long_memory, noise, planted, var_series
from varlp import LPVAR, connectedness, impulse_responses, rolling_connectedness
from varlp.model.dynamics import responses
from varlp.parallel import single_threaded_blas

WINDOWS, LAGS, HORIZON = 2_500, 4, 10
HISTORIES = 100


def _by_statsmodels(values: np.ndarray) -> float:
    fit = VAR(values).fit(LAGS)
    squares = ((fit.ma_rep(HORIZON - 1) @ fit.sigma_u) ** 2).sum(axis=0) / fit.sigma_u.diagonal()
    return float(100 - 100 * (squares.diagonal() / squares.sum(axis=1)).mean())


def speed() -> Iterator[dict[str, object]]:
    """CPU seconds, so that our threads count against us."""
    for series, window in ((4, 200), (50, 500)):
        shocks = noise(np.random.default_rng(0), 50 + window + WINDOWS - 1, series)
        frame = var_series(planted(series, [(1, 0, 1, 0.3)]), shocks)
        values, start = frame.to_numpy(), process_time()
        ours = rolling_connectedness(LPVAR(LAGS, 0.0), frame, window, HORIZON).total
        middle = process_time()
        with single_threaded_blas:
            theirs = [_by_statsmodels(values[first : first + window]) for first in range(WINDOWS)]
        taken, peer = middle - start, process_time() - middle
        np.testing.assert_allclose(ours, theirs, atol=1e-8)
        yield {
            "series": series,
            "window": window,
            "varlp (CPU s)": f"{taken:.2f}",
            "statsmodels (CPU s)": f"{peer:.1f}",
            "times as fast": f"{peer / taken:.0f}",
        }


def coverage() -> Iterator[dict[str, object]]:
    """How often a 90% band holds the true response, over all series and steps 1 to 5."""
    for series, rows, own, kind, penalty in (
        (5, 250, 0.5, "gaussian", 0.0),
        (5, 250, 0.5, "garch", 0.0),
        (5, 250, 0.5, "t", 0.1),
        (5, 250, 0.9, "gaussian", 0.05),
        (30, 150, 0.5, "gaussian", 0.1),
    ):
        coefficients = planted(series, [(1, 0, 1, 0.3), (1, 1, 2, -0.25), (1, 3, 0, 0.2)], own)
        truth = np.vstack(list(responses(coefficients, 0.4 + 0.6 * np.eye(1, series), 6)))
        held = []
        for seed in range(HISTORIES):
            frame = var_series(coefficients, noise(np.random.default_rng(seed), rows + 50, series, kind))
            found: Any = impulse_responses(
                LPVAR(1, penalty).fit(frame), "S00", 5, level=0.9, draws=59, seed=seed
            )
            held.append(((found.lower <= truth) & (truth <= found.upper)).to_numpy()[1:])
        setting = {"series": series, "rows": rows, "own lag": own, "noise": kind, "penalty": penalty}
        yield setting | {"held": f"{np.mean(held):.0%}", "by its own": f"{np.mean(held, (0, 1))[0]:.0%}"}


def chance() -> Iterator[dict[str, object]]:
    """The figure for unrelated series, made from related ones, beside the total of series that truly are."""
    random = np.random.default_rng(0)

    def draw(kind: str, rows: int, series: int, correlation: float) -> np.ndarray:
        if kind == "long memory":
            shared = long_memory(random, rows, series + 1).to_numpy()
            return np.sqrt(correlation) * shared[:, :1] + np.sqrt(1 - correlation) * shared[:, 1:]
        own = {"white noise": 0.0, "AR(1) at 0.9": 0.9, "random walks": 1.0}[kind]
        return var_series(planted(series, [], own), noise(random, rows + 50, series, correlation=correlation))

    for rows, series, model in ((100, 50, LPVAR(1, 0.1)), (200, 10, LPVAR(4, 0.0))):
        for kind in ("white noise", "AR(1) at 0.9", "long memory", "random walks"):
            truth = np.mean(
                [connectedness(model.fit(draw(kind, rows, series, 0.0))).total for _ in range(100)]
            )
            fits = [model.fit(draw(kind, rows, series, 0.5)) for _ in range(10)]
            found: list[Any] = [
                connectedness(fit, chance=True, levels=kind == "random walks", seed=seed).chance
                for seed, fit in enumerate(fits)
            ]
            setting = {"series": f"{series}, {kind}", "rows": rows, "true total": f"{truth:.1f}"}
            yield setting | {"ours": f"{np.mean(found):.1f}", "its sd": f"{np.std(found):.1f}"}


def run() -> None:
    for table in (speed, coverage, chance):
        print_table(table())
