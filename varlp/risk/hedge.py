"""A hedge is a sparse regression of a portfolio's returns on other stocks', which is the paper's LP again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.arrays import Floats, Indices
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.data.volatility import log_returns
from varlp.errors import VarlpError, check_count
from varlp.forecasting.comparison import diebold_mariano
from varlp.forecasting.walk import Walk
from varlp.notebook import summary
from varlp.parallel import single_threaded_blas
from varlp.risk.positions import Positions
from varlp.solvers.paths import sparse_path
from varlp.text import first_few, plural

LEAST_OTHERS = 20  # stocks whose average may stand in for the market
MOST_STOCKS = 20  # in one hedge
HOLDING_ROWS = 60
_WINDOW = 500
_MOST_TRIED = 1260  # rows of the walk: five years, which keeps a long history quick
_LEAST_ROWS = 120  # half to choose a hedge, and half to try it
_LEAST_MONEY = 0.9  # the share of the money that must have a return, for a day to count
_LEAST_PRICED = 0.9  # the share of the days on which a candidate must have a return
_LEAST_TRADED = 0.6  # and on which its price must move
# The penalties to try, in six stages, as shares of the penalty at which the first stock enters.
_PENALTIES = np.geomspace(0.98, 0.005, 96).reshape(6, -1)


@dataclass(frozen=True, eq=False, repr=False)
class Hedge:
    """Positions to add, as fractions of the whole, and what such positions have done before costs."""

    market: float  # the position in the market
    weights: pd.Series  # the positions in stocks
    market_alone: float  # the position in the market, for a hedge with no stocks
    fund: str | None  # the ticker that is the market; None for the average of the stocks that are not held
    returns: pd.DataFrame  # daily and out of sample: "unhedged", "market_only" and "hedged"
    closes: pd.Series  # the last prices of the stocks, and of the fund
    positions: Positions  # the holdings that are hedged

    @property
    def missing(self) -> pd.Series:
        """The weights of the holdings that are not hedged."""
        return self.positions.missing

    @property
    def value(self) -> float | None:
        """The whole in money, if that is known."""
        return self.positions.value

    @property
    def variance_left(self) -> float:
        """The share of the variance that was left, with each hedge chosen before it was held."""
        return self._left("hedged")

    @property
    def market_only(self) -> float:
        """The same, with the market and no stocks."""
        return self._left("market_only")

    @property
    def p_value(self) -> float:
        """Of the difference between the two."""
        return diebold_mariano(self.returns["hedged"] ** 2, self.returns["market_only"] ** 2)

    @property
    def shares(self) -> pd.Series | None:
        """The whole shares to buy or sell at the last close, the fund's too. None if the money is unknown."""
        if self.value is None:
            return None
        weights = ({} if self.fund is None else {self.fund: self.market}) | self.weights.to_dict()
        return (self.value * pd.Series(weights, dtype=float) / self.closes[list(weights)]).round().astype(int)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self.positions.notes())

    def table(self) -> pd.DataFrame:
        """The market's ``weight`` and each stock's; with ``amount`` and ``shares`` if the money is known."""
        market = pd.Series({self.fund or "Market average": self.market})
        table = pd.concat([market, self.weights]).rename_axis("position").to_frame("weight")
        if self.value is not None:
            table = table.assign(amount=table["weight"] * self.value, shares=self.shares)
        return table

    def _left(self, column: str) -> float:
        return float(self.returns[column].var() / self.returns["unhedged"].var())

    def _repr_html_(self) -> str:
        note = " ".join(["A negative weight is a short. Costs are not counted.", *map(str, self.notes)])
        return summary(self, {"Positions to add": self.table()}, note)

    def __repr__(self) -> str:
        return (
            f"<Hedge with {plural(len(self.weights), 'stock')}: leaves {self.variance_left:.0%} of the "
            f"variance, and the market alone {self.market_only:.0%}{self.positions.caveat()}>"
        )


