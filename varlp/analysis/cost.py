"""A rough forecast of how long an analysis will take, from timing a few of its solves."""

import time

from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import grid_for
from varlp.analysis.settings import Settings
from varlp.model.design import build_design
from varlp.model.inputs import check_shape
from varlp.networks.evidence import DRAWS
from varlp.networks.stability import WINDOWS
from varlp.parallel import Workers, core_count, single_threaded_blas
from varlp.solvers.paths import sparse_path

_SAMPLED_TARGETS = 4
_SURELY_QUICK = 5_000_000  # rows × predictors × targets; the default analysis has 1,350,000


def estimate_seconds(panel: Panel, settings: Settings) -> float:
    """Seconds on this machine, within a factor of about two; 0 if the run is too small to time."""
    spans, stocks, lags = panel.spans, panel.frame.shape[1], settings.lag_orders[-1]
    check_shape(spans.window, stocks, lags)
    if (spans.validation + spans.test) * sum(settings.lag_orders) * stocks**2 < _SURELY_QUICK:
        return 0.0
    window = panel.window_before(panel.test_rows.start).to_numpy()
    grid = grid_for("lp", panel, settings, lags)
    with single_threaded_blas:
        start = time.perf_counter()
        gram, cross = build_design(window, lags, settings.convention, settings.toward).moments()
        setup, sampled = time.perf_counter() - start, cross[:, :: -(-stocks // _SAMPLED_TARGETS)]
        sparse_path(gram, sampled, grid.penalties[: grid.first], workers=Workers(1))
        path = (time.perf_counter() - start - setup) * stocks / sampled.shape[1]
    windows = spans.validation * sum(settings.lag_orders) / lags
    refits = spans.test + DRAWS + WINDOWS  # each goes only part of the way down the path
    return (path * (1.2 * windows + 0.08 * refits) + 8 * setup * (windows + refits)) / core_count()
