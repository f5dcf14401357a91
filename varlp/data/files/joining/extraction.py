"""Extracting the cells that a layout points to, as one price for each stock and day."""

from typing import Any

import numpy as np
import pandas as pd

from varlp import limits
from varlp.data.files.cells.grid import MAX_CELLS, Indices, Mask, Values, and_more, quoted
from varlp.data.files.layout.dated_table import DatedTable, FieldCells, Layout
from varlp.data.files.options import DECIMALS, AmbiguousFile
from varlp.data.files.parsing.numbers import read_numbers
from varlp.data.files.parsing.tickers import from_title
from varlp.data.files.parsing.vocabulary import BAR, fold
from varlp.errors import VarlpError

SAME_PRICE = 1e-9  # the relative difference up to which two prices differ by rounding alone


_MARKERS = (-99.99, -999, -999.99, -9999, -99999)  # of missing values
_SIGNED_PRICES = ("prc", "dlyprc", "mthprc")  # CRSP marks a bid-ask midpoint with a minus sign


def extract_prices(table: DatedTable, layout: Layout) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The prices as they are quoted, and each other field by role: all ascending dates × stocks."""
    grid = table.grid
    days = table.dates.days
    codes, calendar = pd.factorize(days.ravel(), sort=True)
    check_extent(len(calendar), len(layout.stocks))

    def arrange(field: str, cells: FieldCells, values: Values) -> pd.DataFrame:
        positions = codes.reshape(days.shape)[cells.calendars]
        owners = np.broadcast_to(cells.owners, positions.shape)
        at = np.flatnonzero(~np.isnan(values) & (owners >= 0) & (positions >= 0))
        slots = (owners * len(calendar) + positions).ravel()[at]
        daily = np.full(len(layout.stocks) * len(calendar), np.nan)
        daily[slots] = values.ravel()[at]
        if np.count_nonzero(~np.isnan(daily)) < len(at):
            order = np.lexsort((table.dates.seconds[cells.calendars].ravel()[at], slots))
            at, slots = at[order], slots[order]
            if cells is layout.prices:
                _check_repeats(table, layout, values, at, slots[1:] == slots[:-1])
            starts = np.flatnonzero(np.diff(slots, prepend=-1))
            daily[slots[starts]] = _of_each_day(field, values.ravel()[at], starts)
        return pd.DataFrame(daily.reshape(-1, len(calendar)).T, pd.DatetimeIndex(calendar), layout.stocks)

    prices = _read(table, layout, layout.prices, grid.options.decimal)
    if (undated := ~np.isnan(prices) & np.isnat(days[layout.prices.calendars])).any():
        stock, _, text, place = _locate(table, layout, layout.prices, int(undated.argmax()))
        cell = f"{stock}'s {grid.options.noun} {text} on {place}"
        raise grid.fault(f"{cell} has no date; give it one or remove it.")
    if fold(layout.prices.header) in _SIGNED_PRICES and (prices < 0).any():
        grid.note("info", "negative prices mark bid-ask midpoints and were taken as positive.")
        prices = np.abs(prices)
    if grid.options.as_table:
        prices = _without_markers(table, prices)
    return arrange("price", layout.prices, prices), {
        field: arrange(field, cells, _read_beside(table, layout, field, prices))
        for field, cells in layout.beside.items()
    }


def _read(table: DatedTable, layout: Layout, cells: FieldCells, decimal: str | None) -> Values:
    """A field's values as [column, row], with a note for each stock that has cells which are not numbers."""
    values, unreadable = read_numbers(table.grid, table.rows, cells.columns, decimal)
    unreadable &= (cells.owners >= 0) & ~np.isnat(table.dates.days[cells.calendars])
    owners = np.broadcast_to(cells.owners, unreadable.shape)[unreadable]
    _, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
    for at, count in zip(np.flatnonzero(unreadable)[firsts], counts, strict=True):
        stock, day, text, place = _locate(table, layout, cells, at)
        cell = f"{stock}'s {quoted(text)} for {day} on {place}{and_more(count)}"
        message = f"{cell} is not a number and was taken as missing."
        table.grid.note("dropped", message, stock, pd.Timestamp(day))
    return values


