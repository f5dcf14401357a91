"""Several tables of prices on one calendar."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from varlp.data.files.quotes import check_extent, differ
from varlp.data.notes import day
from varlp.errors import VarlpError


def join(parts: Sequence[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """Every date and stock of the named tables. Where two hold the same price, they must agree."""
    if len(parts) == 1:
        return parts[0][1]
    dates = pd.DatetimeIndex(np.unique(np.concatenate([frame.index.to_numpy() for _, frame in parts])))
    stocks = pd.Index(list(dict.fromkeys(stock for _, frame in parts for stock in frame.columns)))
    check_extent(len(dates), len(stocks))
    prices = np.full((len(dates), len(stocks)), np.nan)
    for file, frame in parts:
        area = np.ix_(dates.get_indexer(frame.index), stocks.get_indexer(frame.columns))
        held, new = prices[area], frame.to_numpy()
        conflicts = np.argwhere(differ(held, new))
        if len(conflicts):
            row, column = conflicts[0]
            date, stock = frame.index[row], frame.columns[column]
            first = next(name for name, part in parts if stock in part and pd.notna(part[stock].get(date)))
            raise VarlpError(
                f"{stock} has two prices for {day(date)}, {held[row, column]:.12g} in {first} and "
                f"{new[row, column]:.12g} in {file}; remove the wrong one, or rename one of the stocks."
            )
        prices[area] = np.where(np.isnan(held), new, held)
    return pd.DataFrame(prices, index=dates, columns=stocks)
