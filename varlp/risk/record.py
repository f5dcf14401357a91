"""The risk model's track record, beside RiskMetrics and the trailing covariance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.notes import Note, day
from varlp.errors import VarlpError, check_count, check_series
from varlp.forecasting.comparison import diebold_mariano
from varlp.notebook import summary as in_notebook
from varlp.progress import Progress, or_silent
from varlp.risk.averages import leading_mean
from varlp.risk.positions import Positions, Weights
from varlp.risk.tails import breaches_p_value, loss_quantile
from varlp.risk.walked import StockForecasts
from varlp.text import first_few, plural

PORTFOLIO = "portfolio"
_LEAST_SCORED = 20


@dataclass(frozen=True, eq=False, repr=False)
class RiskRecord:
    """What ``backtest_risk`` found. Each row is dated as the first day that it forecasts.

    With holdings, the tables have a last column, "portfolio", and the summary is of that.
    """

    horizon: int
    returns: pd.DataFrame  # scored dates × stocks: the log return over the horizon
    variances: Mapping[str, pd.DataFrame]  # its forecast variance by "model", "ewma" and "trailing"
    forecasts: StockForecasts
    positions: Positions | None = None

    @classmethod
    def of(cls, forecasts: StockForecasts) -> "RiskRecord":
        walk = forecasts.walk
        daily = forecasts.returns
        horizon = walk.refits[0].horizon

        def scored(values: Floats) -> pd.DataFrame:
            return pd.DataFrame(values[walk.rows], daily.index[walk.rows], daily.columns)

        returns = scored(daily.rolling(horizon).sum().shift(1 - horizon).to_numpy())
        record = cls(
            horizon, returns, {name: scored(each) for name, each in forecasts.variances.items()}, forecasts
        )
        return record._checked()

    @property
    def missing(self) -> pd.Series:
        """The weights of the holdings that the record leaves out."""
        return pd.Series(dtype=float) if self.positions is None else self.positions.missing

    @cached_property
    def losses(self) -> pd.DataFrame:
        """QLIKE, ``log v + r² / v``, by date and method: the portfolio's, or else the mean over stocks."""
        squares = self._judged(self.returns) ** 2
        losses = {
            method: (np.log(self._judged(variances)) + squares / self._judged(variances)).mean(axis=1)
            for method, variances in self.variances.items()
        }
        return pd.DataFrame(losses).dropna()

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a method: its mean ``loss``, the ``difference`` from that of "ewma" and its ``p_value``; the
        shares ``breaches_95`` and ``breaches_99``; and ``breaches_p_value``, of the 99% line's breaches on
        periods that do not overlap."""
        rows = {}
        for method, losses in self.losses.items():
            breached = self._breached(method, 0.99)
            rows[method] = {
                "loss": losses.mean(),
                "difference": (losses - self.losses["ewma"]).mean(),
                "p_value": diebold_mariano(losses, self.losses["ewma"], self.horizon),
                "breaches_95": np.nanmean(self._breached(method, 0.95)),
                "breaches_99": np.nanmean(breached),
                "breaches_p_value": breaches_p_value(breached[:: self.horizon], 0.01),
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What is not covered, always or on some days."""
        if self.positions is None:
            return ()
        return (*self.positions.notes(), *self._absences(self.positions.covered))

    def against_best_baseline(self) -> tuple[str, float, float]:
        """The baseline with the lower loss, the mean loss that the model saves over it, and the p-value."""
        losses = self.losses
        rival = str(losses.drop(columns="model").mean().idxmin())
        gain = float((losses[rival] - losses["model"]).mean())
        return rival, gain, diebold_mariano(losses["model"], losses[rival], self.horizon)

    def portfolio(self, holdings: Weights, *, progress: Progress | None = None) -> "RiskRecord":
        """The record of some holdings, at fixed weights. The stocks' forecasts are reused, so it is quick."""
        stocks = self.forecasts.returns.shape[1]
        live = self.variances["model"].iloc[:, :stocks].notna()
        positions = Positions.of(holdings, live.columns[live.any()])
        weights = positions.covered[positions.covered != 0]
        daily = np.nan_to_num(self.forecasts.returns[weights.index].to_numpy())
        outcomes = self.horizon * leading_mean(daily, self.horizon)[self.forecasts.walk.rows]
        returns = (outcomes * live[weights.index].to_numpy()) @ weights.to_numpy()
        variances = self.forecasts.portfolio_variances(weights, or_silent(progress))
        scored = np.min(list(variances.values()), axis=0) > 0

        def extended(table: pd.DataFrame, values: Floats) -> pd.DataFrame:
            column = pd.Series(np.where(scored, values, np.nan), table.index, name=PORTFOLIO)
            return pd.concat([table.iloc[:, :stocks], column], axis=1)

        return replace(
            self,
            returns=extended(self.returns, returns),
            variances={
                method: extended(table, variances[method]) for method, table in self.variances.items()
            },
            positions=positions,
        )._checked()

    def outcomes(self, level: float = 0.99, stock: str | None = None) -> pd.DataFrame:
        """By date, the ``return`` of the portfolio or of one stock, and the model's ``value_at_risk``."""
        if stock is None and self.positions is None:
            raise VarlpError("This record has no portfolio; give it holdings, or name a stock.")
        names = list(self.returns.columns)
        column = -1 if stock is None else names.index(check_series(stock, names))
        table = {
            "return": self.returns.iloc[:, column],
            "value_at_risk": loss_quantile(level) * np.sqrt(self.variances["model"].iloc[:, column]),
        }
        return pd.DataFrame(table).dropna().rename_axis("date")

    def breaches(self, level: float = 0.99, stock: str | None = None) -> pd.DataFrame:
        """The ``outcomes`` that lost more than the value at risk."""
        outcomes = self.outcomes(level, stock)
        return outcomes[outcomes["return"] < -outcomes["value_at_risk"]]

    def worst(self, count: int = 5, stock: str | None = None) -> pd.DataFrame:
        """The worst ``outcomes`` that do not overlap one another, the worst first."""
        check_count("count", count)
        outcomes = self.outcomes(stock=stock).sort_values("return")
        taken: dict[int, pd.Timestamp] = {}
        for row, date in zip(self.returns.index.get_indexer(outcomes.index), outcomes.index, strict=True):
            if len(taken) < count and all(abs(row - other) >= self.horizon for other in taken):
                taken[row] = date
        return outcomes.loc[list(taken.values())]

    def _judged(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if self.positions is None else table.iloc[:, -1:]

    def _breached(self, method: str, level: float) -> Floats:
        """1 where the loss exceeded the value at risk, 0 where it did not, and NaN where none was scored."""
        deviations = self._judged(self.returns).to_numpy() / np.sqrt(
            self._judged(self.variances[method]).to_numpy()
        )
        return np.where(np.isnan(deviations), np.nan, deviations < -loss_quantile(level))

    def _checked(self) -> "RiskRecord":
        if len(self.losses) < _LEAST_SCORED:
            what = "The stocks" if self.positions is None else "The holdings"
            raise VarlpError(
                f"{what} can be forecast on only {len(self.losses)} days, and a track record needs "
                f"{_LEAST_SCORED}; load a longer history, of stocks that trade."
            )
        return self

    def _absences(self, weights: pd.Series) -> Iterator[Note]:
        held = self.variances["model"].iloc[:, :-1][weights.index[weights != 0]]
        absent = held.loc[self.losses.index].isna()
        if absent.any(axis=None):
            dates = absent.index[absent.any(axis=1)]
            text = (
                f"Holdings count as cash while they have no forecast, as on {len(dates):,} days from "
                f"{day(dates[0])} to {day(dates[-1])}: {first_few(absent.columns[absent.any()])}."
            )
            yield Note("flagged", "history", text)

    def _repr_html_(self) -> str:
        notes = [
            "A lower loss is better; ewma is RiskMetrics. Weights are fixed, and the stocks are today's."
        ]
        return in_notebook(self, {"Track record": self.summary}, " ".join([*notes, *map(str, self.notes)]))

    def __repr__(self) -> str:
        model = self.summary.loc["model"]
        caveat = "" if self.positions is None else self.positions.caveat()
        judged = plural(self.returns.shape[1], "stock") if self.positions is None else "a portfolio"
        return (
            f"<RiskRecord of {judged}, {len(self.losses):,} forecasts of {plural(self.horizon, 'day')}: "
            f"loss {model['difference']:+.3f} beside RiskMetrics (p = {model['p_value']:.2g}), "
            f"{model['breaches_99']:.1%} breaches at 99%{caveat}>"
        )
