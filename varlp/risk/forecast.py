"""The risk of every stock after the last row."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.volatility import log_returns
from varlp.errors import VarlpError, check_series
from varlp.forecasting.walk import Refit
from varlp.notebook import summary
from varlp.parallel import single_threaded_blas
from varlp.progress import Progress
from varlp.risk.correlations import next_correlations, standardized
from varlp.risk.history import LEAST_RETURNS, TRADING_DAYS, PriceHistory
from varlp.risk.portfolio import Portfolio
from varlp.risk.positions import Positions, Weights
from varlp.risk.volatility.variances import VarianceModel
from varlp.text import plural

_LEAD_IN = 1100  # rows before the window, for the terms that look three years back
_LONGEST_GAIN = 10  # days, beyond which the model has no advantage over GARCH
_WEEKEND_SHARE = 0.25  # of the rows: nearly two in seven, so not an exchange that opens on Sundays


@dataclass(frozen=True, eq=False, repr=False)
class RiskForecast:
    """What ``forecast_risk`` found, for the stocks that still trade."""

    prices: Prices
    horizon: int
    covariance: pd.DataFrame  # of log returns over the horizon; positive definite
    surprises: pd.Series  # the last row's return over the standard deviation that was forecast for it
    left_out: Mapping[str, str]  # each loaded stock that has no forecast, and why
    notes: tuple[Note, ...]
    sectors: Mapping[str, str]
    find_groups: Callable[[], Mapping[str, int]]

    @property
    def date(self) -> pd.Timestamp:
        """The last day that the forecast has seen."""
        return self.prices.frame.index[-1]

    @cached_property
    def moves(self) -> pd.Series:
        """The standard deviation of each stock's log return over the horizon."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.covariance.index, name="move")

    @cached_property
    def volatility(self) -> pd.Series:
        """Each stock's volatility from close to close, a year, as a fraction."""
        return (self.moves * np.sqrt(TRADING_DAYS / self.horizon)).rename("volatility")

    @cached_property
    def last_returns(self) -> pd.Series:
        """Each stock's change in price on the last day, as a fraction; NaN just after a gap."""
        returns = log_returns(self.prices.frame.tail(_LEAD_IN)).iloc[-1]
        return np.expm1(returns[self.covariance.index]).rename("last_return")

    @cached_property
    def groups(self) -> dict[str, int]:
        """Each stock's group in the same-day network. One that the network leaves out is alone."""
        groups = dict(self.find_groups())
        alone = [stock for stock in self.covariance.index if stock not in groups]
        first_free = max(groups.values(), default=-1) + 1
        return groups | {stock: number for number, stock in enumerate(alone, first_free)}

    def by_stock(self) -> pd.DataFrame:
        """Each stock's ``volatility``, ``move``, ``last_return`` and ``surprise``; the riskiest first."""
        table = pd.concat([self.volatility, self.moves, self.last_returns, self.surprises], axis=1)
        return table.sort_values("volatility", ascending=False).rename_axis("stock")

    def portfolio(self, holdings: Weights, market: str | None = None) -> Portfolio:
        """The risk of some holdings. Nothing is refitted, so trying other weights is quick.

        Parameters
        ----------
        holdings : Holdings or mapping
            What ``read_holdings`` returns, or fractions of the whole by ticker. Shorts are negative, and
            what is left of 1 is cash.
        market : str, optional
            A loaded index fund, for betas and hedges. By default an average of the loaded stocks stands in.

        Returns
        -------
        Portfolio
            With ``volatility``, ``value_at_risk``, ``expected_shortfall``, ``contributions``, ``hedge``,
            and ``missing`` for the holdings that have no forecast.
        """
        stocks = self.covariance.index
        fund = None if market is None else check_series(market, stocks)
        return Portfolio(self, Positions.of(holdings, stocks), fund)

    def _repr_html_(self) -> str:
        tables = {"Stocks": self.by_stock(), "Notes": pd.DataFrame({"note": list(map(str, self.notes))})}
        return summary(
            self, tables, "Volatility is a year's; a move is one standard deviation over the horizon."
        )

    def __repr__(self) -> str:
        return (
            f"<RiskForecast of {plural(len(self.covariance), 'stock')}, {plural(self.horizon, 'day')} after "
            f"{day(self.date)}: median volatility {self.volatility.median():.0%}>"
        )


