"""Connectedness in rolling windows, with a fast path that solves many least-squares windows at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count
from varlp.model.design import stack_lags
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.model.fit import Fit
from varlp.model.inputs import training_table
from varlp.networks.spillovers.connectedness import HORIZON, chance_total, check_choices, directional
from varlp.networks.spillovers.shocks import ShockModel, cholesky, shares_or_nan
from varlp.notebook import summary
from varlp.parallel import LOCAL
from varlp.progress import Progress, or_silent, portion

_BATCH_CELLS = 500_000  # windows × columns² that are solved together
_LARGEST_BATCH = 250  # windows
_CHANCE_WINDOWS = 8  # in which chance is simulated; it is interpolated between them
_CHANCE_EFFORT = 0.3  # the share of the usual number of simulations that each of those gets
_COLLINEAR = 1e-3  # a column is collinear if the others leave less than this share of its deviation


@dataclass(frozen=True, eq=False, repr=False)
class RollingConnectedness:
    """Connectedness by each window's last date. A series is NaN where a window leaves it out.

    Attributes
    ----------
    total : Series
        The percentage of forecast error variance that comes from other series, on average.
    sent, taken, net : DataFrame
        What each series sends to the others, what it takes from them, and the difference.
    chance : Series or None
        The total that unrelated series would show, if it was asked for.
    """

    sent: pd.DataFrame
    taken: pd.DataFrame
    window: int
    horizon: int
    shocks: str
    chance: pd.Series | None = None

    @property
    def total(self) -> pd.Series:
        return self.taken.mean(axis=1).rename("total")

    @property
    def net(self) -> pd.DataFrame:
        """What each series sends less what it takes. Each row sums to zero."""
        return self.sent - self.taken

    def _repr_html_(self) -> str:
        total = pd.DataFrame({"total": self.total, "chance": self.chance}).dropna(axis=1, how="all")
        at = {"first": 0, "least": self.total.argmin(), "greatest": self.total.argmax(), "last": -1}
        landmarks = total.rename_axis("window to").reset_index().iloc[list(at.values())].set_axis(list(at))
        return summary(self, {"Total connectedness (%)": landmarks})

    def __repr__(self) -> str:
        chance = "" if self.chance is None else f" ({self.chance.iloc[-1]:.1f}% if unrelated)"
        return (
            f"<Rolling connectedness of {self.sent.shape[1]} series: {len(self.sent):,} windows of "
            f"{self.window:,} rows; mean total {self.total.mean():.2f}%, "
            f"last {self.total.iloc[-1]:.2f}%{chance}>"
        )


@dataclass(frozen=True)
class _Windows:
    """Consecutive windows that hold the same series, and are solved together."""

    stops: list[int]  # the row after each
    columns: np.ndarray


def rolling_connectedness(
    estimator: Estimator,
    frame: pd.DataFrame,
    window: int = 200,
    horizon: int = HORIZON,
    every: int = 1,
    shocks: str = "generalized",
    *,
    chance: bool = False,
    levels: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> RollingConnectedness:
    """Refit the estimator in rolling windows, and measure each one's ``connectedness``.

    A window leaves out the series that lack part of it, are constant in it, or are fitted exactly. It is
    skipped if fewer than two remain. Chance is simulated in a few windows, and interpolated between them.

    Parameters
    ----------
    estimator : LPVAR, LassoVAR or RidgeVAR
        Not yet fitted. A penalty of 0 is least squares, which is much the fastest.
    frame : DataFrame
        Dates × series. It may have gaps.
    window : int
        The rows in each fit.
    horizon : int
        How many rows each shock is followed for.
    every : int
        The rows from one window to the next, counted back from the last.
    shocks : {"generalized", "cholesky"}
        Cholesky shocks depend on the order of the columns.
    chance : bool
        Whether also to refit the model to simulated unrelated series, whose total is sampling error alone.
    levels : bool
        For ``chance``: set it if the series are price levels, so that they are simulated as random walks.
    seed : int
        The seed of those simulations.
    progress : callable, optional
        Called with the share of the work done and a message.

    Returns
    -------
    RollingConnectedness
        With ``total``, ``chance``, ``sent``, ``taken`` and ``net``, by each window's last date.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns")[["GS", "JPM", "XOM"]]
    >>> path = varlp.rolling_connectedness(varlp.LPVAR(2, 0.0), returns, window=200, every=250)
    >>> path.net.shape
    (5, 3)
    """
    check_choices(horizon, shocks, seed)
    check_count("every", every)
    progress = or_silent(progress)
    table = _checked(estimator, frame, window)
    values = table.to_numpy()
    batches = list(_batches(table, window, every, estimator))
    if not batches:
        raise VarlpError(
            f"No {window:,} rows in a row are complete for two series; drop or fill the missing values, "
            "or use a shorter window."
        )

    def measure(batch: _Windows) -> Floats:
        rows = values[batch.stops[0] - window : batch.stops[-1], batch.columns]
        flows = np.full((2, len(batch.stops), values.shape[1]), np.nan)
        flows[:, :, batch.columns] = directional(_shares(estimator, rows, window, every, horizon, shocks))
        return flows

    def fit_to(stop: int) -> Fit:
        return estimator.fit(table.iloc[stop - window : stop].dropna(axis=1))

    def unrelated(stop: int) -> float:
        if stop == stops[-1]:  # exactly as ``connectedness`` does, so that the two give one figure
            return chance_total(fit_to(stop), horizon, shocks, levels, seed)
        return chance_total(fit_to(stop), horizon, shocks, levels, seed + stop, effort=_CHANCE_EFFORT)

    fitting = portion(progress, 0.0, 0.7 if chance else 1.0)
    latest = batches[-1]
    if np.isnan(measure(_Windows(latest.stops[-1:], latest.columns))).all():
        ShockModel.of(fit_to(latest.stops[-1]), shocks).shares(horizon)  # raises the reason at once
    flows = np.hstack([*LOCAL.map(measure, batches, len(batches), fitting, "Fitting windows through time")])
    measured = ~np.isnan(flows[0]).all(axis=1)
    stops = np.concatenate([batch.stops for batch in batches])[measured]
    dates = table.index[stops - 1]
    sent, taken = (pd.DataFrame(side[measured], dates, table.columns) for side in flows)
    if not chance:
        return RollingConnectedness(sent, taken, window, horizon, shocks)
    some = np.unique(stops[np.linspace(0, len(stops) - 1, _CHANCE_WINDOWS).astype(int)]).tolist()
    totals = LOCAL.map(unrelated, some, len(some), portion(progress, 0.7, 1.0), "Measuring unrelated series")
    by_chance = pd.Series(np.interp(stops, some, list(totals)), dates, name="chance")
    return RollingConnectedness(sent, taken, window, horizon, shocks, by_chance)


def is_least_squares(estimator: Estimator) -> bool:
    """Whether its fit is the ordinary VAR with an intercept, wherever that is unique."""
    options = (estimator.convention, estimator.given, estimator.weighting)
    plain = options == ("standardized", "nothing", "equal")
    return plain and estimator.penalty == 0 and type(estimator) in ESTIMATORS.values()


def _checked(estimator: object, frame: object, window: int) -> pd.DataFrame:
    """``frame`` as a table of floats that may have gaps."""
    if not isinstance(estimator, Estimator):
        raise VarlpError(
            f"This {type(estimator).__name__} is not an estimator; give one that is not yet fitted, "
            "such as LPVAR(lags=4, penalty=0)."
        )
    check_count("window", window)
    present = frame.notna() if isinstance(frame, pd.DataFrame) else None
    if isinstance(frame, pd.DataFrame):
        frame = frame.fillna(dict.fromkeys(frame.select_dtypes("number").columns, 0))
    table = training_table(frame, estimator.lags)
    estimator.check_window(window, table.shape[1])
    if window > len(table):
        raise VarlpError(f"A window of {window:,} is longer than the {len(table):,} rows; use a shorter one.")
    return table if present is None else table.where(present.to_numpy())


def _batches(table: pd.DataFrame, window: int, every: int, estimator: Estimator) -> Iterator[_Windows]:
    gaps = np.pad(table.isna().to_numpy().cumsum(axis=0), ((1, 0), (0, 0)))
    stops = np.arange(len(table), window - 1, -every)[::-1]
    complete = gaps[stops] == gaps[stops - window]
    size = int(np.clip(_BATCH_CELLS // (table.shape[1] * (estimator.lags + 1)) ** 2, 1, _LARGEST_BATCH))
    if every >= window or not is_least_squares(estimator):
        size = 1  # windows share no work, and the rows between them may have gaps
    for _, alike in groupby(range(len(stops)), lambda at: complete[at].tobytes()):
        run = list(alike)
        if len(columns := np.flatnonzero(complete[run[0]])) > 1:
            for start in range(0, len(run), size):
                yield _Windows(stops[run[start : start + size]].tolist(), columns)


def _shares(
    estimator: Estimator, values: Floats, window: int, every: int, horizon: int, shocks: str
) -> Floats:
    """[window, source, target], for a window at every ``every`` rows of ``values``."""
    if is_least_squares(estimator) and (solved := _least_squares(values, window, every, estimator.lags)):
        return ShockModel.from_covariance(*solved, shocks).shares(horizon)
    fits = (estimator.fit(values[stop - window : stop]) for stop in range(window, len(values) + 1, every))
    return np.array([shares_or_nan(fit, horizon, shocks) for fit in fits])


def _least_squares(values: Floats, window: int, every: int, lags: int) -> tuple[Floats, Floats] | None:
    """Coefficients [lag, window, source, target] and residual covariances [window, series, series].

    Windows start ``every`` rows apart. The answer is None if any is nearly collinear. One Cholesky factor of
    the moments of (1, lags, targets) solves the normal equations and gives the residual covariance.
    """
    if not np.ptp(values, axis=0).all():
        return None
    series = values.shape[1]
    scales = values.std(axis=0)
    values = (values - values.mean(axis=0)) / scales
    joint = np.hstack([np.ones((len(values) - lags, 1)), stack_lags(values, lags)[:-1], values[lags:]])
    if (lower := cholesky(_moments(joint, window - lags, every), _COLLINEAR)) is None:
        return None
    slopes = _back_substitute(lower[:, 1:-series, 1:-series], lower[:, -series:, 1:-series], series)
    coefficients = slopes.reshape(-1, lags, series, series) / scales[:, None] * scales
    unexplained = lower[:, -series:, -series:] * scales[:, None]
    return coefficients.swapaxes(0, 1), unexplained @ unexplained.swapaxes(1, 2)


def _moments(joint: Floats, rows: int, every: int) -> Floats:
    """Each window's Gram matrix, updated from the previous one by the rows that enter and leave."""
    columns = joint.shape[1]
    enter, leave = (part.reshape(-1, every, columns) for part in (joint[rows:], joint[: len(joint) - rows]))
    moments = np.empty((1 + len(enter), columns, columns))
    moments[0] = joint[:rows].T @ joint[:rows] / rows
    np.matmul(np.hstack([enter, leave]).swapaxes(1, 2), np.hstack([enter, -leave]) / rows, out=moments[1:])
    for at in range(1, len(moments)):
        moments[at] += moments[at - 1]
    return moments


def _back_substitute(lower: Floats, right: Floats, block: int) -> Floats:
    """Solve ``lower.T @ x = right.T`` for each window, a lag at a time. NumPy has no triangular solver."""
    upper = lower.swapaxes(1, 2)
    solved = right.swapaxes(1, 2).copy()
    for stop in range(upper.shape[1], 0, -block):
        own = slice(stop - block, stop)
        known = upper[:, own, stop:] @ solved[:, stop:]
        solved[:, own] = np.linalg.solve(upper[:, own, own], solved[:, own] - known)
    return solved
