"""What columns are, judged by their numbers alone. A header that is not known proves nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from varlp.data.files.cells.grid import Positions
from varlp.data.files.layout.dated_table import DatedTable
from varlp.data.files.options import ReadOptions
from varlp.data.files.parsing.numbers import read_numbers

ColumnKind = Literal["price", "code", "volume", "change", "empty"]
Values = NDArray[np.float64]

RUNS, RUN_ROWS = 10, 25  # the sample: runs of successive rows, from the first to the last
FEW_ROWS, ENOUGH_ROWS = 4, 20  # below these, most tests and then the finer ones say nothing
RESTLESS = 0.15  # a typical change from row to row that volumes reach and prices do not
NEAR = 5  # typical daily moves, within which one day's prices of a stock lie


@dataclass(frozen=True)
class ColumnSample:
    """Some rows of some columns of numbers."""

    values: dict[int, Values]

    def kinds(self) -> dict[int, ColumnKind]:
        """A code is a whole number that all but never changes, or counts the rows. A volume leaps about."""
        present = {column: values[np.isfinite(values)] for column, values in self.values.items()}
        kinds: dict[int, ColumnKind] = {column: _plain_kind(values) for column, values in present.items()}
        moves = {column: _move(present[column]) for column, kind in kinds.items() if kind == "price"}
        large = {column for column in moves if _is_large(present[column])}
        small = [moves[column] for column in moves.keys() - large]
        calm = np.median(small) if small else min(moves.values(), default=0.0)
        for column in large:
            # Among prices with decimals, less is asked of whole numbers in the tens of thousands.
            values = present[column]
            least = RESTLESS / 3 if small and _is_whole(values) and values.mean() > 1e4 else RESTLESS
            if moves[column] > max(3 * calm, least) and _leaps(values):
                kinds[column] = "volume"
        return kinds

    def near(self, one: int, other: int, moves: float = NEAR) -> bool:
        """Whether two columns are as close as a stock's open and close. Series rebased to 100 are not."""
        a, b = self._logs(one, other)
        if len(a) < FEW_ROWS or self._rebased([one, other]):
            return False
        return bool(np.median(np.abs(a - b)) < moves * np.abs(np.diff(a)).mean())

    def tied(self, one: int, other: int) -> bool:
        """Whether they are near, and their gap starts afresh each day. That of two stocks wanders."""
        a, b = self._logs(one, other)
        if len(a) < ENOUGH_ROWS or not self.near(one, other) or a.var() < 2 * (a - b).var():
            return False
        return bool(np.diff(a - b).var() > max(1, 40 / len(a)) * (a - b).var() > 0)

    def parallel(self, one: int, other: int) -> bool:
        """Whether one is a multiple of the other on most days, as a market value is of its price."""
        a, b = self._logs(one, other)
        if len(a) < FEW_ROWS:
            return False
        return bool(np.median(np.abs(np.diff(a - b))) < 0.1 * np.median(np.abs(np.diff(a))))

    def apart(self, one: int, other: int) -> float:
        """How many times the larger of two columns is the smaller."""
        a, b = self._logs(one, other)
        return float(np.exp(abs(np.median(a - b)))) if len(a) else 1.0

    def within(self, high: int, low: int, columns: Iterable[int]) -> list[int]:
        """Those of the other columns that never leave the range between two."""
        top, bottom = self.values[high], self.values[low]
        return [
            column
            for column in columns
            if column not in (high, low)
            and not ((self.values[column] > top) | (self.values[column] < bottom)).any()
            and np.isfinite(self.values[column] + top + bottom).sum() > 1
        ]

    def bar(self, columns: Sequence[int]) -> tuple[int, int, list[int]] | None:
        """The high, the low and the prices between them, if a narrow range holds an open and a close."""
        bars = [
            (high, low, inside)
            for high, low in permutations(columns, 2)
            if len(inside := self.within(high, low, columns)) > 1 and self.near(inside[0], high)
            if self.near(inside[0], low)
        ]
        return min(bars, key=lambda bar: self.apart(bar[0], bar[1]), default=None)

    def _logs(self, one: int, other: int) -> Values:
        pair = np.array([self.values[one], self.values[other]])
        return np.log(pair[:, (pair > 1e-100).all(axis=0)])

    def _rebased(self, columns: list[int]) -> bool:
        ends = np.array([self.values[column][[0, -1]] for column in columns])
        return bool(np.isin(ends, (1, 10, 100, 1_000, 10_000)).all(axis=0).any())


def sample_columns(
    table: DatedTable, columns: Sequence[int], rows: Positions, options: ReadOptions
) -> ColumnSample:
    """The numbers on some of ``rows``, read without a note or a question."""
    starts = np.linspace(0, max(len(rows) - RUN_ROWS, 0), RUNS).astype(np.intp)
    chosen = np.asarray(rows)[np.unique(starts[:, None] + np.arange(min(RUN_ROWS, len(rows))))]
    values, _ = read_numbers(replace(table.grid, notes=[]), chosen, columns, options.decimal or ".")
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


def _move(values: Values) -> float:
    changes = np.diff(np.log(values[values > 0]))
    return float(np.median(np.abs(changes))) if len(changes) else 0.0


def _leaps(values: Values) -> bool:
    """Whether changes tend to be undone by the next, which those of even the wildest price do not."""
    changes = np.diff(np.log(values[values > 0]))
    return len(changes) < 2 * ENOUGH_ROWS or bool(changes[1:] @ changes[:-1] < -0.1 * (changes @ changes))