def _read_beside(table: DatedTable, layout: Layout, field: str, prices: Values) -> Values:
    """Another field's values. Where 1,002 may be read in two ways, the one nearer the price is taken."""
    cells = layout.beside[field]

    def read(decimal: str | None) -> Values:
        if field in BAR:
            return _read(table, layout, cells, decimal)
        return read_numbers(table.grid, table.rows, cells.columns, decimal)[0]

    try:
        return read(table.grid.options.decimal)
    except AmbiguousFile:
        if field == "factor":
            raise
        return min(map(read, DECIMALS), key=lambda values: abs(np.nanmean(values) - np.nanmean(prices)))


def _without_markers(table: DatedTable, values: Values) -> Values:
    """Blank the markers such as -99.99 that research files write, provided that no other value is as low."""
    marked = np.isin(values, _MARKERS)
    marked &= values < np.nanmin(values[~marked], initial=np.inf)
    if marked.any():
        text = f"{values[marked][0]:g} was taken to mark a missing value, in {marked.sum():,} of the cells."
        table.grid.note("info", text)
    return np.where(marked, np.nan, values)


def _of_each_day(field: str, values: Values, starts: Indices) -> Values:
    """Reduce each day's run of intraday values, which begins at one of ``starts``, to a daily one."""
    if field in ("high", "low"):
        return (np.maximum if field == "high" else np.minimum).reduceat(values, starts)
    return values[starts if field == "open" else np.append(starts[1:], len(values)) - 1]


def check_extent(dates: int, stocks: int) -> None:
    """Refuse a table of prices beyond the limits before it is built."""
    if stocks > (most := limits.MAX_STOCKS):
        raise VarlpError(f"There are {stocks:,} stocks; the limit is {most:,}, so leave some out.")
    if dates * stocks > MAX_CELLS:
        size = f"{stocks:,} stocks on {dates:,} dates"
        raise VarlpError(f"{size} pass the limit of {MAX_CELLS:,} prices; leave some out.")


def differ(one: Values, other: Values) -> Mask:
    """Where two sets of prices are both present and disagree."""
    return ~np.isclose(one, other, rtol=SAME_PRICE, atol=0) & ~np.isnan(one) & ~np.isnan(other)


def _locate(table: DatedTable, layout: Layout, cells: FieldCells, at: int) -> tuple[str, Any, str, str]:
    """The stock, date, text and place of a cell, given its position in the flattened [column, row]."""
    column, row = divmod(int(at), len(table.rows))
    owner = np.broadcast_to(cells.owners, (len(cells.columns), len(table.rows)))[column, row]
    text = table.cells(cells.columns[column])[row].as_py().removesuffix("e0")
    day = table.dates.days[cells.calendars[column], row]
    return layout.stocks[owner], day, text, table.grid.place(table.rows[row], cells.columns[column])


def _check_repeats(table: DatedTable, layout: Layout, values: Values, at: Indices, same_day: Mask) -> None:
    """Refuse two different prices at one moment. ``at`` is sorted by stock, day and time."""
    grid = table.grid
    noun = grid.options.noun
    prices = values.ravel()[at]
    same_moment = same_day & (np.diff(table.dates.seconds[layout.prices.calendars].ravel()[at]) == 0)
    conflicts = np.flatnonzero(same_moment & differ(prices[1:], prices[:-1]))
    if len(conflicts):
        stock, day, one, here = _locate(table, layout, layout.prices, at[conflicts[0]])
        _, _, other, there = _locate(table, layout, layout.prices, at[conflicts[0] + 1])
        both = f"two {noun}s for {day}, {one} on {here} and {other} on {there}"
        if len(conflicts) > 1 and layout.stocks == [from_title(grid.title)]:
            fix = "name each row's stock in a column headed Ticker, or remove the wrong rows"
            raise grid.fault(f"the ticker column is empty or missing, and there are {both}; {fix}.")
        raise grid.fault(f"{stock} has {both}; remove the wrong one.")
    if same_moment.any():
        stock, day, _, _ = _locate(table, layout, layout.prices, at[same_moment.argmax()])
        text = f"{noun}s given twice, first {stock}'s for {day}, were kept once."
        grid.note("info", text, stock, pd.Timestamp(day))
    if (same_day & ~same_moment).any():
        grid.note("info", f"the rows are intraday; each day's last {noun} was kept.")
