"""Validation curves, and the lag order and penalty that they point to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.model.estimators import Estimator

RULES = ("least-error", "one-se")


@dataclass(frozen=True, eq=False)
class Curve:
    """One estimator's validation errors at each penalty that was tried."""

    estimator: Estimator
    penalties: Floats  # descending
    errors: Floats  # [row, penalty]
    fallbacks: int = 0  # of the solver, in the search so far
    forecasts: Sequence[Floats] = ()  # by penalty, of the rows that the chosen model is to forecast

    @cached_property
    def means(self) -> Floats:
        return self.errors.mean(axis=0)

    @property
    def least(self) -> float:
        return float(self.means.min())


@dataclass(frozen=True, eq=False)
class Tuning:
    """One method's curves, one for each lag order, and the model that ``rule`` picks from them.

    That is the model of least mean error, with ties going to the earlier curve and the larger penalty. The
    rule ``"one-se"`` keeps its lag order, and takes the largest penalty within one standard error of it.
    """

    curves: Sequence[Curve]
    rule: str = RULES[0]

    @cached_property
    def best(self) -> Curve:
        return min(self.curves, key=lambda curve: curve.least)

    @cached_property
    def position(self) -> int:
        """Where the chosen penalty stands on the best curve."""
        errors = self.best.errors
        means = self.best.means
        least = int(means.argmin())
        if self.rule == "least-error":
            return least
        standard_error = errors[:, least].std(ddof=1) / np.sqrt(len(errors))
        return int(np.argmax(means <= means[least] + standard_error))

    @property
    def penalty(self) -> float:
        return float(self.best.penalties[self.position])

    @cached_property
    def estimator(self) -> Estimator:
        return replace(self.best.estimator, penalty=self.penalty)

    @property
    def error(self) -> float:
        """The chosen model's mean error."""
        return float(self.best.means[self.position])

    @property
    def deviation(self) -> float:
        """The standard deviation of its errors over the rows."""
        return float(self.best.errors[:, self.position].std(ddof=1))

    @property
    def errors(self) -> pd.DataFrame:
        """The mean error by penalty (descending) and lag order; NaN where that pair was not tried."""
        columns = {curve.estimator.lags: pd.Series(curve.means, curve.penalties) for curve in self.curves}
        return pd.DataFrame(columns).sort_index(ascending=False).rename_axis(index="penalty", columns="lags")

    @property
    def grid_end(self) -> str | None:
        """Which end of the grid the chosen penalty is at, if either: "largest" or "smallest"."""
        return {0: "largest", len(self.best.penalties) - 1: "smallest"}.get(self.position)

    @property
    def fallbacks(self) -> int:
        return sum(curve.fallbacks for curve in self.curves)


def next_lag_order(errors: Mapping[int, float], orders: Sequence[int]) -> int | None:
    """The next of the ascending ``orders`` that is worth trying, given the least errors of those tried.

    Once two orders running have lost, the largest is tried: it holds every lag of those between, so a lead
    at any of them would show. Unless it wins back half of what the last one lost, those are skipped.
    """
    so_far: list[float] = []
    largest_helps = False
    for lags in orders:
        if not largest_helps and so_far and np.argmin(so_far) < len(so_far) - 2:
            if orders[-1] not in errors:
                return orders[-1]
            largest_helps = errors[orders[-1]] < (min(so_far) + so_far[-1]) / 2
            if not largest_helps:
                return None
        if lags not in errors:
            return lags
        so_far.append(errors[lags])
    return None
