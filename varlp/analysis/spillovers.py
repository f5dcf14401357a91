"""An analysis's spillovers, under its tuned model or the one that a published study prescribes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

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
_PLAIN_WORK = 2_000_000_000  # the budget for least squares: windows × rows × columns²
_PENALISED_WORK = 1_000_000  # and for the LP: windows × predictors × targets


@dataclass(frozen=True, kw_only=True)
class SpilloverChoices:
    """What the user may set. None takes the analysis's value, or a default that suits the data's size."""

    horizon: int = HORIZON
    shocks: str = "generalized"
    lags: int | None = None
    penalty: float | None = None
    window: int | None = None  # the rolling one
    every: int | None = None
    all_rows: bool = False  # whether the one fit takes every row that the series share, or the latest window


_DEFAULTS = SpilloverChoices()


@dataclass(frozen=True, eq=False)
class SpilloverModel:
    """The series and the estimator whose connectedness is measured, in one fit or in rolling windows."""

    panel: Panel
    history: pd.DataFrame  # the panel's series, in the order that Cholesky shocks follow
    estimator: Estimator
    choices: SpilloverChoices
    seed: int

    @classmethod
    def of(cls, analysis: Analysis, choices: SpilloverChoices = _DEFAULTS, order: Iterable[str] = ()) -> Self:
        """``order`` is that of the data's columns, which the analysis has sorted."""
        panel = analysis.panel
        tuned = analysis.tunings["lp"].estimator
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
        """The default boundaries, in rows, between short, middle and long periods."""
        return _PERIODS.get(self.panel.step, _OTHER_PERIODS)

    @property
    def shared_rows(self) -> int:
        """How many of the latest rows every series has."""
        return int(self.history.notna().all(axis=1).iloc[::-1].cummin().sum())

    def fit(self) -> Fit:
        rows = self.shared_rows if self.choices.all_rows else self.panel.spans.window
        return self.estimator.fit(self.history.tail(rows))

    def measure(self, fit: Fit, progress: Progress = silent) -> Connectedness:
        return connectedness(fit, **self._options(), progress=progress)

    def through_time(self, progress: Progress = silent) -> RollingConnectedness:
        options = self._options() | {"window": self.window, "every": self.every}
        return rolling_connectedness(self.estimator, self.history, **options, progress=progress)

    def _options(self) -> dict[str, Any]:
        shocks = {"horizon": self.choices.horizon, "shocks": self.choices.shocks}
        return shocks | {"chance": True, "levels": self.panel.levels, "seed": self.seed}

    def window_ends(self) -> pd.Index:
        """The last date of every rolling window in which two series or more are complete."""
        complete = self.history.notna().rolling(self.window).min().sum(axis=1)
        return self.history.index[complete > 1]
