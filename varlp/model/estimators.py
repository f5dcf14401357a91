"""The methods. Each class holds all that sets one apart: its solver, name, colour, cost and penalties."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import check_choice, check_count, check_nonnegative
from varlp.model.design import ANCHORS, CONVENTIONS, Design, build_design
from varlp.model.fit import Fit
from varlp.model.inputs import training_table
from varlp.parallel import single_threaded_blas
from varlp.solvers.paths import Path, sparse_path
from varlp.solvers.ridge import ridge_path


class Sweep(NamedTuple):
    """The penalties that tuning tries: ``usual`` of them in a range, and a ``reserve`` that goes on below."""

    largest: float
    smallest: float
    usual: int
    reserve: int = 0


@dataclass(frozen=True)
class Estimator(ABC):
    """A penalised VAR: ``x[t] = intercept + sum_k x[t-k] @ A_k + noise``.

    Under ``convention="standardized"`` each column of the regression is centred and scaled, so the penalty
    is in correlation units. Under ``"paper"`` the data are taken as given, with no intercept. A large penalty
    leaves no coefficients or, with ``toward="random-walk"``, each series following its own last value.
    """

    lags: int = 1
    penalty: float = 0.02
    convention: str = "standardized"
    _: KW_ONLY
    toward: str = "zero"

    label: ClassVar[str] = "Custom"  # on screen
    colour: ClassVar[str] = "#7A5195"
    cost: ClassVar[float] = 1.0  # beside ridge's 1; it only paces progress bars
    sparse: ClassVar[bool] = True  # if so, smaller penalties cost more, and a grid is worth cutting short
    # By convention, and by whether the targets are price levels.
    sweeps: ClassVar[Mapping[tuple[str, bool], Sweep]] = {
        ("standardized", True): Sweep(1.0, 0.003, 30, 17),
        ("standardized", False): Sweep(0.8, 0.03, 24, 16),
        ("paper", True): Sweep(1.0, 3e-5, 71, 32),
        ("paper", False): Sweep(1.0, 0.003, 32, 16),
    }

    def __post_init__(self) -> None:
        check_count("lags", self.lags)
        check_nonnegative("penalty", self.penalty)
        check_choice("The convention", self.convention, CONVENTIONS)
        check_choice("The shrinkage target", self.toward, ANCHORS)

    def fit(self, frame: pd.DataFrame | Floats) -> Fit:
        """Fit to all the rows of ``frame``: one column a series, oldest row first."""
        table = training_table(frame, self.lags)
        design = self._design(table.to_numpy())
        with single_threaded_blas:
            path = self._solve(design, np.array([float(self.penalty)]), None)
        weights = path.values[0].reshape(self.lags, table.shape[1], table.shape[1])
        return Fit(self, table, weights, design.scaling, path.fallbacks)

    def _design(self, values: Floats) -> Design:
        return build_design(values, self.lags, self.convention, self.toward)

    @abstractmethod
    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        """The weights at each penalty or, with a ``probe``, only ``probe @ weights``."""


class LPVAR(Estimator):
    """Han, Lu and Liu: for each target, minimise ``|v|_1`` subject to ``|S v - b|_inf <= penalty``."""

    label, colour, cost = "LP-VAR", "#2B83C6", 6.0

    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        gram, cross = design.moments()
        if self.convention == "paper":  # equation 3.1: S takes in the last lagged row, and b does not
            rows, series = design.targets.shape
            aligned, gram = gram, (rows * gram + np.outer(design.latest, design.latest)) / (rows + 1)
            if self.toward == "random-walk":  # the same constraints, about v = 1 on the target's own lag
                cross += aligned[:, :series] - gram[:, :series]
        return sparse_path(gram, cross, penalties, probe=probe)


class LassoVAR(Estimator):
    """For each target, minimise ``|y - Z v|^2 / 2m + penalty * |v|_1`` over the m aligned rows."""

    label, colour, cost = "Lasso", "#E69F00", 2.0

    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        return sparse_path(*design.moments(), penalties, lasso=True, probe=probe)


class RidgeVAR(Estimator):
    """For each target, minimise ``|y - Z v|^2 / 2m + penalty * |v|^2 / 2`` over the m aligned rows."""

    label, colour, sparse = "Ridge", "#009E73", False
    sweeps: ClassVar = {
        (convention, levels): sweep
        for convention, sweep in (("standardized", Sweep(1e4, 1e-5, 46)), ("paper", Sweep(1e4, 1e-8, 61)))
        for levels in (True, False)
    }

    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        return Path(ridge_path(design.predictors, design.targets, penalties, probe))


ESTIMATORS: dict[str, type[Estimator]] = {"lp": LPVAR, "lasso": LassoVAR, "ridge": RidgeVAR}


def forecast_path(estimator: Estimator, penalties: Floats, window: Floats) -> Path:
    """The forecast of the row after ``window`` at each penalty, as [penalty, series], with no fit kept."""
    design = estimator._design(window)
    path = estimator._solve(design, penalties, design.latest)
    return Path(design.to_forecast(path.values), path.fallbacks)
