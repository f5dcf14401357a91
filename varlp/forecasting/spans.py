"""Which rows of a history fit a model, which tune it and which test it."""

from dataclasses import dataclass
from math import ceil

import pandas as pd

from varlp.arrays import Floats
from varlp.forecasting.walk import Walk


@dataclass(frozen=True)
class Spans:
    """How ``analyze`` divides the last rows: a first window, then validation rows, then test rows."""

    window: int
    validation: int
    test: int
    every: int = 1  # rows between refits

    @property
    def total(self) -> int:
        return self.window + self.validation + self.test


@dataclass(frozen=True)
class Plan:
    """How a backtest walks the whole history. Each field counts rows."""

    window: int  # that each fit learns from
    tuning: int  # whose errors choose the penalty at each refit
    every: int  # between refits
    horizon: int  # whose mean is forecast

    @property
    def first_scored(self) -> int:
        """The first refit at which ``tuning`` earlier forecasts have known outcomes."""
        return self.window + ceil((self.tuning + self.horizon - 1) / self.every) * self.every


@dataclass(frozen=True, eq=False)
class Split:
    """Centred series that are complete over their spans. Earlier rows may hold NaN."""

    frame: pd.DataFrame
    centre: pd.Series
    spans: Spans
    changes: bool  # whether the series are changes already, as returns are

    @property
    def uncentred(self) -> pd.DataFrame:
        return self.frame + self.centre

    @property
    def values(self) -> Floats:
        return self.frame.to_numpy()

    @property
    def zero(self) -> Floats | None:
        """Where a change of zero lies once centred, if the series are changes."""
        return -self.centre.to_numpy() if self.changes else None

    @property
    def validation_rows(self) -> range:
        return range(self.test_rows.start - self.spans.validation, self.test_rows.start)

    @property
    def test_rows(self) -> range:
        return range(len(self.frame) - self.spans.test, len(self.frame))

    def walk(self, rows: range) -> Walk:
        """The walk that forecasts ``rows``, one step ahead."""
        return Walk.over(rows, self.spans.window, self.spans.every)

    def window_before(self, row: int) -> pd.DataFrame:
        """The rows from which ``row`` is forecast."""
        return self.frame.iloc[row - self.spans.window : row]
