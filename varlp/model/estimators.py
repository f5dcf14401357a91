"""The LP-VAR, the lasso and ridge. A subclass holds its method's solver, label and grids of penalties."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import check_choice, check_count, check_nonnegative
from varlp.model.design import ANCHORS, CONVENTIONS, Design, Solvers, build_design
from varlp.model.fit import Fit
from varlp.model.given import GIVEN, Terms, build_given
from varlp.model.inputs import check_memory, check_shape, check_terms, training_table
from varlp.model.regression import PartialledOut, Regression
from varlp.model.weighting import WEIGHTINGS, volatility_weights
from varlp.parallel import single_threaded_blas
from varlp.solvers.lanczos import adjusted_ridge_path
from varlp.solvers.paths import Path, sparse_path
from varlp.solvers.ridge import ridge_path


class Sweep(NamedTuple):
    """A geometric grid: ``usual`` penalties from ``largest`` to ``smallest``, and ``reserve`` more below."""

    largest: float
    smallest: float
    usual: int
    reserve: int = 0


@dataclass(frozen=True)
class Estimator(ABC):
    """A penalised VAR: ``x[t] = intercept + sum_k x[t-k] @ A_k + noise``.

    ``LPVAR`` documents the fields. A new method needs only ``_solve``.
    """

    lags: int = 1
    penalty: float = 0.02
    convention: str = "standardized"
    _: KW_ONLY
    toward: str = "zero"
    given: str = "nothing"
    memory: Sequence[int] = (1,)
    weighting: str = "equal"

    label: ClassVar[str] = "Custom"
    colour: ClassVar[str] = "#7A5195"
    cost: ClassVar[float] = 1.0  # time on price levels relative to ridge; only for progress bars
    sparse: ClassVar[bool] = True  # if so, smaller penalties cost more, and a grid is worth cutting short
    # The penalties that tuning tries, by convention and by whether the targets are price levels.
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
        check_choice("The weighting", self.weighting, WEIGHTINGS)
        object.__setattr__(self, "memory", check_memory(self.memory))

    @property
    def order(self) -> int:
        """How many rows back a forecast looks."""
        return max(self.lags, *self.memory) if GIVEN[self.given].own else self.lags

    @property
    def reads_last_row(self) -> bool:
        """Whether the window's last lagged row enters the Gram matrix, as in equation 3.1."""
        return False

    def check_window(self, rows: int, series: int, horizon: int = 1) -> None:
        """Refuse a window that is too narrow, too short or too large for this model."""
        check_shape(rows, series, self.lags)
        if GIVEN[self.given].own:
            check_terms(rows, self.order, len(self.memory) * (1 + GIVEN[self.given].market), horizon)

    def fit(self, frame: pd.DataFrame | Floats) -> Fit:
        """Fit to all the rows of ``frame``: one column a series, oldest row first."""
        table = training_table(frame, self.lags)
        self.check_window(*table.shape)
        with single_threaded_blas:
            design = self.design(table.to_numpy())
            path = design.solve(self.solvers, np.array([float(self.penalty)]))
        weights = path.values[0].reshape(self.lags, table.shape[1], table.shape[1])
        return Fit(self, table, weights, design.scaling, path.fallbacks)

    def row_weights(self, values: Floats) -> Floats | None:
        """For each row, the weight of the equation that forecasts from it. None means equal weights."""
        return volatility_weights(values) if self.weighting == "volatility" else None

    def design(self, values: Floats, horizon: int = 1, *, edges: bool = True) -> Design:
        """The window ``values`` as this model's regression of the mean of the next ``horizon`` rows.

        Without ``edges`` it is cheaper to build, and serves an infinite penalty only.
        """
        weights = self.row_weights(values)
        if not GIVEN[self.given].own:
            return build_design(values, self.lags, self.convention, self.toward, horizon, weights)
        terms = Terms(self.memory, GIVEN[self.given].market, self.order)
        return build_given(
            values, self.lags if edges else 0, terms, self.convention, self.toward, horizon, weights
        )

    @property
    def solvers(self) -> Solvers:
        """What a ``Design`` needs to solve itself by this method."""
        return Solvers(self._solve, self._solve_each)

    def shifted(self, values: Floats, shifts: Iterable[int]) -> Iterator[Path]:
        """The solution for each circular shift of the sources' rows, in which no lead can survive."""
        design = self.design(values)
        for shift in shifts:
            yield design.solve_shifted(self.solvers, np.array([float(self.penalty)]), shift)

    @abstractmethod
    def _solve(self, design: Regression, penalties: Floats, probe: Floats | None) -> Path:
        """The weights at each penalty or, with a ``probe``, only ``probe @ weights``."""

    def _solve_each(self, problem: PartialledOut, penalties: Floats) -> Path:
        """The weights where each target has its own regression. Override it with a faster way, if any."""
        paths = [self._solve(problem.alone(at), penalties, None) for at in range(problem.targets.shape[1])]
        weights = np.concatenate([path.values for path in paths], axis=2) * (problem.adjust.scales.T != 0)
        return Path(weights, sum(path.fallbacks for path in paths))


