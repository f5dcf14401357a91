"""Telling prices from returns and volatilities by how the numbers behave."""

import numpy as np
import pandas as pd

from varlp.data.checks.jumps import jump_size
from varlp.data.dates import Frequency, frequency_of
from varlp.data.notes import day
from varlp.data.table import NotPrices

ENOUGH_ROWS = 10
LARGEST_RETURN = 5  # the median size of a return is below this, even in percent a month
LARGE_CHANGE = 0.1  # a median log change from row to row that few prices reach, even monthly ones
REVERTING = -0.2  # the autocorrelation of changes is 0 for a price, and nears -0.5 for a noisy level
TINY = 0.01  # variances of returns lie below this, and few prices do
FEW_JUMPS = 4  # splits and bad quotes explain this many
JUMPY = 0.08  # the share of days or weeks with a jump that no price reaches
JUMPY_IF_TINY = 0.005


def often_negative(frame: pd.DataFrame) -> pd.Series:
    """Which columns are negative too often to be prices with a few bad quotes."""
    return (frame < 0).sum() > np.maximum(3, frame.count() / 4)


def as_returns(frame: pd.DataFrame) -> NotPrices | None:
    """The error to raise if the table holds returns. Prices with their changes beside them do not count."""
    negative = frame < 0
    if not negative.to_numpy().any():
        return None
    signed = often_negative(frame)
    if negative.to_numpy().sum() > max(3, frame.count().sum() / 4):  # a short table shows it only as a whole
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
    """The warning to give if most columns change too much from row to row to be prices."""
    columns = [column[column > 0] for column in frame.to_numpy().T]
    frequency = frequency_of(frame.index)
    unlike = [
        values for values in columns if len(values) > ENOUGH_ROWS and _is_unlike_price(values, frequency)
    ]
    if 2 * len(unlike) <= len(columns):
        return None
    change = np.expm1(np.median([np.median(np.abs(np.diff(np.log(values)))) for values in unlike]))
    evidence = f"The numbers do not move like prices, but by about {change:.0%} from row to row"
    return NotPrices("volatilities", evidence)


def _is_unlike_price(values: np.ndarray, frequency: Frequency) -> bool:
    """Whether changes are large and revert, as in a noisy variance, or often jump, as in a persistent one."""
    changes = np.diff(np.log(values))
    size = np.median(np.abs(changes))
    clipped = np.clip(changes, -3 * size, 3 * size)  # one bad quote also reverts
    reverts = clipped[1:] @ clipped[:-1] < REVERTING * (clipped @ clipped)
    if size > 4 * LARGE_CHANGE or (size > LARGE_CHANGE and reverts):
        return True
    jumps = np.abs(changes) > jump_size(frequency)
    if np.median(values) < TINY:
        return bool(jumps.sum() > max(FEW_JUMPS, JUMPY_IF_TINY * len(jumps)) or size > LARGE_CHANGE)
    return frequency in ("daily", "weekly") and bool(jumps.sum() > max(2 * FEW_JUMPS, JUMPY * len(jumps)))
