"""Whole columns of cells to dates."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import frequency_of
from varlp.data.files.cells.grid import CellGrid, Positions, quoted
from varlp.data.files.options import DATE_ORDERS, AmbiguousFile
from varlp.data.files.parsing.date_formats import (
    SHORT_MONTH,
    UNORDERED,
    full_year,
    parse_day,
    parse_day_numbers,
    split_times,
)

Days = NDArray[np.datetime64]

WILD_GAP = 10  # times the median gap
MANY_WEEKEND_DAYS = 4


FIRST_YEAR, LAST_YEAR = 1700, 2200  # inside the range of pandas' timestamps

_POSITIONS = {"day-first": [2, 1, 0], "month-first": [2, 0, 1], "year-first": [0, 1, 2]}


@dataclass(frozen=True)
class ParsedDates:
    """Arrays are [date column, row]. A cell with no date is NaT."""

    days: Days
    seconds: NDArray[np.float64]
    style: str


@dataclass(frozen=True)
class _Spellings:
    """The distinct spellings of the dates, and where each first occurs."""

    grid: CellGrid
    texts: list[str]
    rows: NDArray[np.intp]

    def cite(self, at: int | np.intp) -> str:
        return f"{quoted(self.texts[at])} on {self.grid.place(self.rows[at])}"


def read_dates(grid: CellGrid, rows: Positions, columns: Positions, date_order: str | None) -> ParsedDates:
    """Dates as they are written, in the exchange's own time. Each distinct spelling is parsed once."""
    stamps = grid.block(rows, columns).dictionary_encode()
    texts, seconds = split_times(stamps.dictionary)
    distinct = texts.dictionary_encode()
    codes = distinct.indices.to_numpy()[stamps.indices.to_numpy()]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    spellings = _Spellings(grid, distinct.dictionary.to_pylist(), np.asarray(rows)[firsts % len(rows)])

    numbers = parse_day_numbers(spellings.texts)
    parsed = [parse_day(text) or number for text, number in zip(spellings.texts, numbers, strict=True)]
    styles = np.array([spelled.style if spelled else "" for spelled in parsed])
    parts = np.array([spelled.parts if spelled else (0, 0, 0) for spelled in parsed])
    days, unordered = _calendar(parts), styles == UNORDERED
    impossible = np.isnat(days) & (styles != "") & ~unordered
    if impossible.any():
        raise grid.fault(f"{spellings.cite(impossible.argmax())} is not a possible date; correct it.")
    style = Counter(styles[styles != ""].tolist()).most_common(1)[0][0]
    if unordered.any():
        order, days = _apply_order(spellings, parts, days, unordered, date_order)
        days = _undo_swaps(grid, parts, days, unordered)
        style = order.replace("-", " ")
    _check_calendar(spellings, days, styles)

    shape = (len(columns), len(rows))
    within = np.array([spelled.seconds if spelled else 0.0 for spelled in parsed])
    moments = seconds[stamps.indices.to_numpy()] + within[codes]
    return ParsedDates(days[codes].reshape(shape), moments.reshape(shape), style)


def _calendar(parts: NDArray[np.int64]) -> Days:
    """Rows of year, month and day as dates: NaT where there is no such day."""
    year, month, day = parts.T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    return np.where(real & (days.astype("datetime64[M]") == months), days, np.datetime64("NaT", "D"))


def _apply_order(
    spellings: _Spellings,
    parts: NDArray[np.int64],
    days: Days,
    unordered: NDArray[np.bool_],
    given: str | None,
) -> tuple[str, Days]:
    readings = {}
    for order, positions in _POSITIONS.items():
        arranged = parts[:, positions]
        years, inverse = np.unique(arranged[:, 0], return_inverse=True)
        arranged[:, 0] = np.array([full_year(year) for year in years])[inverse]
        readings[order] = np.where(unordered, _calendar(arranged), days)
    failures = {order: np.flatnonzero(np.isnat(read) & unordered) for order, read in readings.items()}
    possible = {order: read[~np.isnat(read)] for order, read in readings.items() if not len(failures[order])}
    if not set(possible) & set(DATE_ORDERS) and not (possible and _is_calendar(possible["year-first"])):
        raise _no_order(spellings, failures["day-first"], failures["month-first"])

    orders = plausible_orders(possible)
    orders = [order for order in orders if order in DATE_ORDERS] or orders  # year first only on evidence
    differing = np.flatnonzero(unordered & (readings["day-first"] != readings["month-first"]))
    if not len(differing):
        return orders[0], readings[orders[0]]
    example = spellings.texts[differing[0]]
    if len(orders) == 1 or "." in example:  # only day-first countries write dates with points
        order = orders[0]
    elif given:
        return given, readings[given]
    else:
        first, second = (readings[order][differing[0]] for order in DATE_ORDERS)
        doubt = f"{spellings.cite(differing[0])} may be {first} or {second}, and the other dates fit both"
        raise AmbiguousFile(spellings.grid.file, doubt, "date_order", DATE_ORDERS)
    if given not in (None, order) or all(name in possible for name in DATE_ORDERS):
        despite = f", not {given} as was asked" if given not in (None, order) else ""
        spellings.grid.note("info", f"the run and spelling of the dates show that they are {order}{despite}.")
    return order, readings[order]


