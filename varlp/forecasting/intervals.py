"""Forecasts several steps ahead, with intervals whose width is set on the validation rows.

A fit's own residuals run small, so its forecast deviations give only the shape of an interval. Each step's
width is the multiple of them that held the wanted share of validation errors, over all stocks together.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_share
from varlp.forecasting.rolling import blocks
from varlp.forecasting.split import Split
from varlp.model.design import stack_lags
from varlp.model.dynamics import forecast_variances, paths_from
from varlp.model.estimators import Estimator
from varlp.notebook import summary
from varlp.parallel import LOCAL
from varlp.progress import Progress, silent

STEPS, LEVEL = 5, 0.9  # unless the user asks for others
MOST_STEPS = 20
_PAST = 40


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    """The path after the last row, by step and stock, in the series' own units."""

    level: float
    past: pd.DataFrame  # the last rows
    forecast: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    no_change: pd.Series
    record: pd.DataFrame  # by step, over the test rows: the coverage, the error, and the baselines'
    coverage: pd.DataFrame  # the same coverage, by step and stock

    def table(self) -> pd.DataFrame:
        """One row for each stock and step."""
        parts = {"forecast": self.forecast, "lower": self.lower, "upper": self.upper}
        table = pd.DataFrame({name: part.unstack() for name, part in parts.items()})
        table = table.rename_axis(["stock", "step"]).reset_index()
        return table.assign(level=self.level, no_change=table["stock"].map(self.no_change))

    def _repr_html_(self) -> str:
        last = (
            self.table()
            .query(f"step == {len(self.forecast)}")
            .set_index("stock")
            .drop(columns=["step", "level"])
        )
        return summary(self, {"At the last step": last, "How it did on the test rows": self.record})

    def __repr__(self) -> str:
        steps, series = self.forecast.shape
        return f"<Forecast of {series} series, {steps} steps ahead, with {self.level:.0%} intervals>"


def most_steps(split: Split) -> int:
    """The longest path that leaves enough validation rows to set its width, and test rows to check it."""
    return max(1, min(MOST_STEPS, split.spans.validation // 2, split.spans.test // 2))


def outlook(
    split: Split, estimator: Estimator, steps: int, level: float = LEVEL, progress: Progress = silent
) -> Outlook:
    """Forecast ``steps`` rows past the end, with intervals meant to hold the share ``level`` of outcomes."""
    check_count("steps", steps)
    check_share("level", level)
    if steps > most_steps(split):
        most = f"{most_steps(split)} step{'s' * (most_steps(split) > 1)}"
        raise VarlpError(f"These spans support {most}, not {steps}; ask for fewer.")

    first, tested_from, end = split.validation_rows.start, split.test_rows.start, len(split.frame)
    runs = [
        *blocks(split.validation_rows, split.spans.every),
        *blocks(split.test_rows, split.spans.every),
        range(end, end + 1),
    ]
    task = partial(_paths_from, split, estimator, steps)
    made = LOCAL.map(task, runs, len(runs), progress, "Forecasting from each past row")
    paths, edgeless, deviations = (np.concatenate(part) for part in zip(*made, strict=True))

    widths, record, covered = np.empty((steps, 1)), [], []
    for ahead in range(steps):
        outcomes, tested = split.values[first + ahead :], slice(tested_from - first, None)
        ratios = np.abs(outcomes - paths[: len(outcomes), ahead]) / deviations[: len(outcomes), ahead]
        widths[ahead] = np.quantile(ratios[: tested_from - first - ahead], level)
        covered.append((ratios[tested] <= widths[ahead]).mean(axis=0))
        forecasts = {
            "error": paths[: len(outcomes), ahead][tested],
            "no_change": np.array([split.no_change(row) for row in range(tested_from, end - ahead)]),
            "no_edges": edgeless[: len(outcomes), ahead][tested],
        }
        errors = {
            name: np.linalg.norm(outcomes[tested] - each, axis=1).mean() for name, each in forecasts.items()
        }
        record.append({"coverage": covered[-1].mean(), **errors})

    index, stocks = pd.RangeIndex(1, steps + 1, name="step"), split.frame.columns
    forecast, margin = pd.DataFrame(paths[-1], index, stocks) + split.centre, widths * deviations[-1]
    return Outlook(
        level=level,
        past=split.uncentred.iloc[-_PAST:],
        forecast=forecast,
        lower=forecast - margin,
        upper=forecast + margin,
        no_change=split.centre + split.no_change(end),
        record=pd.DataFrame(record, index),
        coverage=pd.DataFrame(covered, index, stocks),
    )


def _paths_from(split: Split, estimator: Estimator, steps: int, run: range) -> tuple[Floats, Floats, Floats]:
    """By one fit, as [row, step, stock]: the paths that start at each row, the same with no edges, and the
    deviations of their errors."""
    fit, values = estimator.fit(split.window_before(run.start)), split.values
    recent = stack_lags(values[run.start - estimator.order : run.stop - 1], estimator.order)
    paths, edgeless = (
        paths_from(each.coefficients, each.intercept.to_numpy(), recent, steps)
        for each in (fit, fit.without_edges())
    )
    variances = forecast_variances(fit.coefficients, fit.residuals.to_numpy(), steps)
    least = 1e-6 * np.abs(fit.frame.to_numpy()).mean(axis=0)  # a fit that interpolates has no residuals
    return (
        paths,
        edgeless,
        np.broadcast_to(np.maximum(np.sqrt(variances), least).clip(min=1e-300), paths.shape),
    )
