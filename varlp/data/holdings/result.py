"""A portfolio as weights."""

from dataclasses import dataclass

import pandas as pd

from varlp.data.notes import Note
from varlp.notebook import summary


@dataclass(frozen=True, eq=False, repr=False)
class Holdings:
    """``weights`` are fractions of the whole by ticker, negative for shorts. They hold all but the cash."""

    weights: pd.Series
    value: float | None = None  # the whole in money, cash included, if it is known
    notes: tuple[Note, ...] = ()  # the first says what was understood
    unvalued: tuple[str, ...] = ()  # positions of unknown size, which are not in ``weights``

    def __post_init__(self) -> None:
        weights = pd.Series(self.weights, dtype=float, name="weight").rename_axis("ticker")
        object.__setattr__(self, "weights", weights)

    @property
    def cash(self) -> float:
        """The fraction of the whole that is in no position. It is negative if money is borrowed."""
        return round(1 - float(self.weights.sum()), 12) + 0.0  # adding zero turns -0.0 into 0.0

    def __repr__(self) -> str:
        worth = "" if self.value is None else f", worth {self.value:,.0f}"
        return f"<Holdings: {len(self.weights):,} positions and {self.cash:.1%} cash{worth}>"

    def _repr_html_(self) -> str:
        largest = self.weights.sort_values(key=abs, ascending=False).to_frame()
        return summary(self, {"Weights": largest}, " ".join(map(str, self.notes)))
