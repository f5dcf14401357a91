"""What each column of a grid holds, judged from a sample of its rows."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from varlp.data.files.cells.grid import CellGrid, matches
from varlp.data.files.options import NoTable
from varlp.data.files.parsing.date_formats import CLOCK, SERIAL, is_date, parse_day_numbers
from varlp.data.files.parsing.numbers import MISSING, is_number
from varlp.data.files.parsing.vocabulary import role

HEAD_ROWS = 100  # the table must start within these
SPREAD_ROWS = 50
LEADING_COLUMNS = 12  # dates that are numbers under an unknown header must be among these

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class ColumnTypes:
    """Every column is in one of ``dates``, ``clocks``, ``texts`` and ``numbers``, which takes empty ones."""

    grid: CellGrid
    first_row: int  # the first with a date and a number
    dates: list[int]
    clocks: list[int]
    texts: list[int]
    numbers: list[int]
    empty: frozenset[int]


def find_column_types(grid: CellGrid) -> ColumnTypes:
    """Find the dates, and turn the grid round if they run across the top."""
    spread = np.linspace(0, grid.height - 1, SPREAD_ROWS).astype(np.intp)
    rows = np.union1d(np.arange(min(grid.height, HEAD_ROWS)), spread)
    cells = grid.block(rows, np.arange(grid.width))
    shape = (grid.width, len(rows))
    text = cells.to_numpy(zero_copy_only=False).reshape(shape)
    number, present = is_number(cells).reshape(shape), ~matches(cells, MISSING).reshape(shape)
    spelled = np.zeros(shape, dtype=bool)
    spelled[present & ~number] = [is_date(cell) for cell in text[present & ~number]]

    dated = _date_cells(text, spelled, number, present)
    if not dated and _runs_across(spelled, number):
        return find_column_types(grid.transposed())
    others = [column for column in range(grid.width) if column not in dated]
    body = np.any([*dated.values(), np.zeros(len(rows), dtype=bool)], axis=0) & number[others].any(axis=0)
    if not body.any():
        raise NoTable(
            f"{grid.file} has no rows with a date and a {grid.noun}; give a column of dates such as "
            f"2024-01-31 beside the {grid.noun}s."
        )
    counts = present[:, body].sum(axis=1)
    is_clock = 2 * matches(cells, CLOCK).reshape(shape)[:, body].sum(axis=1) > counts
    is_text = 2 * number[:, body].sum(axis=1) < counts
    return ColumnTypes(
        grid,
        first_row=int(rows[body.argmax()]),
        dates=sorted(dated),
        clocks=[column for column in others if is_clock[column]],
        texts=[column for column in others if is_text[column] and not is_clock[column]],
        numbers=[column for column in others if not is_text[column]],
        empty=frozenset(column for column in others if not counts[column]),
    )


def _date_cells(text: NDArray[np.object_], spelled: Mask, number: Mask, present: Mask) -> dict[int, Mask]:
    """For each column of dates, the sampled cells that are dates."""
    with_numbers = number.any(axis=0)  # leaves out titles such as "Start Date, 1/2/2024"

    def mostly(column: int, dates: Mask) -> bool:
        count = (dates & with_numbers).sum()
        return bool(count and 2 * count >= (present[column] & with_numbers).sum())

    @cache
    def as_numbers(column: int) -> Mask:
        return np.array([spelled is not None for spelled in parse_day_numbers(text[column].tolist())])

    candidates = {
        int(c): spelled[c] | as_numbers(int(c)) for c in np.flatnonzero((spelled & with_numbers).any(axis=1))
    }
    found = {column: dates for column, dates in candidates.items() if mostly(column, dates)}

    # A number such as 45293 is as good a price as a date, so it takes a header to make it a date.
    words = present & ~number & ~spelled
    headers = {
        column: names
        for column in range(len(text))
        if (names := {cell for cell in text[column][words[column]] if role(cell) in ("date", "time")})
    }
    taken = set().union(*(headers.get(column, ()) for column in found))
    for column, names in headers.items():
        if column not in found and (not taken or names & taken) and mostly(column, as_numbers(column)):
            is_time = all(role(name) == "time" for name in names)
            if not (is_time and found):
                found[column] = as_numbers(column)
    if found:
        return found
    for column in np.flatnonzero(number.any(axis=1))[:LEADING_COLUMNS].tolist():
        if _is_calendar(text[column][number[column]].tolist()) and mostly(column, as_numbers(column)):
            return {column: as_numbers(column)}
    compact = np.array([len(cell) == 8 for cell in text[0]])
    headed = words[0][: max(int(with_numbers.argmax()), 1)][-1]
    dates = as_numbers(0) & (compact | (not headed))
    return {0: dates} if mostly(0, dates) else {}


def _is_calendar(cells: list[str]) -> bool:
    """Whether numbers under any header can only be dates, as a run of 202312, 202401, 202402 can."""
    days = [spelled for spelled in parse_day_numbers(cells) if spelled and spelled.style != SERIAL]
    parts = list(dict.fromkeys(spelled.parts for spelled in days))
    possible = all(1 <= month <= 12 and day >= 1 for _, month, day in parts)
    months = np.diff([12 * year + month for year, month, _ in parts])
    return (
        possible and len(parts) >= 3 and bool(np.median(np.abs(months)) <= 3) and 2 * len(days) > len(cells)
    )


def _runs_across(spelled: Mask, number: Mask) -> bool:
    """Whether a row of dates heads the numbers."""
    top = int(spelled.sum(axis=0).argmax())
    return bool(
        spelled[:, top].sum() > 1 and number[spelled[:, top], top + 1 :].any() and top < HEAD_ROWS - 1
    )
