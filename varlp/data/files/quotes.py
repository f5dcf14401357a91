"""The cells that a layout points to, as one price a stock a day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp import limits
from varlp.data.files.grid import MAX_CELLS, and_more, quoted
from varlp.data.files.numbers import read_numbers
from varlp.data.files.options import Options
from varlp.data.files.table import Table
from varlp.data.files.vocabulary import fold
from varlp.errors import VarlpError

SAME_PRICE = 1e-9  # relative: the rounding of a spreadsheet, not a difference of quotes

_SIGNED_PRICES = ("prc", "dlyprc", "mthprc")  # CRSP marks a bid-ask midpoint with a minus sign


@dataclass(frozen=True)
class Layout:
    """Which cells are whose prices."""

    name: str
    price_column: str  # the headers as the preview shows them
    stocks: list[str]
    columns: list[int]
    owners: NDArray[np.intp]  # positions in ``stocks``, broadcast to [column, row]; -1 for none
    calendars: list[int]  # for each column, its position in the table's date columns
    factors: list[int]  # for each column, the one that adjusts it for splits; empty if there is none


def read_quotes(table: Table, layout: Layout, options: Options) -> pd.DataFrame:
    """Ascending dates × stocks."""
    days, seconds = table.dates.days[layout.calendars], table.dates.seconds[layout.calendars]
    calendar = np.sort(pd.unique(table.dates.days[~np.isnat(table.dates.days)]))
    check_extent(len(calendar), len(layout.stocks))
    owners = np.broadcast_to(layout.owners, days.shape)
    values, unreadable = read_numbers(table.grid, table.rows, layout.columns, options.decimal)
    _check_dated(table, layout, ~np.isnan(values) & np.isnat(days))
    _note_unreadable(table, layout, unreadable & (owners >= 0) & ~np.isnat(days))
    values = _adjust(table, layout, values, options)

    at = np.flatnonzero(~np.isnan(values) & (owners >= 0))
    slots = owners.ravel()[at] * len(calendar) + np.searchsorted(calendar, days.ravel()[at])
    prices = np.full(len(layout.stocks) * len(calendar), np.nan)
    prices[slots] = values.ravel()[at]
    if np.count_nonzero(~np.isnan(prices)) < len(at):
        order = np.lexsort((seconds.ravel()[at], slots))
        at, slots = at[order], slots[order]
        _check_repeats(table, layout, values, at, slots[1:] == slots[:-1])
        last = np.append(slots[1:] != slots[:-1], True)
        prices[slots[last]] = values.ravel()[at[last]]
    return pd.DataFrame(
        prices.reshape(len(layout.stocks), -1).T, index=pd.DatetimeIndex(calendar), columns=layout.stocks
    )


def check_extent(dates: int, stocks: int) -> None:
    """Refuse a table of prices beyond the limits before it is built."""
    if stocks > limits.MAX_STOCKS:
        raise VarlpError(
            f"There are {stocks:,} stocks; the limit is {limits.MAX_STOCKS:,}, so leave some out."
        )
    if dates * stocks > MAX_CELLS:
        raise VarlpError(
            f"{stocks:,} stocks on {dates:,} dates pass the limit of {MAX_CELLS:,} prices; leave some out."
        )


def differ(one: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Where two sets of prices are both present and disagree."""
    return ~np.isclose(one, other, rtol=SAME_PRICE, atol=0) & ~np.isnan(one) & ~np.isnan(other)


def _cell(table: Table, layout: Layout, at: int | np.intp) -> tuple[str, np.datetime64, str, str]:
    """The stock, date, text and place of a cell, given its position in the flattened [column, row]."""
    column, row = divmod(int(at), len(table.rows))
    owner = np.broadcast_to(layout.owners, (len(layout.columns), len(table.rows)))[column, row]
    text = table.grid.block([table.rows[row]], [layout.columns[column]])[0].as_py().removesuffix("e0")
    day = table.dates.days[layout.calendars[column], row]
    return layout.stocks[owner], day, text, table.grid.place(table.rows[row])


def _check_dated(table: Table, layout: Layout, undated: NDArray[np.bool_]) -> None:
    if undated.any():
        stock, _, text, place = _cell(table, layout, undated.argmax())
        raise table.grid.fault(f"{stock}'s price {text} on {place} has no date; give it one or remove it.")


def _note_unreadable(table: Table, layout: Layout, unreadable: NDArray[np.bool_]) -> None:
    owners = np.broadcast_to(layout.owners, unreadable.shape)[unreadable]
    _, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
    for at, count in zip(np.flatnonzero(unreadable)[firsts], counts, strict=True):
        stock, day, text, place = _cell(table, layout, at)
        more = and_more(count)
        table.grid.note(
            "dropped",
            f"{stock}'s {quoted(text)} for {day} on {place}{more} is not a number and was taken as missing.",
            stock,
            pd.Timestamp(day),
        )


def _adjust(
    table: Table, layout: Layout, values: NDArray[np.float64], options: Options
) -> NDArray[np.float64]:
    """CRSP's and Compustat's conventions: a sign that is only a flag, and a factor for splits."""
    grid, labels = table.grid, table.header.labels
    if fold(layout.price_column) in _SIGNED_PRICES and (values < 0).any():
        grid.note("info", "negative prices mark bid-ask midpoints and were taken as positive.")
        values = np.abs(values)
    if not layout.factors:
        return values
    factors, _ = read_numbers(grid, table.rows, layout.factors, options.decimal)
    name = labels[layout.factors[0]]
    grid.note("info", f"the prices were divided by {name}, which adjusts them for splits.")
    lost = ~(factors > 0) & ~np.isnan(values)
    if lost.any():
        stock, day, _, place = _cell(table, layout, lost.argmax())
        text = f"{lost.sum()} of the prices, first {stock}'s for {day} on {place}, have no positive {name}"
        grid.note("dropped", f"{text} and were taken as missing.", stock, pd.Timestamp(day))
    return values / np.where(factors > 0, factors, np.nan)


def _check_repeats(
    table: Table,
    layout: Layout,
    values: NDArray[np.float64],
    at: NDArray[np.intp],
    same_day: NDArray[np.bool_],
) -> None:
    """Of several prices a day, those at one moment must agree. ``at`` is sorted by stock, day and time."""
    prices, seconds = values.ravel()[at], table.dates.seconds[layout.calendars].ravel()[at]
    same_moment = same_day & (seconds[1:] == seconds[:-1])
    conflicts = np.flatnonzero(same_moment & differ(prices[1:], prices[:-1]))
    if len(conflicts):
        stock, day, one, here = _cell(table, layout, at[conflicts[0]])
        _, _, other, there = _cell(table, layout, at[conflicts[0] + 1])
        unnamed = len(layout.stocks) == 1 and len(conflicts) > 1
        fix = "remove the wrong one" + (", or name the stocks in a column headed Ticker" if unnamed else "")
        raise table.grid.fault(
            f"{stock} has two prices for {day}, {one} on {here} and {other} on {there}; {fix}."
        )
    if same_moment.any():
        stock, day, _, _ = _cell(table, layout, at[same_moment.argmax()])
        text = f"prices given twice, first {stock}'s for {day}, were kept once."
        table.grid.note("info", text, stock, pd.Timestamp(day))
    if (same_day & ~same_moment).any():
        table.grid.note("info", "the rows are intraday; each day's last price was kept.")
