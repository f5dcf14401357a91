"""The methods. Each class holds all that sets one apart: its solver, name, colour, cost and penalties."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import check_choice, check_count, check_nonnegative
from varlp.model.design import ANCHORS, CONVENTIONS, Design, build_design
from varlp.model.fit import Fit
from varlp.model.given import GIVEN, GivenDesign, Terms, build_given
from varlp.model.inputs import check_memory, check_shape, check_terms, training_table
from varlp.model.targetwise import Targetwise, shifted_sources
from varlp.parallel import single_threaded_blas
from varlp.solvers.lanczos import adjusted_ridge_path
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

    With ``given="own"`` the edges must add to each series' own means over the last ``memory`` rows, which
    carry no penalty; with ``"market"``, also to the same means of the average over all the series.
    """

    lags: int = 1
    penalty: float = 0.02
    convention: str = "standardized"
    _: KW_ONLY
    toward: str = "zero"
    given: str = "nothing"
    memory: Sequence[int] = (1,)

    label: ClassVar[str] = "Custom"  # on screen
    colour: ClassVar[str] = "#7A5195"
    cost: ClassVar[float] = 1.0  # on price levels, beside ridge's 1; it only paces progress bars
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
        check_choice("given", self.given, GIVEN)
        object.__setattr__(self, "memory", check_memory(self.memory))

    @property
    def order(self) -> int:
        """How many rows back a forecast looks."""
        return self.lags if self.given == "nothing" else max(self.lags, *self.memory)

    @property
    def reads_last_row(self) -> bool:
        """Whether the window's last lagged row enters the Gram matrix, as in equation 3.1."""
        return False

    def check_window(self, rows: int, series: int, horizon: int = 1) -> None:
        """Refuse a window that is too narrow, too short or too large for this model."""
        check_shape(rows, series, self.lags)
        if self.given != "nothing":
            check_terms(rows, self.order, len(self.memory) * (1 + (self.given == "market")), horizon)

    def fit(self, frame: pd.DataFrame | Floats) -> Fit:
        """Fit to all the rows of ``frame``: one column a series, oldest row first."""
        table = training_table(frame, self.lags)
        self.check_window(*table.shape)
        with single_threaded_blas:
            design = self.design(table.to_numpy())
            path = self.solve(design, np.array([float(self.penalty)]))
        weights = path.values[0].reshape(self.lags, table.shape[1], table.shape[1])
        return Fit(self, table, weights, design.scaling, path.fallbacks)

    def design(self, values: Floats, horizon: int = 1, *, edges: bool = True) -> Design | GivenDesign:
        """The window ``values`` as this model's regression of the mean of the next ``horizon`` rows.

        Without ``edges`` it serves an infinite penalty only.
        """
        if self.given == "nothing":
            return build_design(values, self.lags, self.convention, self.toward, horizon)
        terms, lags = Terms(self.memory, self.given == "market"), self.lags if edges else 0
        return build_given(values, lags, self.order, terms, self.convention, self.toward, horizon)

    def solve(self, design: Design | GivenDesign, penalties: Floats) -> Path:
        """The weights at each penalty, as [penalty, predictor, target]."""
        if isinstance(design, Design):
            return self._solve(design, penalties, None)
        return self._solve_each(design.problem, penalties)

    def forecast_path(self, penalties: Floats, window: int, values: Floats, horizon: int = 1) -> Path:
        """Fit to the first ``window`` rows, and forecast from the last of them and from each later row.

        Gives [penalty, row, series]. An infinite penalty, which must come first, leaves no edges.
        """
        return self.forecast_by(
            self.design(values[:window], horizon), penalties, values, len(values) - window + 1
        )

    def forecast_by(
        self, design: Design | GivenDesign, penalties: Floats, values: Floats, count: int
    ) -> Path:
        """The same from a design that is already built, for the last ``count`` rows of ``values``."""
        finite = penalties[np.isfinite(penalties)]
        if isinstance(design, Design) and count == 1 and len(finite) == len(penalties):
            path = self._solve(design, penalties, design.latest)
            return Path(design.scaling.to_data(path.values, values[-1])[:, None], path.fallbacks)
        empty = np.zeros((len(penalties) - len(finite), design.predictors.shape[1], values.shape[1]))
        paths = [Path(empty)] * bool(len(empty)) + ([self.solve(design, finite)] if len(finite) else [])
        forecasts = [design.scaling.forecasts(path.values, values, count) for path in paths]
        return Path(np.concatenate(forecasts), paths[-1].fallbacks)

    def shifted(self, values: Floats, shifts: Iterable[int]) -> Iterator[Path]:
        """The solution with the sources' rows turned round by each shift, against everything else."""
        design, penalty = self.design(values), np.array([float(self.penalty)])
        for shift in shifts:
            if isinstance(design, GivenDesign):
                yield self._solve_each(design.shifted(shift), penalty)
            else:
                path = self._solve_each(shifted_sources(design, shift), penalty)
                yield Path(np.add(*np.split(path.values, 2, axis=1)), path.fallbacks)

    @abstractmethod
    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        """The weights at each penalty or, with a ``probe``, only ``probe @ weights``."""

    def _solve_each(self, problem: Targetwise, penalties: Floats) -> Path:
        """The weights where each target has a regression of its own. A method may know a faster way."""
        paths = [self._solve(problem.alone(at), penalties, None) for at in range(problem.targets.shape[1])]
        weights = np.concatenate([path.values for path in paths], axis=2) * (problem.adjust.scales.T != 0)
        return Path(weights, sum(path.fallbacks for path in paths))


class LPVAR(Estimator):
    """Han, Lu and Liu: for each target, minimise ``|v|_1`` subject to ``|S v - b|_inf <= penalty``."""

    label, colour, cost = "LP-VAR", "#2B83C6", 14.0

    @property
    def reads_last_row(self) -> bool:
        return self.convention == "paper" and self.given == "nothing"

    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        gram, cross = design.moments()
        if self.convention == "paper":  # equation 3.1: S takes in the last lagged row, and b does not
            rows, series = design.targets.shape
            aligned, gram = gram, (rows * gram + np.outer(design.latest, design.latest)) / (rows + 1)
            if self.toward == "random-walk":  # the same constraints, about v = 1 on the target's own lag
                cross += aligned[:, :series] - gram[:, :series]
        return sparse_path(gram, cross, penalties, probe=probe)

    def _solve_each(self, problem: Targetwise, penalties: Floats) -> Path:
        return sparse_path(problem.gram, problem.cross, penalties, adjust=problem.adjust)


class LassoVAR(Estimator):
    """For each target, minimise ``|y - Z v|^2 / 2m + penalty * |v|_1`` over the m aligned rows."""

    label, colour, cost = "Lasso", "#E69F00", 2.0

    def _solve(self, design: Design, penalties: Floats, probe: Floats | None) -> Path:
        return sparse_path(*design.moments(), penalties, lasso=True, probe=probe)

    def _solve_each(self, problem: Targetwise, penalties: Floats) -> Path:
        return sparse_path(problem.gram, problem.cross, penalties, lasso=True, adjust=problem.adjust)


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

    def _solve_each(self, problem: Targetwise, penalties: Floats) -> Path:
        return Path(adjusted_ridge_path(problem.gram, problem.cross, penalties, problem.adjust))


ESTIMATORS: dict[str, type[Estimator]] = {"lp": LPVAR, "lasso": LassoVAR, "ridge": RidgeVAR}
