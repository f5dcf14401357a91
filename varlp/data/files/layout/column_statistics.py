"""What columns under unknown headers hold, and how they relate, judged by their numbers alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from varlp.data.files.cells.grid import CellGrid, Positions, Values
from varlp.data.files.parsing.numbers import read_numbers

ColumnKind = Literal["price", "code", "volume", "change", "empty"]

RUNS, RUN_ROWS = 10, 25  # the sample is so many runs of successive rows, spread over the table
FEW_ROWS = 4  # below this, no statistic is trusted
ENOUGH_ROWS = 20  # below this, those that rest on autocorrelation are not
VOLUME_MOVE = 0.15  # a median log change from row to row that volumes reach and prices do not
NEAR = 5  # one day's prices of a stock lie within this many typical daily moves of each other


class BarColumns(NamedTuple):
    """The columns of a day's high and low, and those that stay between them, such as the open and close."""

    high: int
    low: int
    inside: list[int]


@dataclass(frozen=True)
class ColumnSample:
    """The values of some columns of numbers, on a sample of their rows."""

    values: dict[int, Values]

    def kinds(self) -> dict[int, ColumnKind]:
        """Classify each column.

        A code is a whole number that almost never changes, or counts the rows. A change is often negative.
        A volume is large, moves far more than the prices, and tends to move back.
        """
        present = {column: values[np.isfinite(values)] for column, values in self.values.items()}
        kinds: dict[int, ColumnKind] = {column: _plain_kind(values) for column, values in present.items()}
        moves = {column: _median_move(present[column]) for column, kind in kinds.items() if kind == "price"}
        large = {column for column in moves if _is_large(present[column])}
        small = [moves[column] for column in moves.keys() - large]
        calm = np.median(small) if small else min(moves.values(), default=0.0)
        for column in large:
            # Beside prices with decimals, whole numbers above 10,000 need less evidence to be volumes.
            values = present[column]
            least = VOLUME_MOVE / 3 if small and _is_whole(values) and values.mean() > 1e4 else VOLUME_MOVE
            if moves[column] > max(3 * calm, least) and _reverts(values):
                kinds[column] = "volume"
        return kinds

    def moves(self, column: int) -> bool:
        """Whether a column ever changes, where there are rows enough to tell. A constant may be a weight."""
        values = self.values[column][np.isfinite(self.values[column])]
        return len(values) < FEW_ROWS or bool(np.ptp(values))

    def near(self, one: int, other: int, moves: float = NEAR) -> bool:
        """Whether two columns are as close as a stock's open and close. Series rebased to 100 are not."""
        a, b = self._logs(one, other)
        ends = np.array([self.values[one][[0, -1]], self.values[other][[0, -1]]])
        if len(a) < FEW_ROWS or np.isin(ends, (1, 10, 100, 1_000, 10_000)).all(axis=0).any():
            return False
        return bool(np.median(np.abs(a - b)) < moves * np.abs(np.diff(a)).mean())

    def tied(self, one: int, other: int) -> bool:
        """Whether two columns are near and their spread reverts daily. The spread of two stocks wanders."""
        a, b = self._logs(one, other)
        if len(a) < ENOUGH_ROWS or not self.near(one, other) or a.var() < 2 * (a - b).var():
            return False
        return bool(np.diff(a - b).var() > max(1, 40 / len(a)) * (a - b).var() > 0)

    def proportional(self, one: int, other: int) -> bool:
        """Whether one is a multiple of the other on most days, as a market value is of its price."""
        a, b = self._logs(one, other)
        if len(a) < FEW_ROWS:
            return False
        return bool(np.median(np.abs(np.diff(a - b))) < 0.1 * np.median(np.abs(np.diff(a))))

    def ratio(self, one: int, other: int) -> float:
        """The typical ratio of the larger of two columns to the smaller."""
        a, b = self._logs(one, other)
        return float(np.exp(abs(np.median(a - b)))) if len(a) else 1.0

    def within(self, high: int, low: int, columns: Iterable[int]) -> list[int]:
        """Those of the other columns that never leave the range between two."""
        top, bottom = self.values[high], self.values[low]
        others = {column: self.values[column] for column in columns if column not in (high, low)}
        inside = [c for c, values in others.items() if not ((values > top) | (values < bottom)).any()]
        return [column for column in inside if np.isfinite(others[column] + top + bottom).sum() > 1]

    def find_bar(self, columns: Sequence[int]) -> BarColumns | None:
        """The narrowest pair of columns that bounds two others, as a range bounds an open and a close."""
        pairs = (BarColumns(*pair, self.within(*pair, columns)) for pair in permutations(columns, 2))
        bars = [bar for bar in pairs if len(bar.inside) > 1 and self.near(bar.inside[0], bar.high)]
        bars = [bar for bar in bars if self.near(bar.inside[0], bar.low)]
        return min(bars, key=lambda bar: self.ratio(bar.high, bar.low), default=None)

    def _logs(self, one: int, other: int) -> Values:
        pair = np.array([self.values[one], self.values[other]])
        return np.log(pair[:, (pair > 1e-100).all(axis=0)])


def sample_columns(grid: CellGrid, rows: Positions, columns: Sequence[int]) -> ColumnSample:
    """The numbers on some of ``rows``, read without a note or a question."""
    starts = np.linspace(0, max(len(rows) - RUN_ROWS, 0), RUNS).astype(np.intp)
    chosen = np.asarray(rows)[np.unique(starts[:, None] + np.arange(min(RUN_ROWS, len(rows))))]
    values, _ = read_numbers(replace(grid, notes=[]), chosen, columns, grid.options.decimal or ".")
    return ColumnSample(dict(zip(columns, np.where(np.abs(values) < 1e100, values, np.nan), strict=True)))


def _plain_kind(values: Values) -> ColumnKind:
    if not len(values):
        return "empty"
    if (values < 0).mean() > 0.2:
        return "change"
    steps = np.diff(values)
    counts = len(steps) >= FEW_ROWS and values.min() <= 1 and set(steps) in ({1}, {-1})
    steady = len(steps) > 1 and np.count_nonzero(steps) <= len(steps) / ENOUGH_ROWS
    return "code" if _is_whole(values) and (steady or counts) else "price"


def _is_whole(values: Values) -> bool:
    return bool((values == np.round(values)).all())


def _is_large(values: Values) -> bool:
    return len(values) >= FEW_ROWS and bool(np.median(values) >= (100 if _is_whole(values) else 10_000))


def _median_move(values: Values) -> float:
    changes = np.diff(np.log(values[values > 0]))
    return float(np.median(np.abs(changes))) if len(changes) else 0.0


def _reverts(values: Values) -> bool:
    """Whether successive changes are negatively correlated, which those of even a wild price are not."""
    changes = np.diff(np.log(values[values > 0]))
    return len(changes) < 2 * ENOUGH_ROWS or bool(changes[1:] @ changes[:-1] < -0.1 * (changes @ changes))
