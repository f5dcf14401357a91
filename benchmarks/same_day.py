"""Same-day links: what they find where the truth is known, and their speed beside the graphical lasso."""

import warnings
from itertools import product

import numpy as np
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from benchmarks.measuring import medians, print_table
from testbed.processes import linked_shocks, recovery
from varlp import load_sample
from varlp.data.volatility import log_returns
from varlp.networks.same_day import find_links
from varlp.solvers.paths import prepare

RUNS = 200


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


def _speed(stocks: int, rows: int) -> dict[str, object]:
    """The whole of ours, from returns to q-values, against the peer's solve alone at the same penalty."""
    returns = log_returns(load_sample("sp500").frame).iloc[-rows:, :stocks]
    correlations, penalty = find_links(returns).scores.corr().to_numpy(), np.sqrt(np.log(stocks) / rows)
    works = {
        "ours": lambda: find_links(returns),
        "peer": lambda: graphical_lasso(correlations, penalty, tol=1e-2, enet_tol=1e-6),
    }
    with warnings.catch_warnings(action="error", category=ConvergenceWarning):
        taken = medians(works, 3)
    return {
        "stocks × rows": f"{stocks} × {rows:,}",
        "varlp": f"{taken['ours']:.2f} s",
        "graphical_lasso": f"{taken['peer']:.2f} s",
        "ratio": f"{taken['peer'] / taken['ours']:.0f}×",
    }


def run() -> None:
    prepare()
    print_table(_planted(rows, together) for rows, together in product((500, 250, 100), (True, False)))
    print_table(_speed(stocks, 500) for stocks in (100, 452))
