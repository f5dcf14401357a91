"""What the risk model reads from prices, and which of its methods suits each stock on each day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.checks.quality import NOT_PRICES
from varlp.data.prices import Prices
from varlp.data.table import NotPrices
from varlp.data.volatility import daily_volatility, log_returns
from varlp.errors import VarlpError
from varlp.risk.averages import rolling_count

TRADING_DAYS = 252
LEAST_RETURNS = 20  # in the last year, for a stock to have any forecast
_LEAST_MOVES = 5  # of those returns, the ones that are not zero
QUARTER = 66  # the rows on which a stock's trading is judged
_LIQUID_SHARE = 0.6  # a stock is liquid if its price moves on this share of the days
_STALE_ROWS = 10  # with no move for this long, a stock is not liquid either
_RANGED_SHARE = 0.8  # it is forecast from its ranges if it has one on this share of the days


def checked_prices(prices: object, least_rows: int, purpose: str) -> Prices:
    """Daily prices with enough rows, or a refusal that starts with ``purpose``."""
    fix = "give daily closing prices, as read_prices and download_prices return"
    if isinstance(prices, pd.DataFrame):
        try:
            prices = Prices.from_frame(prices)
        except NotPrices as error:
            raise VarlpError(
                f"{purpose} needs prices, but these look like {error.looks_like}; {fix}."
            ) from None
    if not isinstance(prices, Prices):
        raise VarlpError(f"{purpose} needs prices, but this is a {type(prices).__name__}; {fix}.")
    if any(note.topic == NOT_PRICES for note in prices.notes):
        raise VarlpError(f"{purpose} needs prices, but these numbers move like volatilities; {fix}.")
    if prices.frequency != "daily":
        raise VarlpError(f"{purpose} needs daily prices, but these are {prices.frequency}; load a row a day.")
    if len(prices.frame) < least_rows:
        raise VarlpError(
            f"{purpose} needs {least_rows} days of prices, but there are {len(prices.frame)}; load a longer "
            "history, or choose dates that span more of it."
        )
    return prices


@dataclass(frozen=True, eq=False)
class PriceHistory:
    """Arrays of [row, stock], shaped like ``prices.frame``. Each row depends on no later one."""

    prices: Prices

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.prices.frame.index

    @cached_property
    def returns(self) -> Floats:
        """Log returns from close to close."""
        return np.ascontiguousarray(log_returns(self.prices.frame).reindex(self.dates))

    @cached_property
    def overnight(self) -> Floats:
        """Log returns from a close to the next open."""
        if self.prices.open is None:
            return np.full_like(self.returns, np.nan)
        return self.returns - np.log(self.prices.frame / self.prices.open).to_numpy()

    @cached_property
    def log_volatility(self) -> Floats:
        """The log of each day's annualised volatility, from its range."""
        if self.prices.high is None or self.prices.low is None:
            return np.full_like(self.returns, np.nan)
        return np.ascontiguousarray(daily_volatility(self.prices))

    @cached_property
    def seasoned(self) -> np.ndarray:
        """Whether a stock has a price on the day, and enough returns before it."""
        enough = rolling_count(~np.isnan(self.returns), TRADING_DAYS) >= LEAST_RETURNS
        return enough & self.prices.frame.notna().to_numpy()

    @cached_property
    def forecastable(self) -> np.ndarray:
        """Whether a stock is seasoned, and its price has moved often enough to measure."""
        return self.seasoned & (rolling_count(self._moved, TRADING_DAYS) >= _LEAST_MOVES)

    @cached_property
    def liquid(self) -> np.ndarray:
        """Whether a stock's price has moved on most recent days, so that its last few returns say much."""
        return self.forecastable & self._usually(self._moved, _LIQUID_SHARE)

    @cached_property
    def ranged(self) -> np.ndarray:
        """Whether a liquid stock has had a high above its low on nearly all recent days."""
        return self.liquid & self._usually(~np.isnan(self.log_volatility), _RANGED_SHARE)

    @cached_property
    def _moved(self) -> np.ndarray:
        return np.abs(self.returns) > 0

    def _usually(self, flags: np.ndarray, share: float) -> np.ndarray:
        days = rolling_count(~np.isnan(self.returns), QUARTER)
        is_recent = (days >= LEAST_RETURNS) & (rolling_count(flags, _STALE_ROWS) > 0)  # not after a long halt
        return is_recent & (rolling_count(flags, QUARTER) >= share * days)