def _is_calendar(days: Days) -> bool:
    return frequency_of(pd.DatetimeIndex(np.unique(days))) != "irregular" and in_sequence(days)


def _no_order(spellings: _Spellings, not_day: NDArray[np.intp], not_month: NDArray[np.intp]) -> Exception:
    neither = np.intersect1d(not_day, not_month)
    if len(neither):
        return spellings.grid.fault(f"{spellings.cite(neither[0])} is not a possible date; correct it.")
    return spellings.grid.fault(
        f"{spellings.cite(not_month[0])} has the day first, but {spellings.cite(not_day[0])} has the month "
        "first; write all dates one way."
    )


def _undo_swaps(grid: CellGrid, parts: NDArray[np.int64], days: Days, unordered: NDArray[np.bool_]) -> Days:
    """A spreadsheet set to the other order converts days 1 to 12 wrongly and leaves the rest as text."""
    dated = ~np.isnat(days)
    converted = dated & ~unordered
    if not converted.any() or (parts[converted, 2] > 12).any():
        return days
    swapped = np.where(converted, _calendar(parts[:, [0, 2, 1]]), days)
    if plausible_orders({"kept": days[dated], "swapped": swapped[dated]}) != ["swapped"]:
        return days
    grid.note("repaired", "a spreadsheet had swapped day and month in some dates; they were swapped back.")
    return swapped


def _check_calendar(spellings: _Spellings, days: Days, styles: NDArray[np.str_]) -> None:
    distinct = pd.DatetimeIndex(np.unique(days[~np.isnat(days)]))
    short = styles == SHORT_MONTH
    if short.any() and (frequency_of(distinct) != "monthly" or not in_sequence(days[short])):
        raise spellings.grid.fault(
            f"{spellings.cite(short.argmax())} lacks a year or a day; write the dates in full."
        )
    future = days > np.datetime64(date.today()) + 31  # a month may be dated by its last day
    if future.any():
        spellings.grid.note("flagged", f"{spellings.cite(future.argmax())} lies in the future; is it a typo?")
    weekdays = set(distinct.day_of_week)
    if len(distinct) >= 10 and weekdays == {6, 0, 1, 2, 3}:
        spellings.grid.note(
            "flagged",
            "the dates run from Sunday to Thursday; unless the exchange does, a change of time zone has "
            "moved them a day back.",
        )


def plausible_orders(readings: Mapping[str, Days]) -> list[str]:
    """The readings that no other beats. Each holds the distinct dates, in the order of the file."""
    return [
        order
        for order, days in readings.items()
        if not any(_beats(other, days) for other in readings.values())
    ] or list(readings)


def in_sequence(days: Days) -> bool:
    """Whether the dates only rise or only fall."""
    steps = np.diff(days).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _beats(one: Days, other: Days) -> bool:
    """Some evidence speaks for ``one``, and none for ``other``."""
    tests: tuple[Callable[[Days, Days], bool], ...] = (_better_sorted, _better_spaced, _better_weekdays)
    return any(test(one, other) for test in tests) and not any(test(other, one) for test in tests)


def _better_sorted(one: Days, other: Days) -> bool:
    return in_sequence(one) and not in_sequence(other)


def _better_spaced(one: Days, other: Days) -> bool:
    gaps = _gaps(other)
    return _is_even(one) and not _is_even(other) and bool(gaps.max() > WILD_GAP * np.median(gaps))


def _better_weekdays(one: Days, other: Days) -> bool:
    """Weekends count against a reading unless it is an even calendar, such as the first of each month."""
    weekends = (~np.is_busday(other)).sum()
    yearly = len(other) > 1 and np.median(_gaps(other)) > 360
    return bool(np.is_busday(one).all() and weekends >= MANY_WEEKEND_DAYS and (yearly or not _is_even(other)))


def _is_even(days: Days) -> bool:
    """No gap is longer than a long weekend, or than half as much again as the usual one."""
    gaps = _gaps(days)
    return len(gaps) == 0 or bool(gaps.max() <= max(5, 1.5 * np.median(gaps)))


def _gaps(days: Days) -> NDArray[np.int64]:
    return np.diff(np.unique(days)).astype(np.int64)
