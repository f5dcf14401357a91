"""Series divided into a first window, the rows that tune a model, and the rows that test it."""

from dataclasses import dataclass

import pandas as pd

from varlp.arrays import Floats


@dataclass(frozen=True)
class Spans:
    """The last rows of a series: a first ``window``, then the ``validation`` rows, then the ``test`` rows."""

    window: int
    validation: int
    test: int
    every: int = 1  # the rows that one fit forecasts, before the next is made

    @property
    def total(self) -> int:
        return self.window + self.validation + self.test


@dataclass(frozen=True, eq=False)
class Split:
    """Centred series that are complete over the spans; earlier rows may hold NaN."""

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
    def validation_rows(self) -> range:
        return range(self.test_rows.start - self.spans.validation, self.test_rows.start)

    @property
    def test_rows(self) -> range:
        return range(len(self.frame) - self.spans.test, len(self.frame))

    def window_before(self, row: int) -> pd.DataFrame:
        """The rows from which ``row`` is forecast."""
        return self.frame.iloc[row - self.spans.window : row]

    def no_change(self, row: int) -> Floats:
        """The centred forecast of ``row`` if nothing changes.

        For returns that is a return of zero, an unchanged price. Repeating the last one would be a straw man.
        """
        return -self.centre.to_numpy() if self.changes else self.values[row - 1]
