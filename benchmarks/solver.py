"""The LP path against its peers, on one thread and the same windows, with a check that the answers agree."""

import statistics
import time
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from benchmarks import peers
from benchmarks.measuring import medians, print_table, seconds
from varlp import Settings, load_sample
from varlp.analysis.panel import build_panel
from varlp.arrays import Floats
from varlp.model.design import build_design
from varlp.model.regression import Regression
from varlp.parallel import Workers, single_threaded_blas
from varlp.solvers.paths import prepare, sparse_path
from varlp.studies.replicate import draw_series
from varlp.studies.scenario import Scenario

SAMPLED = 6  # targets; linprog and pyprimal get fewer where one takes many seconds


def shapes() -> Iterator[tuple[str, Regression, Floats]]:
    prices = build_panel(load_sample(), Settings()).values[-100:]
    for lags in (1, 3, 9):
        yield (
            f"50 prices, lag {lags}",
            build_design(prices, lags, "standardized", "zero"),
            np.geomspace(1, 0.003, 30),
        )
    returns = build_panel(load_sample("sp500"), Settings(series="returns", top=452)).values[-250:]
    yield (
        "452 returns, 250 days",
        build_design(returns, 1, "standardized", "zero"),
        np.geomspace(0.8, 0.03, 24),
    )
    series = draw_series(Scenario(dim=200), 0, 0)[1]
    yield "d = 200, T = 100", build_design(series, 1, "paper", "zero"), np.geomspace(0.8, 0.15, 15)


def compare(name: str, design: Regression, penalties: Floats) -> dict[str, object]:
    """Each ratio is the median over sampled targets of the peer's time over ours, for that same target."""
    gram, cross = design.moments()
    ours = partial(sparse_path, gram, penalties=penalties, workers=Workers(1))
    whole, model, gaps = ours(cross), peers.highs_model(gram), []
    ratios: dict[str, list[float]] = {}
    targets = range(0, cross.shape[1], cross.shape[1] // SAMPLED)[:SAMPLED]
    for number, target in enumerate(targets):
        b, y, path = cross[:, target], design.targets[:, target].copy(), whole.values[:, :, target]
        works = {"HiGHS, warm": partial(peers.highs_warm_started, model, b, penalties)}
        works["lasso_path"] = partial(peers.scikit_lasso, design.predictors, gram, y, penalties)
        copies = np.tile(b[:, None], 50)  # as in a real fit, many targets share the cost of setting up
        times = medians(works | {"ours": partial(ours, copies)}, rounds=5)
        gaps.append(_gap(works["HiGHS, warm"](), path))
        lasso = ours(b[:, None], lasso=True).values[:, :, 0]
        assert np.abs((works["lasso_path"]() - lasso) @ design.predictors.T).max() < 0.2, "the lassos differ"
        if number < (SAMPLED if len(gram) <= 150 else 1):
            start = time.perf_counter()
            solutions = peers.linprog_each(gram, b, penalties)
            times["linprog"] = time.perf_counter() - start
            found, pivots = peers.primal(design.predictors, y, penalties, 10 * len(gram))
            times["pyprimal"] = seconds(partial(peers.primal, design.predictors, y, penalties, pivots + 1))
            gaps += [_gap(solutions, path), _gap(found, path)]
        each = times.pop("ours") / copies.shape[1]
        for peer, taken in times.items():
            ratios.setdefault(peer, []).append(taken / each)
    assert max(gaps) < 1e-4, f"a peer's objective differs by {max(gaps):.1e}"
    each = medians({"all": partial(ours, cross)}, rounds=3)["all"] / cross.shape[1]
    row = {"shape": name, "ours, ms a target": f"{1000 * each:.2f}"}
    row |= {
        peer: f"{statistics.median(values):,.{int(min(values) < 20)}f}×" for peer, values in ratios.items()
    }
    return {**row, "largest gap in objective": f"{max(gaps):.0e}", "fallbacks": whole.fallbacks}


def _gap(theirs: Floats, ours: Floats) -> float:
    norms, others = np.abs(ours).sum(axis=1), np.abs(theirs).sum(axis=1)
    return float(np.abs(others - norms).max() / norms.max())


def run() -> None:
    prepare()
    with single_threaded_blas, warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        print_table(compare(*shape) for shape in shapes())
