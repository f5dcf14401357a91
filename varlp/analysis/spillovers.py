"""An analysis's spillovers, under its own model or the one that a study prescribes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Analysis
from varlp.model.estimators import Estimator
from varlp.model.fit import Fit
from varlp.networks.spillovers.connectedness import HORIZON, Connectedness, connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness, is_least_squares, rolling_connectedness
from varlp.progress import Progress, silent

_WINDOWS = {"day": 250}  # a longer window would blur a crisis into the years around it
_OTHER_WINDOW = 150
_PERIODS = {"week": (4, 13), "month": (3, 12)}  # a month and a quarter; a quarter and a year
_OTHER_PERIODS = (5, 22)
_FEWEST_WINDOWS, _MOST_PENALISED = 20, 250
_PLAIN_WORK = 2_000_000_000  # windows × rows × columns²
_PENALISED_WORK = 1_000_000  # windows × predictors × targets


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None leaves a choice to the analysis, or to the size of the work."""

    horizon: int = HORIZON
    shocks: str = "generalized"
    lags: int | None = None
    penalty: float | None = None
    window: int | None = None  # the rolling one
    every: int | None = None
    all_rows: bool = False  # whether the one fit takes every row that the series share, or the latest window


@dataclass(frozen=True, eq=False)
class Study:
    """One fit, and the same model through time."""

    panel: Panel
    history: pd.DataFrame  # the panel's series, in the order that Cholesky shocks follow
    estimator: Estimator
    choices: Choices
    seed: int

    @classmethod
    def of(cls, analysis: Analysis, choices: Choices, order: Iterable[str] = ()) -> "Study":
        """``order`` is that of the data's columns, which the analysis has sorted."""
        panel, tuned = analysis.panel, analysis.tunings["lp"].estimator
        penalty = tuned.penalty if choices.penalty is None else choices.penalty
        estimator = replace(tuned, lags=choices.lags or tuned.lags, penalty=penalty)
        names = [name for name in order if name in panel.sectors] or analysis.stocks
        return cls(panel, panel.frame[names], estimator, choices, analysis.settings.seed)

    @property
    def window(self) -> int:
        usual = _WINDOWS.get(self.panel.step, _OTHER_WINDOW)
        return self.choices.window or min(self.panel.spans.window, usual)

    @property
    def every(self) -> int:
        """The rows between windows: by default, as few as a second or two of work allows."""
        series, lags = self.history.shape[1], self.estimator.lags
        if is_least_squares(self.estimator) and self.window > series * (lags + 1):
            windows = _PLAIN_WORK // (self.window * (series * (lags + 1)) ** 2)
        else:
            windows = min(_MOST_PENALISED, _PENALISED_WORK // (lags * series**2))
        usual = math.ceil((len(self.history) - self.window + 1) / max(_FEWEST_WINDOWS, windows))
        return self.choices.every or max(1, usual)

    @property
    def periods(self) -> tuple[int, int]:
        """The rows that part short periods from middling ones, and those from long ones."""
        return _PERIODS.get(self.panel.step, _OTHER_PERIODS)

    @property
    def shared_rows(self) -> int:
        """How many of the latest rows every series has."""
        return int(self.history.notna().all(axis=1).iloc[::-1].cummin().sum())

    def fit(self) -> Fit:
        rows = self.shared_rows if self.choices.all_rows else self.panel.spans.window
        return self.estimator.fit(self.history.tail(rows))

    def measure(self, fit: Fit, progress: Progress = silent) -> Connectedness:
        horizon, shocks, levels = self.choices.horizon, self.choices.shocks, self.panel.levels
        return connectedness(
            fit, horizon, shocks, chance=True, levels=levels, seed=self.seed, progress=progress
        )

    def through_time(self, progress: Progress = silent) -> RollingConnectedness:
        return rolling_connectedness(
            self.estimator,
            self.history,
            self.window,
            self.choices.horizon,
            self.every,
            self.choices.shocks,
            chance=True,
            levels=self.panel.levels,
            seed=self.seed,
            progress=progress,
        )

    def window_ends(self) -> pd.Index:
        """The last date of every rolling window in which two series or more are complete."""
        complete = self.history.notna().rolling(self.window).min().sum(axis=1)
        return self.history.index[complete > 1]
