"""Connectedness in windows all through the history."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.model.fit import Fit
from varlp.model.inputs import training_table
from varlp.networks.spillovers.connectedness import HORIZON, chance_total, check_choices, directional
from varlp.networks.spillovers.shocks import Shocked, shares_or_nan
from varlp.networks.spillovers.sliding import sliding_least_squares
from varlp.notebook import summary
from varlp.parallel import LOCAL
from varlp.progress import Progress, portion, silent

_BATCH_CELLS, _LARGEST_BATCH = 500_000, 250  # windows × columns², and windows, that are solved together
_CHANCE_WINDOWS, _CHANCE_EFFORT = 8, 0.3


@dataclass(frozen=True, eq=False, repr=False)
class RollingConnectedness:
    """Connectedness by each window's last date. A series that lacks part of a window is NaN there."""

    sent: pd.DataFrame
    taken: pd.DataFrame
    window: int
    horizon: int
    shocks: str
    chance: pd.Series | None = None  # the total that unrelated series would show, if it was asked for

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
class _Batch:
    """Windows that hold the same series."""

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
    """``connectedness`` of the estimator's fit to each ``window`` rows, at ``every`` rows back from the last.

    A window leaves out the series that lack part of it, and is skipped if fewer than two remain or it has
    no shocks to follow. With ``chance``, the total of unrelated copies is interpolated between a few windows.
    """
    check_choices(horizon, shocks, seed)
    check_count("every", every)
    table, report = _checked(estimator, frame, window), progress or silent
    values, batches = table.to_numpy(), list(_batches(table, window, every, estimator))
    if not batches:
        raise VarlpError(
            f"No {window:,} rows in a row are complete for two series; drop or fill the missing values, "
            "or use a shorter window."
        )

    def measure(batch: _Batch) -> Floats:
        rows = values[batch.stops[0] - window : batch.stops[-1], batch.columns]
        flows = np.full((2, len(batch.stops), values.shape[1]), np.nan)
        flows[:, :, batch.columns] = directional(_shares(estimator, rows, window, every, horizon, shocks))
        return flows

    def fit_to(stop: int) -> Fit:
        return estimator.fit(table.iloc[stop - window : stop].dropna(axis=1))

    def unrelated(stop: int) -> float:
        return chance_total(fit_to(stop), horizon, shocks, levels, seed + stop, effort=_CHANCE_EFFORT)

    fitting = portion(report, 0.0, 0.7 if chance else 1.0)
    latest = batches[-1]
    if np.isnan(measure(_Batch(latest.stops[-1:], latest.columns))).all():
        Shocked.of(fit_to(latest.stops[-1]), shocks).shares(horizon)  # says why, before any wait
    flows = np.hstack(
        list(LOCAL.map(measure, batches, len(batches), fitting, "Fitting windows through time"))
    )
    measured = ~np.isnan(flows[0]).all(axis=1)
    stops = np.concatenate([batch.stops for batch in batches])[measured]
    dates, floor = table.index[stops - 1], None
    sent, taken = (pd.DataFrame(side[measured], dates, table.columns) for side in flows)
    if chance:
        some = np.unique(stops[np.linspace(0, len(stops) - 1, _CHANCE_WINDOWS).astype(int)]).tolist()
        totals = LOCAL.map(
            unrelated, some, len(some), portion(report, 0.7, 1.0), "Measuring unrelated series"
        )
        floor = pd.Series(np.interp(stops, some, list(totals)), dates, name="chance")
    return RollingConnectedness(sent, taken, window, horizon, shocks, floor)


def is_least_squares(estimator: Estimator) -> bool:
    """Whether its fit is the ordinary VAR with an intercept, wherever that is unique."""
    plain = estimator.convention == "standardized" and estimator.given == "nothing"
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


def _batches(table: pd.DataFrame, window: int, every: int, estimator: Estimator) -> Iterator[_Batch]:
    gaps = np.pad(table.isna().to_numpy().cumsum(axis=0), ((1, 0), (0, 0)))
    stops = np.arange(len(table), window - 1, -every)[::-1]
    complete = gaps[stops] == gaps[stops - window]
    size = int(np.clip(_BATCH_CELLS // (table.shape[1] * (estimator.lags + 1)) ** 2, 1, _LARGEST_BATCH))
    if every >= window or not is_least_squares(estimator):
        size = 1  # nothing is shared, and rows between windows may have gaps
    for _, alike in groupby(range(len(stops)), lambda at: complete[at].tobytes()):
        run = list(alike)
        if len(columns := np.flatnonzero(complete[run[0]])) > 1:
            for start in range(0, len(run), size):
                yield _Batch(stops[run[start : start + size]].tolist(), columns)


def _shares(
    estimator: Estimator, values: Floats, window: int, every: int, horizon: int, shocks: str
) -> Floats:
    """[window, source, target], for a window at every ``every`` rows of ``values``."""
    if is_least_squares(estimator) and (
        solved := sliding_least_squares(values, window, every, estimator.lags)
    ):
        return Shocked.from_covariance(*solved, shocks).shares(horizon)
    stops = range(window, len(values) + 1, every)
    return np.array(
        [shares_or_nan(estimator.fit(values[stop - window : stop]), horizon, shocks) for stop in stops]
    )
