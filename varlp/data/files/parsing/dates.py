"""Whole columns of cells to dates, with the order of day and month judged from all of them."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import frequency_of
from varlp.data.files.cells.grid import CellGrid, Indices, Mask, Positions, Values, quoted
from varlp.data.files.options import DATE_ORDERS, AmbiguousFile
from varlp.data.files.parsing import date_formats as formats

Days = NDArray[np.datetime64]

YEARS = (1700, 2200)  # inside the range of pandas' timestamps
WILD_GAP = 10  # a gap this many times the median one suggests that day and month were confused
MANY_WEEKEND_DAYS = 4  # and so do this many weekend dates

_YEAR_MONTH_DAY = {"day-first": [2, 1, 0], "month-first": [2, 0, 1], "year-first": [0, 1, 2]}


@dataclass(frozen=True)
class ParsedDates:
    """Arrays are [date column, row]. A cell with no date is NaT."""

    days: Days
    seconds: Values  # orders the rows of one day
    style: str


def read_dates(grid: CellGrid, rows: Positions, columns: Positions) -> ParsedDates:
    """Dates as they are written, in the exchange's own time. Each distinct text is parsed once."""
    stamps = grid.block(rows, columns).dictionary_encode()
    date_parts, seconds = formats.split_times(stamps.dictionary)
    distinct = date_parts.dictionary_encode()
    texts = distinct.dictionary.to_pylist()
    codes = distinct.indices.to_numpy()[stamps.indices.to_numpy()]

    def cite(at: int) -> str:
        """One of the distinct texts, with the line on which it first occurs."""
        return f"{quoted(texts[at])} on {grid.place(rows[int((codes == at).argmax()) % len(rows)])}"

    numbers = formats.parse_day_numbers(texts)
    no_date = formats.DateParts("", (0, 0, 0))
    parsed = [formats.parse_day(text) or numbers[at] or no_date for at, text in enumerate(texts)]
    styles, parts, times = map(np.array, zip(*parsed, strict=True))
    days = _to_days(parts)
    unordered = styles == formats.UNORDERED
    impossible = np.isnat(days) & (styles != "") & ~unordered
    if impossible.any():
        raise grid.fault(f"{cite(impossible.argmax())} is not a possible date; correct it.")
    style = Counter(styles[styles != ""].tolist()).most_common(1)[0][0]
    if unordered.any():
        readings = {order: np.where(unordered, _in_order(parts, order), days) for order in _YEAR_MONTH_DAY}
        order = _choose_order(grid, readings, unordered, texts, cite)
        days = _undo_swaps(grid, parts, readings[order], unordered)
        style = order.replace("-", " ")
    _check_calendar(grid, days, styles, cite)

    shape = (len(columns), len(rows))
    seconds = seconds[stamps.indices.to_numpy()] + times[codes]
    return ParsedDates(days[codes].reshape(shape), seconds.reshape(shape), style)


def _to_days(parts: Indices) -> Days:
    """Rows of year, month and day as dates: NaT where there is no such day."""
    year, month, day = parts.T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (year >= YEARS[0]) & (year <= YEARS[1]) & (month >= 1) & (month <= 12)
    return np.where(real & (days.astype("datetime64[M]") == months), days, np.datetime64("NaT", "D"))


def _in_order(parts: Indices, order: str) -> Days:
    """Rows of three numbers as dates, read in the given order."""
    arranged = parts[:, _YEAR_MONTH_DAY[order]]
    years, inverse = np.unique(arranged[:, 0], return_inverse=True)
    arranged[:, 0] = np.array([formats.full_year(year) for year in years])[inverse]
    return _to_days(arranged)


def _choose_order(
    grid: CellGrid,
    readings: Mapping[str, Days],
    unordered: Mask,
    texts: list[str],
    cite: Callable[[int], str],
) -> str:
    """Which reading of dates such as 01/02/2024 is meant. If the dates do not tell, the user is asked."""
    failures = {order: np.flatnonzero(np.isnat(days) & unordered) for order, days in readings.items()}
    possible = {order: days[~np.isnat(days)] for order, days in readings.items() if not len(failures[order])}
    if not set(possible) & set(DATE_ORDERS) and not (possible and _is_regular(possible["year-first"])):
        not_day_first, not_month_first = (failures[order] for order in DATE_ORDERS)
        if len(neither := np.intersect1d(not_day_first, not_month_first)):
            raise grid.fault(f"{cite(neither[0])} is not a possible date; correct it.")
        raise grid.fault(
            f"{cite(not_month_first[0])} has the day first, but {cite(not_day_first[0])} has the month "
            "first; write all dates one way."
        )

    orders = _plausible(possible)
    orders = [order for order in orders if order in DATE_ORDERS] or orders  # year first only on evidence
    differing = np.flatnonzero(unordered & (readings["day-first"] != readings["month-first"]))
    if not len(differing):
        return orders[0]
    given = grid.options.date_order
    if len(orders) > 1 and "." not in texts[differing[0]]:  # only day-first countries write dates with points
        if given:
            return given
        first, second = (readings[order][differing[0]] for order in DATE_ORDERS)
        doubt = f"{cite(differing[0])} may be {first} or {second}, and the other dates fit both"
        raise AmbiguousFile(grid.file, doubt, "date_order", DATE_ORDERS)
    despite = f", not {given} as was asked" if given not in (None, orders[0]) else ""
    if despite or all(order in possible for order in DATE_ORDERS):
        grid.note("info", f"the run and spelling of the dates show that they are {orders[0]}{despite}.")
    return orders[0]