def find_hedge(
    prices: Prices, trading: pd.Index, positions: Positions, count: int, fund: str | None
) -> Hedge:
    """Today's hedge from among the stocks that are still ``trading``, and the walk that tests the method."""
    check_count("count", count, 0, MOST_STOCKS)
    returns = log_returns(prices.frame)
    held = positions.covered[positions.covered != 0]
    others = returns.columns.difference([*held.index, fund], sort=False)
    if fund is None and (usable := len(others.intersection(trading))) < LEAST_OTHERS:
        raise VarlpError(
            f"A hedge needs {LEAST_OTHERS} {prices.words.columns} that are not held to stand for the market, "
            f"and there are {usable}; load a wider list, such as the S&P 100, or name a loaded index fund as "
            "the market."
        )
    positions = positions.without(held.index[returns[held.index].count() < _LEAST_ROWS])
    market = returns[others].mean(axis=1) if fund is None else returns[fund]
    book = _book_returns(returns, positions.covered)
    table = pd.concat([book, market, returns[others]], axis=1)[book.notna() & market.notna()]
    if len(table) < _LEAST_ROWS or not table.iloc[len(table) // 2 :, 0].any():
        raise VarlpError(
            f"A hedge needs {_LEAST_ROWS} days on which the market and the holdings "
            f"({first_few(held.index)}) all trade; load a longer history, or leave the newest holdings out."
        )

    latest = table.to_numpy()[-_WINDOW:].copy()
    latest[:, 2:][:, ~others.isin(trading)] = np.nan
    with single_threaded_blas:
        _, alone, today = -_three_hedges(latest, count)
    weights = pd.Series(today[1:], others.rename("stock"), name="weight")
    return Hedge(
        market=float(today[0]),
        weights=weights[weights != 0].sort_values(key=lambda weight: -weight.abs()),
        market_alone=float(alone[0]),
        fund=fund,
        returns=_walk_hedges(table, count),
        closes=prices.frame.iloc[-1],
        positions=positions,
    )


def _walk_hedges(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The daily returns of ``_three_hedges``, each chosen on one window and held for the rows after it.

    The columns of ``table`` are the returns of the holdings, of the market, and of each candidate.
    """
    values = table.to_numpy()
    window = min(_WINDOW, len(values) // 2)
    first = max(window, len(values) - _MOST_TRIED)
    walk = Walk.over(range(first, len(values)), window, HOLDING_ROWS)
    slopes = np.stack(list(walk.run(lambda _, seen: _three_hedges(seen[:window], count), values)))
    held_then = np.repeat(slopes, [len(refit.rows) for refit in walk.refits], axis=0)
    offsets = np.einsum("rhs,rs->rh", held_then, np.nan_to_num(values[first:, 1:]))
    names = ["unhedged", "market_only", "hedged"]
    return pd.DataFrame(values[first:, :1] - offsets, table.index[first:], names)


def _book_returns(returns: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """NaN on the days when much of the money has no return."""
    held = returns[weights.index]
    present = held.notna().astype(float) @ weights.abs()
    return (held.fillna(0.0) @ weights).where((present >= _LEAST_MONEY * weights.abs().sum()) & (present > 0))


def _three_hedges(window: Floats, count: int) -> Floats:
    """The slopes of no hedge, of the market alone, and of the market with stocks, as [hedge, series]."""
    slopes = np.zeros((3, window.shape[1] - 1))
    slopes[1, :1] = hedge_slopes(window[:, :2], 0)
    slopes[2] = hedge_slopes(window, count)
    return slopes


def hedge_slopes(window: Floats, count: int) -> Floats:
    """Least squares of the first column on the second, the market, and on ``count`` of the rest.

    There is a slope for each column but the first, and it is zero for those that are not chosen.
    """
    stocks = window[:, 2:]
    tradable = ~np.isnan(stocks[-1]) & (np.isnan(stocks).mean(axis=0) <= 1 - _LEAST_PRICED)
    candidates = np.flatnonzero(tradable & ((np.abs(stocks) > 0).mean(axis=0) >= _LEAST_TRADED))
    centred = np.nan_to_num(window)
    centred -= centred.mean(axis=0)
    market = centred[:, 1]
    specific = centred - np.outer(market, market @ centred) / (market @ market or 1.0)
    # What the market explains all but wholly, such as a second fund on the same index, leaves only rounding.
    distinct = specific.std(axis=0) > 1e-6 * centred.std(axis=0)
    candidates = candidates[distinct[2 + candidates] & distinct[0]]
    chosen = candidates[_first_to_enter(specific[:, 2 + candidates], specific[:, 0], count)]
    columns = np.append(0, 1 + chosen)
    slopes = np.zeros(window.shape[1] - 1)
    slopes[columns] = np.linalg.lstsq(centred[:, 1 + columns], centred[:, 0], rcond=1e-8)[0]
    return slopes


def _first_to_enter(predictors: Floats, target: Floats, count: int) -> Indices:
    """The first ``count`` predictors to be in the LP's solution together, as its penalty falls.

    If the last step admits too many, those that were already in come first, and then the largest.
    """
    if not count or not predictors.size:
        return np.empty(0, np.intp)
    scaled = predictors / np.linalg.norm(predictors, axis=0)
    before = np.zeros(scaled.shape[1])
    for sizes in _path(scaled.T @ scaled, scaled.T @ target / np.linalg.norm(target)):
        if np.count_nonzero(sizes) >= min(count, len(sizes)):
            break
        before = sizes
    entered = np.flatnonzero(sizes)
    return entered[np.lexsort((-sizes[entered], before[entered] == 0))[:count]]


def _path(gram: Floats, cross: Floats) -> Iterator[Floats]:
    """The sizes of the LP's coefficients at each penalty. Small penalties are slow, and seldom needed."""
    for stage in _PENALTIES:
        yield from np.abs(sparse_path(gram, cross[:, None], stage * np.abs(cross).max()).values[:, :, 0])
