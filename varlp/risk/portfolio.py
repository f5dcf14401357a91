"""How far some holdings might move together, and where that risk comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from varlp.data.markets import time_zones
from varlp.data.notes import Note
from varlp.errors import check_series
from varlp.notebook import summary
from varlp.risk.hedge import Hedge, find_hedge
from varlp.risk.history import TRADING_DAYS
from varlp.risk.positions import Positions
from varlp.risk.tails import loss_quantile, mean_loss_beyond
from varlp.text import plural

if TYPE_CHECKING:
    from varlp.risk.forecast import RiskForecast

_USUAL_LEVERAGE = 5.0  # longs and shorts together, over the whole
_TWINS = 0.95  # the forecast correlation above which shrinkage makes up much of a pair's risk


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The risk of some holdings, as fractions of the whole. No figure includes those in ``missing``."""

    forecast: "RiskForecast"
    positions: Positions
    market: str | None = None  # a loaded index fund; None for an average of the stocks

    @property
    def horizon(self) -> int:
        return self.forecast.horizon

    @property
    def weights(self) -> pd.Series:
        """The holdings that have a forecast."""
        return self.positions.covered

    @property
    def missing(self) -> pd.Series:
        """The weights of the holdings that have none, such as options and unknown funds."""
        return self.positions.missing

    @property
    def value(self) -> float | None:
        """The whole in money, if that is known."""
        return self.positions.value

    @property
    def cash(self) -> float:
        return float(1 - self.weights.sum() - self.missing.sum())

    @property
    def move(self) -> float:
        """The standard deviation of the return over the horizon."""
        return float(np.sqrt(self._variances.sum()))

    @property
    def volatility(self) -> float:
        """The same, for a year."""
        return self.move * float(np.sqrt(TRADING_DAYS / self.horizon))

    @property
    def beta(self) -> float:
        """Against ``market``, or else against the average of all the stocks that have a forecast."""
        return float(self.weights @ self._betas)

    def value_at_risk(self, level: float = 0.99) -> float:
        """The loss over the horizon that is exceeded with probability ``1 - level``; positive."""
        return self.move * loss_quantile(level)

    def expected_shortfall(self, level: float = 0.99) -> float:
        """The mean loss over the horizon when the value at risk is exceeded; positive."""
        return self.move * mean_loss_beyond(level)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Each holding's ``weight``, ``volatility``, ``beta``, ``share``, ``sector`` and same-day ``group``.

        The shares are of the variance. They sum to 1, the largest first; a holding that offsets the rest
        has a negative one.
        """
        stocks = self.weights.index
        table = {
            "weight": self.weights,
            "volatility": self.forecast.volatility[stocks],
            "beta": self._betas,
            "share": self._variances / self._variances.sum(),
            "sector": stocks.map(self.forecast.sectors),
            "group": stocks.map(self.forecast.groups),
        }
        return pd.DataFrame(table, stocks).sort_values("share", ascending=False, kind="stable")

    @cached_property
    def by_sector(self) -> pd.DataFrame:
        """Each sector's ``weight``, ``share`` and ``stocks``."""
        return self._summed("sector")

    @cached_property
    def by_group(self) -> pd.DataFrame:
        """The same for each group of the same-day network: stocks that move together directly."""
        return self._summed("group")

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What is not covered, then all else that bears on these holdings."""
        held = {None, *self.weights.index, *self.missing.index}
        return (
            *self.positions.notes(),
            *(note for note in self.forecast.notes if note.ticker in held),
            *self._cautions(),
        )

    def hedge(self, count: int = 3, market: str | None = None) -> Hedge:
        """Positions that would offset these holdings: the market, and stocks chosen by the LP.

        Parameters
        ----------
        count : int
            How many stocks to add to the market, from among those that are not held.
        market : str, optional
            A loaded index fund. By default the portfolio's own, or else the average of the stocks that are
            not held, of which there must be 20.

        Returns
        -------
        Hedge
            The positions, and the share of the variance that such a hedge has left out of sample.
        """
        forecast = self.forecast
        market = self.market if market is None else check_series(market, forecast.covariance.index)
        return find_hedge(forecast.prices, forecast.covariance.index, self.positions, count, market)

    @cached_property
    def _variances(self) -> pd.Series:
        """Each holding's part of the variance: its weight times its covariance with the whole."""
        stocks = self.weights.index
        return self.weights * (self.forecast.covariance.loc[stocks, stocks] @ self.weights)

    @cached_property
    def _betas(self) -> pd.Series:
        covariance = self.forecast.covariance
        members = covariance.columns if self.market is None else [self.market]
        with_market = covariance[members].mean(axis=1)
        return with_market[self.weights.index] / with_market[members].mean()

    def _summed(self, column: str) -> pd.DataFrame:
        grouped = self.contributions.reset_index().groupby(column)
        table = grouped.agg(weight=("weight", "sum"), share=("share", "sum"), stocks=("stock", ", ".join))
        return table.sort_values("share", ascending=False, kind="stable")

    def _cautions(self) -> Iterator[Note]:
        zones = time_zones(self.forecast.covariance.index)
        if len({zones[stock] for stock in self.weights.index if stock in zones}) > 1:
            text = (
                "These holdings' markets close at different hours, which understates their correlations and "
                "so the risk. Each return is in its own currency."
            )
            yield Note("flagged", "markets", text)
        if pair := self._offsetting_twins():
            text = (
                f"{pair} move almost as one and offset each other. Correlations are shrunk toward their "
                "average, which overstates the risk of such a pair: see the track record."
            )
            yield Note("flagged", "twins", text)
        if (gross := self.weights.abs().sum()) > _USUAL_LEVERAGE:
            text = f"The positions come to {gross:,.0f} times the whole. If they are percent, divide by 100."
            yield Note("flagged", "weights", text)

    def _offsetting_twins(self) -> str:
        """A long and a short that are near twins, if there are any, such as "GOOG and GOOGL"."""
        stocks = self.weights.index
        signed = np.sign(self.weights.to_numpy()) / self.forecast.moves[stocks].to_numpy()
        correlations = self.forecast.covariance.loc[stocks, stocks].to_numpy() * np.outer(signed, signed)
        pairs = np.argwhere(correlations < -_TWINS)
        return " and ".join(stocks[pairs[0]]) if len(pairs) else ""

    def _repr_html_(self) -> str:
        return summary(self, {"Shares of the variance": self.contributions}, " ".join(map(str, self.notes)))

    def __repr__(self) -> str:
        return (
            f"<Portfolio of {plural(len(self.weights), 'stock')}: volatility {self.volatility:.1%}, "
            f"99% value at risk {self.value_at_risk():.1%} in {plural(self.horizon, 'day')}"
            f"{self.positions.caveat()}>"
        )
