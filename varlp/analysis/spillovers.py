"""An analysis's spillovers, under its tuned model or the one that a published study prescribes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Analysis
from varlp.model.estimators import LPVAR, Estimator
from varlp.model.fit import Fit
from varlp.model.inputs import complete_rows
from varlp.networks.spillovers.bands import resolving_horizon
from varlp.networks.spillovers.connectedness import HORIZON, Connectedness, connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness, is_least_squares, rolling_connectedness
from varlp.progress import Progress, silent

_WINDOWS = {"day": 250}  # a longer window would blur a crisis into the years around it
_OTHER_WINDOW = 150
_PUBLISHED_WINDOW = 200  # this and the lags are Diebold and Yilmaz's, for daily rows (2012) and weekly (2009)
_PUBLISHED_LAGS = {"day": 4}
_OTHER_PUBLISHED_LAGS = 2
_ROWS_A_PREDICTOR = 3  # the fewest that least squares gets by default
_PERIODS = {"week": (4, 13), "month": (3, 12)}  # a month and a quarter; a quarter and a year
_OTHER_PERIODS = (5, 22)
_FEWEST_WINDOWS = 20
_MOST_PENALISED = 250  # windows, for a model with a penalty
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
    least_squares: bool = False  # a plain VAR with no penalty, in place of the analysis's tuned LP-VAR
    rows: str = "rolling"  # of the single fit: the last "rolling" window, the "analysis"'s window, or "all"


_DEFAULTS = SpilloverChoices()


@dataclass(frozen=True, eq=False)
class SpilloverModel:
    """The series and the estimator whose connectedness is measured, in one fit or in rolling windows."""

    panel: Panel
    history: pd.DataFrame  # the panel's series, in the order that Cholesky shocks follow
    estimator: Estimator
    choices: SpilloverChoices
    window: int  # the rolling one
    seed: int

    @classmethod
    def of(cls, analysis: Analysis, choices: SpilloverChoices = _DEFAULTS, order: Iterable[str] = ()) -> Self:
        """``order`` is that of the data's columns, which the analysis has sorted."""
        panel = analysis.panel
        history = panel.frame[[name for name in order if name in panel.sectors] or analysis.stocks]
        if choices.least_squares:
            rows_a_lag = _ROWS_A_PREDICTOR * history.shape[1]
            needed = max(_PUBLISHED_WINDOW, rows_a_lag * (choices.lags or 1))
            window = choices.window or min(needed, complete_rows(history))
            lags = min(_PUBLISHED_LAGS.get(panel.step, _OTHER_PUBLISHED_LAGS), max(1, window // rows_a_lag))
            estimator: Estimator = LPVAR(choices.lags or lags, 0.0)
        else:
            window = choices.window or min(panel.spans.window, _WINDOWS.get(panel.step, _OTHER_WINDOW))
            tuned = analysis.tunings["lp"].estimator
            penalty = tuned.penalty if choices.penalty is None else choices.penalty
            estimator = replace(tuned, lags=choices.lags or tuned.lags, penalty=penalty)
        return cls(panel, history, estimator, choices, window, analysis.settings.seed)

    @property
    def every(self) -> int:
        """The rows between windows: by default, as few as a second or two of work allows."""
        series = self.history.shape[1]
        lags = self.estimator.lags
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
    def row_counts(self) -> dict[str, int]:
        """The rows of the single fit, for each value of ``choices.rows``."""
        return {
            "rolling": self.window,
            "analysis": self.panel.spans.window,
            "all": complete_rows(self.history),
        }

    def fit(self) -> Fit:
        return self.estimator.fit(self.history.tail(self.row_counts[self.choices.rows]).dropna(axis=1))

    def by_band(self, fit: Fit, periods: Sequence[float]) -> dict[str, Connectedness]:
        """The fit's connectedness by band of periods, at a horizon long enough to resolve them."""
        horizon = max(self.choices.horizon, resolving_horizon(periods))
        return connectedness(fit, horizon, self.choices.shocks).by_band(periods)

    def measure(self, fit: Fit, progress: Progress = silent) -> Connectedness:
        return connectedness(fit, **self._options(), progress=progress)

    def through_time(self, progress: Progress = silent) -> RollingConnectedness:
        return rolling_connectedness(
            self.estimator, self.history, self.window, every=self.every, **self._options(), progress=progress
        )

    def _options(self) -> dict[str, Any]:
        shocks = {"horizon": self.choices.horizon, "shocks": self.choices.shocks}
        return shocks | {"chance": True, "levels": self.panel.levels, "seed": self.seed}
