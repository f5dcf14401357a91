"""Errors on the test rows, and whether the differences between them are more than noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from varlp.arrays import Floats
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.tuning import euclidean_error

SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Comparison:
    """What happened on the test rows, and each method's and baseline's one-step forecasts of it."""

    actual: pd.DataFrame
    forecasts: Mapping[str, pd.DataFrame]

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The Euclidean norm of the forecast error over all stocks, by date and method."""
        norms = {name: euclidean_error(made, self.actual) for name, made in self.forecasts.items()}
        return pd.DataFrame(norms, self.actual.index)

    @property
    def baselines(self) -> list[str]:
        return [name for name in self.forecasts if name in BASELINES]

    @property
    def best_baseline(self) -> str:
        return str(self.errors[self.baselines].mean().idxmin())

    def against(self, baseline: str = "no_change") -> pd.DataFrame:
        """Each method beside a baseline.

        The columns are the mean ``error``, its ``excess`` over the baseline's as a share, the ``p_value`` of
        the difference, and the ``verdict``: "better", "worse" or "within noise".
        """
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

    def margins(self, baseline: str) -> pd.Series:
        """Half the width of the 95% confidence interval of each method's ``excess``."""

        def margin(errors: pd.Series) -> float:
            error, freedom = standard_error((errors - self.errors[baseline]).to_numpy())
            return float(error * stdtrit(freedom, 1 - SIGNIFICANCE / 2))

        return self.errors.apply(margin) / (self.errors[baseline].mean() or np.nan)

    def by_stock(self, baseline: str = "no_change") -> pd.DataFrame:
        """Each stock's root mean square error over the baseline's, by method. Below 1 beats the baseline."""
        squares = {name: ((made - self.actual) ** 2).mean() for name, made in self.forecasts.items()}
        errors = np.sqrt(pd.DataFrame(squares))
        return errors.div(errors[baseline].replace(0.0, np.nan), axis=0).rename_axis("stock")


def diebold_mariano(losses: ArrayLike, others: ArrayLike, horizon: int = 1) -> float:
    """The two-sided p-value for equal mean loss of two forecasts, robust to autocorrelation."""
    differences = np.subtract(np.asarray(losses), np.asarray(others))
    if np.abs(differences).max() <= 1e-10 * np.abs(np.asarray(losses)).max():
        return 1.0  # the same forecasts, but for rounding
    error, freedom = standard_error(differences, horizon)
    return float(2 * stdtr(freedom, -abs(differences.mean()) / error)) if error else 0.0


def standard_error(differences: Floats, horizon: int = 1) -> tuple[float, float]:
    """Newey and West's standard error of the mean, and the degrees of freedom that it leaves."""
    count = len(differences)
    centred = differences - differences.mean()
    width = bandwidth(centred, horizon)
    products = np.array([centred[lag:] @ centred[: count - lag] for lag in range(width)])
    variance = max(0.0, 2 * (1 - np.arange(width) / width) @ products - products[0]) / count
    kept = 1 - width / count + (width**2 - 1) / count**2 / 3  # corrects the bias from estimating the mean
    return float(np.sqrt(variance / kept / count)), (count - 1) * 3 * width / (2 * width**2 + 1)


def bandwidth(centred: Floats, horizon: int) -> int:
    """The Bartlett kernel's width: the largest of Newey-West's rule, Andrews's, and twice the overlap."""
    count = len(centred)
    rho = np.clip(centred[1:] @ centred[:-1] / (centred @ centred or 1.0), 0.0, 0.97)  # autocorrelation
    andrews = 1.1447 * (count * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    return int(min(1 + max(4 * (count / 100) ** (2 / 9), andrews, 2 * (horizon - 1)), max(1, count / 2)))
