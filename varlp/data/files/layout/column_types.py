"""Whether each column holds dates, times, text or numbers, judged from a sample of the rows."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from varlp.data.files.cells.grid import CellGrid, Mask, matches, quoted
from varlp.data.files.options import NoTable
from varlp.data.files.parsing.date_formats import CLOCK, SERIAL, is_date, parse_day_numbers
from varlp.data.files.parsing.numbers import MISSING, is_number
from varlp.data.files.parsing.vocabulary import role

HEAD_ROWS = 100  # the table must start within these
SPREAD_ROWS = 50  # further rows in the sample, spread over the whole grid
LEADING_COLUMNS = 12  # dates that are numbers under an unknown header must be among these

_COMPACT_DATE = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"


@dataclass(frozen=True)
class ColumnTypes:
    """The columns of a grid by type. Each is in one of the four lists; ``numbers`` includes ``empty``."""

    grid: CellGrid
    first_row: int  # the first with a date and a number
    dates: list[int]
    clocks: list[int]  # times of day
    texts: list[int]
    numbers: list[int]
    empty: frozenset[int]

    @property
    def filled(self) -> list[int]:
        """The columns that hold numbers."""
        return [column for column in self.numbers if column not in self.empty]


def find_column_types(grid: CellGrid) -> ColumnTypes:
    """Classify the columns, after transposing the grid if its dates run across the top."""
    spread = np.linspace(0, grid.height - 1, SPREAD_ROWS).astype(np.intp)
    rows = np.union1d(np.arange(min(grid.height, HEAD_ROWS)), spread)
    cells = grid.block(rows, np.arange(grid.width))
    shape = (grid.width, len(rows))
    text = cells.to_numpy(zero_copy_only=False).reshape(shape)
    number = is_number(cells).reshape(shape)
    present = ~matches(cells, MISSING).reshape(shape)
    spelled = np.zeros(shape, dtype=bool)
    spelled[present & ~number] = [is_date(cell) for cell in text[present & ~number]]

    dated = _date_cells(text, spelled, number, present)
    # Beside those, a column of nothing but numbers such as 20240102 is more dates, and not a stock.
    compact = matches(cells, _COMPACT_DATE).reshape(shape)
    more = np.flatnonzero((compact == number).all(axis=1) & (compact.sum(axis=1) > 2)) if dated else ()
    dated = {int(column): compact[column] for column in more} | dated
    longest = max(dated.values(), key=np.sum, default=np.zeros(len(rows), dtype=bool))
    # Above a column of dates, labels with one number in them (Mar24, dec10) name contracts or deciles.
    across = spelled & ~matches(cells, r"\D*\d+\D*").reshape(shape) if dated else spelled
    if grid.column_lines is None and _dates_across(across, number) > max(1, longest.sum()):
        return find_column_types(grid.transposed())
    # Dates that all lie above the longest column of them belong to a summary, such as the day of the high.
    dated = {column: dates for column, dates in dated.items() if dates[longest.argmax() :].any()}
    others = [column for column in range(grid.width) if column not in dated]
    body = np.any([longest, *dated.values()], axis=0) & number[others].any(axis=0)
    if not body.any():
        if not dated and (parts := _date_parts(text[:, ~number.any(axis=0)])):
            fix = "give one column of whole dates, such as 2024-01-31 or 2024-01"
            raise NoTable(f"{grid.file} has parts of dates in {parts}, but no dates; {fix}.")
        fix = f"give a column of dates such as 2024-01-31 beside the {grid.options.noun}s"
        raise NoTable(f"{grid.file} has no rows with a date and a {grid.options.noun}; {fix}.")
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
    """For each column of dates, which of its sampled cells are dates. Masks are [column, row]."""
    with_numbers = number.any(axis=0)  # leaves out titles such as "Start Date, 1/2/2024"

    def mostly(column: int, dates: Mask) -> bool:
        count = (dates & with_numbers).sum()
        return bool(count and 2 * count >= (present[column] & with_numbers).sum())

    @cache
    def numeric(column: int) -> Mask:
        """The cells that are numbers which may stand for dates."""
        return np.array([parts is not None for parts in parse_day_numbers(text[column].tolist())])

    candidates = np.flatnonzero((spelled & with_numbers).any(axis=1)).tolist()
    found = {
        column: dates for column in candidates if mostly(column, dates := spelled[column] | numeric(column))
    }

    # A number such as 45293 is as good a price as a date, so it takes a header to make it a date.
    words = present & ~number & ~spelled
    labels = np.where(words, text, "")
    headers = [{cell for cell in set(column) if role(cell) in ("date", "time")} for column in labels]
    taken = set().union(*(headers[column] for column in found))
    for column, names in enumerate(headers):
        is_clock = found and all(role(name) == "time" for name in names)
        if names and (not taken or names & taken) and not is_clock and mostly(column, numeric(column)):
            found.setdefault(column, numeric(column))
    if found:
        return found
    for column in np.flatnonzero(number.any(axis=1))[:LEADING_COLUMNS].tolist():
        if _is_calendar(text[column][number[column]].tolist()) and mostly(column, numeric(column)):
            return {column: numeric(column)}
    # As a last resort, the first column: if it has no header, or holds eight digits such as 20240102.
    headed = words[0][: max(int(with_numbers.argmax()), 1)][-1]
    dates = numeric(0) & np.array([len(cell) == 8 or not headed for cell in text[0]])
    return {0: dates} if mostly(0, dates) else {}


def _is_calendar(cells: list[str]) -> bool:
    """Whether numbers under any header can only be dates, as a run of 202312, 202401, 202402 can."""
    days = [parsed.parts for parsed in parse_day_numbers(cells) if parsed and parsed.style != SERIAL]
    possible = all(1 <= month <= 12 and day >= 1 for _, month, day in days)
    steps = np.abs(np.diff([12 * year + month for year, month, _ in dict.fromkeys(days)]))
    return possible and len(steps) >= 2 and bool(np.median(steps) <= 3) and 2 * len(days) > len(cells)


def _date_parts(titles: NDArray[np.object_]) -> str:
    """The headers such as Year and Month among some rows of text, quoted for a message."""
    words = [cell for cell in dict.fromkeys(titles.T.ravel()) if role(cell) in ("calendar", "date")]
    return ", ".join(map(quoted, words)) if "calendar" in map(role, words) else ""


def _dates_across(spelled: Mask, number: Mask) -> int:
    """How many dates there are in the row that has the most, provided that numbers stand below them."""
    top = int(spelled.sum(axis=0).argmax())
    dates = spelled[:, top]
    return int(dates.sum()) if top < HEAD_ROWS - 1 and number[dates, top + 1 :].any() else 0
