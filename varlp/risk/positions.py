"""A caller's holdings, checked, and split into those that can be measured and those that cannot."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TypeAlias

import pandas as pd

from varlp.data.holdings import Holdings
from varlp.data.notes import Note
from varlp.errors import VarlpError
from varlp.text import first_few

COVERAGE = "coverage"  # the topic of the notes on holdings that a result leaves out
_MOST_WEIGHT = 1e12

Weights: TypeAlias = Holdings | Mapping[str, float] | pd.Series
"""What ``read_holdings`` returns, or fractions of the whole by ticker."""


@dataclass(frozen=True, eq=False)
class Positions:
    """Fractions of the whole, by ticker. Shorts are negative."""

    covered: pd.Series
    missing: pd.Series  # those that have no prices to measure them by
    value: float | None  # the whole, in money
    unvalued: tuple[str, ...]  # held in shares that have no price, so that their weight is unknown

    @classmethod
    def of(cls, holdings: Weights, measurable: Collection[str]) -> "Positions":
        value = holdings.value if isinstance(holdings, Holdings) else None
        unvalued = holdings.unvalued if isinstance(holdings, Holdings) else ()
        weights = _checked(holdings.weights if isinstance(holdings, Holdings) else holdings)
        known = weights.index.isin(measurable)
        missing = weights[~known & (weights != 0)]
        if not weights[known].any():
            raise VarlpError(
                f"None of the holdings has enough recent prices to measure ({first_few(missing.index)}); "
                f"load their prices, or spell them as the loaded tickers are ({first_few(measurable)})."
            )
        return cls(weights[known], missing, value, unvalued)

    @property
    def uncovered(self) -> float:
        """The size of what is missing. Longs and shorts both count, since neither may offset the other."""
        return float(self.missing.abs().sum())

    def without(self, stocks: pd.Index) -> "Positions":
        """The same positions, with these stocks among the missing."""
        missing = pd.concat([self.missing, self.covered[stocks]])
        return replace(self, covered=self.covered.drop(stocks), missing=missing)

    def notes(self) -> Iterator[Note]:
        """What any result for these positions leaves out."""
        if len(self.missing):
            largest = self.missing.abs().sort_values(ascending=False, kind="stable").index
            share = f"{self.uncovered:.1%}" if self.uncovered >= 0.001 else "Under 0.1%"
            text = f"{share} of the whole is not covered, for lack of enough prices: {first_few(largest)}."
            yield Note("dropped", COVERAGE, text)
        if self.unvalued:
            text = f"Not covered, and of unknown size, for lack of any price: {first_few(self.unvalued)}."
            yield Note("dropped", COVERAGE, text)

    def caveat(self) -> str:
        """The same, for the end of a result's one-line description."""
        parts = [f"; {self.uncovered:.1%} not covered"] if len(self.missing) else []
        return "".join([*parts, f"; {len(self.unvalued)} not valued" if self.unvalued else ""])


def _checked(weights: object) -> pd.Series:
    if not isinstance(weights, Mapping | pd.Series):
        raise VarlpError(
            f"The holdings are a {type(weights).__name__}; give weights by ticker, such as "
            '{"AAPL": 0.3, "KO": 0.7}, or what read_holdings returns.'
        )
    totals: dict[str, float] = {}
    for ticker, weight in weights.items():
        if isinstance(weight, bool) or not isinstance(weight, Real) or not math.isfinite(weight):
            shown = weight if isinstance(weight, Real) else repr(weight)
            raise VarlpError(
                f"The weight of {ticker} is {shown}; give a finite number, such as 0.25 for a quarter."
            )
        if abs(float(weight)) > _MOST_WEIGHT:
            raise VarlpError(f"The weight of {ticker} is {weight:g}; give a fraction, such as 0.25.")
        totals[str(ticker)] = totals.get(str(ticker), 0.0) + float(weight)
    if not any(totals.values()):
        raise VarlpError('The holdings are all cash; give a stock a weight, such as {"AAPL": 0.3}.')
    return pd.Series(totals, name="weight").rename_axis("stock")
