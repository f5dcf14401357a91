"""Open, high, low and close known by their values, where the headers do not give them away."""

from itertools import permutations

import numpy as np

from varlp.data.files import tickers
from varlp.data.files.fields import which_price
from varlp.data.files.numbers import read_numbers
from varlp.data.files.options import Options
from varlp.data.files.table import Table

MAX_FIELDS = 8
ENOUGH_ROWS = 15
WIDEST_RANGE = 5  # a day's high less its low, in typical daily moves


def close_of_bar(table: Table, columns: list[int], options: Options) -> int | None:
    """The price column if ``columns`` are one stock's bar, and None if they are stocks."""
    labels = [table.header.labels[column] for column in columns]
    letters = [label.lower() for label in labels]
    lettered = set("ohlc") <= set(letters)  # all four are tickers too
    if not 4 <= len(columns) <= MAX_FIELDS or (all(map(tickers.is_symbol, labels)) and not lettered):
        return None
    values, _ = read_numbers(table.grid, table.rows, columns, options.decimal)
    values = values[:, np.isfinite(values).all(axis=0)][:, :1000]
    if values.shape[1] < (2 if lettered else ENOUGH_ROWS):
        return None
    chosen = next(
        (c for c, label in zip(columns, labels, strict=True) if options.is_price_column(label)), None
    )
    for high, low in permutations(range(len(columns)), 2):
        inside = ((values <= values[high]) & (values >= values[low])).all(axis=1)
        if inside.sum() < 4:
            continue
        if lettered and (letters[high], letters[low]) == ("h", "l") and inside[letters.index("c")]:
            return columns[letters.index("c")] if chosen is None else chosen
        inside[[high, low]] = False
        one, other = values[inside][:2]
        crossing = (one > other).any() and (one < other).any()
        if crossing and np.median(values[high] - values[low]) < WIDEST_RANGE * np.median(
            np.abs(np.diff(one))
        ):
            if chosen is None:
                raise which_price(table.grid, [labels[at] for at in np.flatnonzero(inside)], options)
            return chosen
    return None
