"""Forecasts several steps ahead, with intervals whose width is set on the validation rows.

In-sample residuals understate forecast errors, so the standard deviations that a fit implies give only the
shape of an interval. Its width at each step is the multiple of them that covered the wanted share of the
validation errors, over all stocks together.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count, check_share
from varlp.forecasting.baselines import no_change
from varlp.forecasting.spans import Split
from varlp.forecasting.tuning import euclidean_error
from varlp.forecasting.walk import Refit, Walk
from varlp.model.design import stack_lags
from varlp.model.dynamics import forecast_variances, paths_from
from varlp.model.estimators import Estimator
from varlp.notebook import summary
from varlp.progress import Progress, silent
from varlp.text import plural

STEPS = 5
LEVEL = 0.9
MOST_STEPS = 20
_PAST = 40  # rows shown before a forecast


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
        table = self.table().set_index("stock")
        last = table[table["step"] == len(self.forecast)].drop(columns=["step", "level"])
        return summary(self, {"At the last step": last, "How it did on the test rows": self.record})

    def __repr__(self) -> str:
        steps, series = self.forecast.shape
        return (
            f"<Forecast of {series} series, {plural(steps, 'step')} ahead, with {self.level:.0%} intervals>"
        )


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
        most = plural(most_steps(split), "step")
        raise VarlpError(f"These spans support {most}, not {steps}; ask for fewer.")

    end = len(split.frame)
    parts = (split.validation_rows, split.test_rows, range(end, end + 1))
    walk = Walk([refit for rows in parts for refit in split.walk(rows).refits])
    model = partial(_paths_from, estimator, steps)
    made = walk.run(model, split.values, progress=progress, message="Forecasting from each past row")
    paths, edgeless, deviations = (np.concatenate(part) for part in zip(*made, strict=True))

    widths = np.empty((steps, 1))
    record = []
    covered = []
    for ahead in range(steps):
        outcomes = split.values[walk.rows.start + ahead :]
        tested = slice(split.spans.validation, len(outcomes))
        ratios = np.abs(outcomes - paths[: len(outcomes), ahead]) / deviations[: len(outcomes), ahead]
        widths[ahead] = np.quantile(ratios[: split.spans.validation - ahead], level)
        covered.append((ratios[tested] <= widths[ahead]).mean(axis=0))
        forecasts = {
            "error": paths[tested, ahead],
            "no_change": no_change(split.values, range(split.test_rows.start, end - ahead), split.zero),
            "no_edges": edgeless[tested, ahead],
        }
        errors = {name: euclidean_error(each, outcomes[tested]).mean() for name, each in forecasts.items()}
        record.append({"coverage": covered[-1].mean(), **errors})

    index = pd.RangeIndex(1, steps + 1, name="step")
    forecast = pd.DataFrame(paths[-1], index, split.frame.columns) + split.centre
    margin = widths * deviations[-1]
    return Outlook(
        level=level,
        past=split.uncentred.iloc[-_PAST:],
        forecast=forecast,
        lower=forecast - margin,
        upper=forecast + margin,
        no_change=split.centre + no_change(split.values, parts[-1], split.zero)[0],
        record=pd.DataFrame(record, index),
        coverage=pd.DataFrame(covered, index, split.frame.columns),
    )


def _paths_from(
    estimator: Estimator, steps: int, refit: Refit, seen: Floats
) -> tuple[Floats, Floats, Floats]:
    """The path from each of a refit's rows, the same with no edges, and its errors' standard deviations.

    Each is [row, step, stock].
    """
    fit = estimator.fit(seen[: len(refit.window)])
    recent = stack_lags(seen[len(refit.window) - estimator.order :], estimator.order)
    paths, edgeless = (
        paths_from(each.coefficients, each.intercept.to_numpy(), recent, steps)
        for each in (fit, fit.without_edges())
    )
    variances = forecast_variances(fit.coefficients, fit.residuals.to_numpy(), steps)
    least = 1e-6 * np.abs(fit.frame.to_numpy()).mean(axis=0)  # a fit that interpolates has no residuals
    deviations = np.maximum(np.sqrt(variances), least).clip(min=1e-300)
    return paths, edgeless, np.broadcast_to(deviations, paths.shape)