class LPVAR(Estimator):
    """The sparse VAR of Han, Lu and Liu, fitted by linear programming.

    For each target it minimises ``|v|_1`` subject to ``|S v - b|_inf <= penalty``, where S is the Gram matrix
    of the lagged series and b holds their cross moments with the target.

    Parameters
    ----------
    lags : int
        How many past rows of each series enter.
    penalty : float
        Larger values leave fewer weights, and 0 gives least squares.
    convention : {"standardized", "paper"}
        Centre and scale every column, so that the penalty is in correlation units; or take the data as they
        are, with no intercept, as the paper does.
    toward : {"zero", "random-walk"}
        What a large penalty leaves: no coefficients, or each series following its own last value.
    given : {"nothing", "own", "market"}
        Terms with no penalty: none; each series' own trailing means; or those and the same means of the
        average over all the series.
    memory : sequence of int
        The lengths of those trailing means, in rows.
    weighting : {"equal", "volatility"}
        Count every row alike, or divide each row's equation by the series' recent volatility, as in weighted
        least squares, so that a crash does not decide the fit. The coefficients mean the same either way.

    Returns
    -------
    LPVAR
        An estimator. Its ``fit(frame)`` returns a ``Fit``, with coefficients, residuals and forecasts.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns").iloc[-250:, :5]
    >>> varlp.LPVAR(lags=2, penalty=0.1).fit(returns).coefficients.shape
    (2, 5, 5)
    """

    label = "LP-VAR"
    colour = "#2B83C6"
    cost = 14.0

    @property
    def reads_last_row(self) -> bool:
        return self.convention == "paper" and self.given == "nothing"

    def _solve(self, design: Regression, penalties: Floats, probe: Floats | None) -> Path:
        gram, cross = design.moments()
        if self.convention == "paper":  # equation 3.1: S takes in the last lagged row, and b does not
            rows, series = design.targets.shape
            aligned = gram
            gram = (rows * gram + design.latest_weight * np.outer(design.latest, design.latest)) / (rows + 1)
            if self.toward == "random-walk":  # the same constraints, about v = 1 on the target's own lag
                cross += aligned[:, :series] - gram[:, :series]
        return sparse_path(gram, cross, penalties, probe=probe)

    def _solve_each(self, problem: PartialledOut, penalties: Floats) -> Path:
        return sparse_path(problem.gram, problem.cross, penalties, adjust=problem.adjust)


class LassoVAR(Estimator):
    """The lasso VAR: for each target, minimise ``|y - Z v|^2 / 2m + penalty * |v|_1`` over m rows.

    Parameters
    ----------
    lags, penalty, convention, toward, given, memory, weighting
        As for ``LPVAR``.

    Returns
    -------
    LassoVAR
        An estimator. Its ``fit(frame)`` returns a ``Fit``, with coefficients, residuals and forecasts.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns").iloc[-250:, :5]
    >>> varlp.LassoVAR(lags=2, penalty=0.1).fit(returns).coefficients.shape
    (2, 5, 5)
    """

    label = "Lasso"
    colour = "#E69F00"
    cost = 2.0

    def _solve(self, design: Regression, penalties: Floats, probe: Floats | None) -> Path:
        return sparse_path(*design.moments(), penalties, lasso=True, probe=probe)

    def _solve_each(self, problem: PartialledOut, penalties: Floats) -> Path:
        return sparse_path(problem.gram, problem.cross, penalties, lasso=True, adjust=problem.adjust)


class RidgeVAR(Estimator):
    """The ridge VAR: for each target, minimise ``|y - Z v|^2 / 2m + penalty * |v|^2 / 2`` over m rows.

    Parameters
    ----------
    lags, penalty, convention, toward, given, memory, weighting
        As for ``LPVAR``.

    Returns
    -------
    RidgeVAR
        An estimator. Its ``fit(frame)`` returns a ``Fit``, with coefficients, residuals and forecasts.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns").iloc[-250:, :5]
    >>> varlp.RidgeVAR(lags=2, penalty=1.0).fit(returns).coefficients.shape
    (2, 5, 5)
    """

    label = "Ridge"
    colour = "#009E73"
    sparse = False
    sweeps: ClassVar = {
        (convention, levels): sweep
        for convention, sweep in (("standardized", Sweep(1e4, 1e-5, 46)), ("paper", Sweep(1e4, 1e-8, 61)))
        for levels in (True, False)
    }

    def _solve(self, design: Regression, penalties: Floats, probe: Floats | None) -> Path:
        return Path(ridge_path(design.predictors, design.targets, penalties, probe, lambda: design.products))

    def _solve_each(self, problem: PartialledOut, penalties: Floats) -> Path:
        return Path(adjusted_ridge_path(problem.gram, problem.cross, penalties, problem.adjust))


ESTIMATORS: dict[str, type[Estimator]] = {"lp": LPVAR, "lasso": LassoVAR, "ridge": RidgeVAR}
