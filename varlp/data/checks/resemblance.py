"""Telling prices from returns and volatilities by how the numbers behave."""

import numpy as np
import pandas as pd

from varlp.data.notes import day
from varlp.data.table import NotPrices

ENOUGH_ROWS = 10
LARGEST_RETURN = 5  # the median size of a return is below this, even in percent a month
LARGE_CHANGE = 0.1  # a median log change from row to row that few prices reach, even monthly ones
REVERTING = -0.2  # the autocorrelation of changes is 0 for a price, and nears -0.5 for a noisy level


def often_negative(frame: pd.DataFrame) -> pd.Series:
    """Which columns are negative too often to be prices with a few bad quotes."""
    return (frame < 0).sum() > np.maximum(3, frame.count() / 4)


def as_returns(frame: pd.DataFrame) -> NotPrices | None:
    """The error to raise if the table holds returns. Prices with their changes beside them do not count."""
    negative = frame < 0
    signed = often_negative(frame)
    if negative.sum(axis=None) > max(3, frame.count().sum() / 4):  # a short table shows it only as a whole
        signed = negative.any()
    if not signed.any():
        return None
    sizes = frame.abs().median()
    # A risk-free rate is positive, but as small as the returns beside it.
    priced = ~signed & (sizes > min(sizes[signed].max(), LARGEST_RETURN))
    if 4 * priced.sum() > signed.sum() or 2 * signed.sum() < (frame.count() > 0).sum():
        return None
    name = signed.idxmax()
    return NotPrices("returns", f"{name} is often negative, first on {day(negative[name].idxmax())}")


def as_volatilities(frame: pd.DataFrame) -> NotPrices | None:
    """The warning to give if most columns change too much from row to row to be prices, and revert."""
    typical = []
    for column in frame.to_numpy().T:
        changes = np.diff(np.log(column[column > 0]))
        if len(changes) >= ENOUGH_ROWS and (size := np.median(np.abs(changes))) > LARGE_CHANGE:
            changes = np.clip(changes, -3 * size, 3 * size)  # one bad quote also leaps back
            if size > 4 * LARGE_CHANGE or changes[1:] @ changes[:-1] < REVERTING * (changes @ changes):
                typical.append(size)
    if 2 * len(typical) <= frame.shape[1]:
        return None
    change = np.expm1(np.median(typical))
    return NotPrices(
        "volatilities", f"The numbers do not move like prices, but by about {change:.0%} from row to row"
    )
