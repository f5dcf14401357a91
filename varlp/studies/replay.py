"""The equity study of section 5.3, to the letter, on the paper's prices or on any others.

Unlike ``analyze``, it chooses and centres the stocks on the whole history, and reports each method's error on
the same ten days that tuned it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.data.prices import Prices
from varlp.errors import VarlpError, check_choice, check_count
from varlp.forecasting.baselines import no_change
from varlp.forecasting.curves import Tuning
from varlp.forecasting.grids import penalty_grid
from varlp.forecasting.tuning import Tuner, euclidean_error
from varlp.forecasting.walk import Walk
from varlp.model.design import CONVENTIONS
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.model.fit import Fit
from varlp.model.inputs import check_shape
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, whole_network
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, portions, silent
from varlp.solvers.paths import prepare

STOCKS = 50
WINDOW = 100
SCORED_DAYS = 10
MAX_LAG = 9


@dataclass(frozen=True, eq=False)
class ReplayData:
    """The centred prices. Its last row is the final day, and the ten before it are scored."""

    frame: pd.DataFrame

    @classmethod
    def of(cls, prices: Prices) -> "ReplayData":
        """The 50 most variable of the stocks that have every row that the protocol reads."""
        needed = WINDOW + SCORED_DAYS + 1
        closes = prices.frame
        if len(closes) < needed:
            raise VarlpError(
                f"The paper's protocol needs {needed} rows of prices, but there are {len(closes)}; "
                "load a longer history or choose a later end date."
            )
        closes = closes.loc[:, closes.iloc[-needed:].notna().all()]
        closes = closes[sorted(closes.std().nlargest(STOCKS).index)]
        check_shape(WINDOW, closes.shape[1], 1)
        return cls(closes - closes.mean())

    @property
    def scored(self) -> range:
        return range(len(self.frame) - 1 - SCORED_DAYS, len(self.frame) - 1)

    @property
    def last_window(self) -> pd.DataFrame:
        return self.frame.iloc[-1 - WINDOW : -1]


@dataclass(frozen=True, eq=False)
class Row:
    """One cell of Table 14: a method's least mean error at one lag order."""

    method: str
    tuning: Tuning


@dataclass(frozen=True, eq=False)
class Replay:
    """The rows that have finished."""

    data: ReplayData
    rows: tuple[Row, ...]

    def table(self) -> pd.DataFrame:
        """One line for each convention, method and lag order."""
        lines = [
            (model.convention, row.method, model.lags, model.penalty, row.tuning.error, row.tuning.deviation)
            for row in self.rows
            for model in [row.tuning.estimator]
        ]
        return pd.DataFrame(lines, columns=["convention", "method", "lags", "penalty", "mean", "sd"])

    def curves(self, convention: str, method: str) -> pd.DataFrame:
        """The mean error by penalty and lag order."""
        errors = [row.tuning.errors for row in self._rows_of(convention, method)]
        return pd.concat(errors, axis=1).sort_index(ascending=False)

    def best(self, convention: str, method: str) -> Estimator:
        """The lag order and penalty of least error."""
        return min(self._rows_of(convention, method), key=lambda row: row.tuning.error).tuning.estimator

    def network(self, convention: str, progress: Progress = silent) -> Network:
        """The network of the LP's best fit, measured against chance."""
        fit = self._fits[convention, "lp"]
        return whole_network(fit, calibrate(fit, levels=True, seed=0, progress=progress))

    @cached_property
    def _fits(self) -> dict[tuple[str, str], Fit]:
        """The best choice of each convention and method, on the last window."""
        pairs = dict.fromkeys((row.tuning.estimator.convention, row.method) for row in self.rows)
        return {pair: self.best(*pair).fit(self.data.last_window) for pair in pairs}

    @property
    def final_day(self) -> pd.DataFrame:
        """Each method's error on the final day, with its best choice."""
        lines = []
        for (convention, method), fit in self._fits.items():
            error = np.linalg.norm(fit.forecast(1).iloc[0] - self.data.frame.iloc[-1])
            lines.append((convention, method, fit.estimator.lags, fit.estimator.penalty, error))
        return pd.DataFrame(lines, columns=["convention", "method", "lags", "penalty", "error"])

    @property
    def no_change(self) -> dict[str, float]:
        """The ``mean`` and ``sd`` of the plain forecast's error on the scored days, and its ``final_day``."""
        values = self.data.frame.to_numpy()
        rows = range(self.data.scored.start, len(values))
        errors = euclidean_error(no_change(values, rows), values[rows])
        scored = errors[:-1]
        return {"mean": float(scored.mean()), "sd": float(scored.std(ddof=1)), "final_day": float(errors[-1])}

    @property
    def fallbacks(self) -> int:
        tuning = sum(row.tuning.fallbacks for row in self.rows)
        return tuning + sum(fit.fallbacks for fit in self._fits.values())

    def _rows_of(self, convention: str, method: str) -> list[Row]:
        return [
            row for row in self.rows if (row.tuning.estimator.convention, row.method) == (convention, method)
        ]


def replay(
    prices: Prices,
    conventions: Sequence[str] = CONVENTIONS,
    max_lag: int = MAX_LAG,
    workers: Workers = LOCAL,
    progress: Progress = silent,
) -> Iterator[Replay]:
    """Run the protocol, and yield the table so far each time that a lag order is finished."""
    check_count("The largest lag", max_lag)
    for convention in conventions:
        check_choice("The convention", convention, CONVENTIONS)
    data = ReplayData.of(prices)
    check_shape(WINDOW, data.frame.shape[1], max_lag)
    prepare(progress)
    tuner = Tuner.once(Walk.over(data.scored, WINDOW), data.frame.to_numpy(), workers)
    window = data.last_window.to_numpy()
    cells = [(convention, method) for convention in conventions for method in ESTIMATORS]
    orders = range(1, max_lag + 1)
    rows: list[Row] = []
    for lags, report in zip(orders, portions(progress, orders), strict=True):
        estimators = [ESTIMATORS[method](lags, convention=convention) for convention, method in cells]
        grids = [penalty_grid(estimator, window, levels=True) for estimator in estimators]
        found = tuner.curves(grids, report, f"Choosing penalties at lag {lags}")
        rows += [Row(method, Tuning(curves)) for (_, method), curves in zip(cells, found, strict=True)]
        yield Replay(data, tuple(rows))


def across_end_dates(
    prices: Prices, convention: str, count: int = 12, progress: Progress = silent
) -> pd.DataFrame:
    """The lag-1 row of the table, with "no change", from ``count`` end dates spread over the history."""
    ReplayData.of(prices)
    dates = prices.frame.index[WINDOW + SCORED_DAYS :]
    ends = dates[np.unique(np.linspace(len(dates) - 1, 0, count).round().astype(int))]
    lines = {}
    for end, report in zip(ends, portions(progress, [1] * len(ends)), strict=True):
        try:
            (result,) = replay(prices.between(end=end), [convention], 1, progress=report)
        except VarlpError:  # fewer than two stocks were listed by then
            continue
        errors = {row.method: row.tuning.error for row in result.rows}
        lines[end] = errors | {"no_change": result.no_change["mean"]}
    return pd.DataFrame.from_dict(lines, orient="index").rename_axis("end")