def _undo_swaps(grid: CellGrid, parts: Indices, days: Days, unordered: Mask) -> Days:
    """Repair a spreadsheet set to the other order, which converts days 1 to 12 wrongly and skips the rest."""
    dated = ~np.isnat(days)
    converted = dated & ~unordered
    if not converted.any() or (parts[converted, 2] > 12).any():
        return days
    swapped = np.where(converted, _to_days(parts[:, [0, 2, 1]]), days)
    if not _beats(swapped[dated], days[dated]):
        return days
    grid.note("repaired", "a spreadsheet had swapped day and month in some dates; they were swapped back.")
    return swapped


def _check_calendar(grid: CellGrid, days: Days, styles: NDArray[np.str_], cite: Callable[[int], str]) -> None:
    """Refuse dates such as "Jan 16" unless they are a run of months, and flag dates that look wrong."""
    distinct = pd.DatetimeIndex(np.unique(days[~np.isnat(days)]))
    short = styles == formats.SHORT_MONTH
    if short.any() and (frequency_of(distinct) != "monthly" or not _is_sorted(days[short])):
        raise grid.fault(f"{cite(short.argmax())} lacks a year or a day; write the dates in full.")
    future = days > np.datetime64(date.today()) + 31  # a month may be dated by its last day
    if future.any():
        grid.note("flagged", f"{cite(int(future.argmax()))} lies in the future; is it a typo?")
    if (styles == formats.SERIAL).any() and distinct[-1].year < 1970:
        cause = "if they count days from 1970 or 1960, as in R or SAS, write them as dates"
        grid.note(
            "flagged",
            f"the dates were read as a spreadsheet's serial numbers, from {distinct[0].year}; {cause}.",
        )
    if len(distinct) >= 10 and set(distinct.day_of_week) == {6, 0, 1, 2, 3}:
        cause = "unless the exchange does, a change of time zone has moved them a day back"
        grid.note("flagged", f"the dates run from Sunday to Thursday; {cause}.")


def _plausible(readings: Mapping[str, Days]) -> list[str]:
    """The readings that no other beats. Each holds the distinct dates, in the order of the file."""
    beaten = {
        name for name, days in readings.items() if any(_beats(rival, days) for rival in readings.values())
    }
    return [name for name in readings if name not in beaten] or list(readings)


def _beats(one: Days, other: Days) -> bool:
    """Whether some evidence favours the reading ``one``, and none favours ``other``."""
    return _is_favoured(one, other) and not _is_favoured(other, one)


def _is_favoured(one: Days, other: Days) -> bool:
    """Whether only ``one`` is sorted, or only it is evenly spaced, or only it avoids weekends."""
    gaps = _gaps(other)
    if _is_sorted(one) and not _is_sorted(other):
        return True
    if _is_even(one) and not _is_even(other) and gaps.max() > WILD_GAP * np.median(gaps):
        return True
    # Weekends do not count against an even calendar, such as the first of each month.
    weekends = (~np.is_busday(other)).sum()
    yearly = len(other) > 1 and np.median(gaps) > 360
    return bool(np.is_busday(one).all() and weekends >= MANY_WEEKEND_DAYS and (yearly or not _is_even(other)))


def _is_regular(days: Days) -> bool:
    return frequency_of(pd.DatetimeIndex(np.unique(days))) != "irregular" and _is_sorted(days)


def _is_sorted(days: Days) -> bool:
    steps = np.diff(days).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_even(days: Days) -> bool:
    """Whether no gap is longer than a long weekend, or than 1.5 times the median gap."""
    gaps = _gaps(days)
    return len(gaps) == 0 or bool(gaps.max() <= max(5, 1.5 * np.median(gaps)))


def _gaps(days: Days) -> Indices:
    return np.diff(np.unique(days)).astype(np.int64)
