"""Errors on the test rows, and whether the differences between them are more than noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from varlp.forecasting.baselines import BASELINES

SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Comparison:
    """What happened on the test rows, and each method's and baseline's one-step forecasts of it."""

    actual: pd.DataFrame
    forecasts: Mapping[str, pd.DataFrame]

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The Euclidean norm of the forecast error over all stocks, by date and method."""
        norms = {name: np.linalg.norm(made - self.actual, axis=1) for name, made in self.forecasts.items()}
        return pd.DataFrame(norms, self.actual.index)

    @property
    def best_baseline(self) -> str:
        return str(self.errors[list(BASELINES)].mean().idxmin())

    def against(self, baseline: str = "no_change") -> pd.DataFrame:
        """Each method's mean ``error``, its ``excess`` over the baseline's as a share, the ``p_value`` of
        the difference, and the ``verdict``: "better", "worse" or "within noise"."""
        means = self.errors.mean()
        p_values = self.errors.apply(diebold_mariano, args=(self.errors[baseline],))
        verdicts = np.where(means < means[baseline], "better", "worse")
        table = {
            "error": means,
            "excess": means / (means[baseline] or np.nan) - 1,
            "p_value": p_values,
            "verdict": np.where(p_values < SIGNIFICANCE, verdicts, "within noise"),
        }
        return pd.DataFrame(table).rename_axis("method")

    def by_stock(self, baseline: str = "no_change") -> pd.DataFrame:
        """Each stock's root mean square error over the baseline's, by method. Below 1 beats the baseline."""
        squares = {name: ((made - self.actual) ** 2).mean() for name, made in self.forecasts.items()}
        errors = np.sqrt(pd.DataFrame(squares))
        return errors.div(errors[baseline].replace(0.0, np.nan), axis=0).rename_axis("stock")


def diebold_mariano(losses: ArrayLike, others: ArrayLike) -> float:
    """The two-sided p-value for equal mean loss of two one-step forecasts.

    It has the small-sample correction of Harvey, Leybourne and Newbold (1997).
    """
    differences = np.subtract(np.asarray(losses), np.asarray(others))
    count = len(differences)
    if np.abs(differences).max() <= 1e-10 * np.abs(np.asarray(losses)).max():
        return 1.0  # the same forecasts, but for rounding
    if differences.var() == 0:
        return 0.0
    statistic = differences.mean() / np.sqrt(differences.var() / count) * np.sqrt((count - 1) / count)
    return float(2 * stdtr(count - 1, -abs(statistic)))