def forecast_after(
    prices: Prices,
    horizon: int,
    window: int,
    sectors: Mapping[str, str],
    find_groups: Callable[[], Mapping[str, int]],
    progress: Progress,
) -> RiskForecast:
    """Fit on the last ``window`` rows, or on all if there are fewer."""
    history = PriceHistory(prices.between(prices.frame.index[-window - _LEAD_IN :][0]))
    rows = len(history.dates)
    kept = history.forecastable[-1]
    left_out = _left_out(history, prices)
    if not kept.any():
        stock, why = next(iter(left_out.items()))
        raise VarlpError(
            f"No stock can be forecast ({stock}: {why}); load daily prices of stocks that trade."
        )

    def fitted(model: VarianceModel, row: int) -> Floats:
        """The variances of ``row`` and of the window before it, by a fit that has not seen that row."""
        refit = Refit(range(max(0, row - window), row), range(row, row + 1), model.horizon)
        return model.predict(refit)[:, kept]

    with single_threaded_blas:
        progress(0.0, "Forecasting volatility")
        model = VarianceModel(history, 1)
        one_day = fitted(model, rows - 1)
        progress(0.4, "Forecasting volatility")
        model = model if horizon == 1 else VarianceModel(history, horizon)
        moves = np.sqrt(fitted(model, rows)[-1])
        progress(0.8, "Measuring correlations")
        returns = history.returns[-len(one_day) :, kept]
        correlations = next_correlations(standardized(returns, one_day))
    progress(1.0, "Done")
    stocks = prices.frame.columns[kept]
    return RiskForecast(
        prices=prices,
        horizon=horizon,
        covariance=pd.DataFrame(correlations * np.outer(moves, moves), stocks, stocks),
        surprises=pd.Series(returns[-1] / np.sqrt(one_day[-1]), stocks, name="surprise"),
        left_out=left_out,
        notes=tuple(_notes(history, horizon, left_out)),
        sectors=sectors,
        find_groups=find_groups,
    )


def _left_out(history: PriceHistory, prices: Prices) -> dict[str, str]:
    reasons = {}
    for column in np.flatnonzero(~history.forecastable[-1]):
        closes = prices.frame.iloc[:, column]
        if history.seasoned[-1, column]:
            why = "its price hardly ever moves"
        elif closes.isna().all():
            why = "it has no price in these dates"
        elif np.isnan(closes.iloc[-1]):
            why = f"its prices stop on {day(closes.last_valid_index())}"
        else:
            why = f"it has fewer than {LEAST_RETURNS} returns in the last year"
        reasons[closes.name] = why
    return reasons


def _notes(history: PriceHistory, horizon: int, left_out: Mapping[str, str]) -> Iterator[Note]:
    if horizon > _LONGEST_GAIN:
        text = "Beyond two weeks, expect no gain over standard models such as GARCH."
        yield Note("info", "horizon", text)
    if len(history.dates) < TRADING_DAYS:
        text = f"The forecast rests on only {len(history.dates)} days, so it is rough; load a year or more."
        yield Note("flagged", "history", text)
    if (history.dates[-TRADING_DAYS:].day_of_week >= 5).mean() > _WEEKEND_SHARE:
        text = (
            f"These prices include weekends, but a year is taken as {TRADING_DAYS} rows: for 365 days, "
            "multiply a year's volatility by 1.2. Figures over the horizon need no change."
        )
        yield Note("flagged", "calendar", text)
    for stock, why in left_out.items():
        yield Note("dropped", "history", f"{stock} has no forecast: {why}.", stock)
    stocks = history.prices.frame.columns
    for stock in stocks[history.forecastable[-1] & ~history.liquid[-1]]:
        text = (
            f"{stock} has seldom traded of late, so its forecast is its last year's variance, and its "
            "correlations are understated."
        )
        yield Note("flagged", "trading", text, stock)
    if history.prices.high is not None:
        for stock in stocks[history.liquid[-1] & ~history.ranged[-1]]:
            text = f"{stock} has no high and low on many days, so it is forecast from its closes."
            yield Note("info", "ranges", text, stock)
    last_year = history.dates[-TRADING_DAYS:]
    for note in history.prices.notes:  # a split that was not repaired would pass for risk
        if note.topic == "jump" and note.action == "flagged" and note.date in last_year:
            yield note
