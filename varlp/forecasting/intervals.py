"""Forecasts several steps ahead, with intervals whose width is set on the validation rows.

A fit's own residuals run small, so its forecast deviations give only the shape of an interval. Each step's
width is the multiple of them that held the wanted share of validation errors, over all stocks together.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_share
from varlp.forecasting.split import Split
from varlp.model.dynamics import forecast_variances
from varlp.model.estimators import Estimator
from varlp.parallel import LOCAL
from varlp.progress import Progress, silent

STEPS, LEVEL = 5, 0.9  # unless the user asks for others
MOST_STEPS = 20


@dataclass(frozen=True, eq=False)
class Outlook:
    """The path after the last row, by step and stock, in the series' own units."""

    level: float
    forecast: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    no_change: pd.Series
    record: pd.DataFrame  # by step, on the test rows: the intervals' coverage, the error, and no change's

    def table(self) -> pd.DataFrame:
        """One row for each stock and step."""
        parts = {"forecast": self.forecast, "lower": self.lower, "upper": self.upper}
        table = pd.DataFrame({name: part.unstack() for name, part in parts.items()})
        table = table.rename_axis(["stock", "step"]).reset_index()
        return table.assign(level=self.level, no_change=table["stock"].map(self.no_change))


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
        raise VarlpError(f"These spans support {most_steps(split)} steps, not {steps}; ask for fewer.")

    def path_from(row: int) -> tuple[Floats, Floats]:
        fit = estimator.fit(split.window_before(row))
        variances = forecast_variances(fit.coefficients, fit.residuals.to_numpy(), steps)
        least = 1e-6 * np.abs(fit.frame.to_numpy()).mean(axis=0)  # a fit that interpolates has no residuals
        return fit.forecast(steps).to_numpy(), np.maximum(np.sqrt(variances), least)

    first, tested_from, end = split.validation_rows.start, split.test_rows.start, len(split.frame)
    origins = range(first, end + 1)
    made = list(LOCAL.map(path_from, origins, len(origins), progress, "Forecasting from each past day"))
    paths, deviations = (np.array(part) for part in zip(*made, strict=True))  # [origin, step, stock]

    widths, record = np.empty((steps, 1)), []
    for ahead in range(steps):
        outcomes = split.values[first + ahead :]
        errors = outcomes - paths[: len(outcomes), ahead]
        ratios = np.abs(errors) / deviations[: len(outcomes), ahead].clip(min=1e-300)
        widths[ahead] = np.quantile(ratios[: tested_from - first - ahead], level)
        tested = slice(tested_from - first, None)
        unchanged = np.array([split.no_change(row) for row in range(tested_from, end - ahead)])
        record.append(
            {
                "coverage": (ratios[tested] <= widths[ahead]).mean(),
                "error": np.linalg.norm(errors[tested], axis=1).mean(),
                "no_change": np.linalg.norm(outcomes[tested] - unchanged, axis=1).mean(),
            }
        )

    index = pd.RangeIndex(1, steps + 1, name="step")
    forecast, margin = (
        pd.DataFrame(paths[-1], index, split.frame.columns) + split.centre,
        widths * deviations[-1],
    )
    unchanged_now = split.centre + split.no_change(end)
    return Outlook(
        level, forecast, forecast - margin, forecast + margin, unchanged_now, pd.DataFrame(record, index)
    )
