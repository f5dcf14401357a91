"""Every method's forecasts along a walk: each stock's once, and from those any portfolio's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.data.prices import Prices
from varlp.forecasting.walk import Walk
from varlp.parallel import single_threaded_blas
from varlp.progress import Progress, portions
from varlp.risk.averages import exponential_mean, lagged, rolling_mean
from varlp.risk.correlations import (
    MEMORY_ROWS,
    long_run_correlations,
    news_weights,
    portfolio_variances,
    standardized,
)
from varlp.risk.history import PriceHistory
from varlp.risk.volatility.variances import walk_variances

_RISKMETRICS_DECAY = 0.94

# Each method's weight in its correlations for a day that is so many rows old.
_DAY_WEIGHTS: dict[str, Callable[[np.ndarray], Floats]] = {
    "model": news_weights,
    "ewma": lambda ages: _RISKMETRICS_DECAY**ages,
    "trailing": lambda ages: (ages < MEMORY_ROWS).astype(float),
}


@dataclass(frozen=True, eq=False)
class StockForecasts:
    """All of a walk that does not depend on the holdings, as [row, stock] over the whole history."""

    walk: Walk
    returns: pd.DataFrame  # daily log returns
    shocks: Floats  # the same, standardized by the model's one-day forecasts
    variances: Mapping[str, Floats]  # by method, over the horizon; NaN where the model has no forecast

    @classmethod
    def of(cls, prices: Prices, walk: Walk, progress: Progress) -> "StockForecasts":
        history = PriceHistory(prices)
        horizon = walk.refits[0].horizon
        horizons = sorted({1, horizon})
        reports = portions(progress, [1] * len(horizons))
        model = {
            days: walk_variances(history, walk, days, report)
            for days, report in zip(horizons, reports, strict=True)
        }
        squares = history.returns**2
        baselines = {
            "ewma": exponential_mean(squares, span=2 / (1 - _RISKMETRICS_DECAY) - 1),
            "trailing": rolling_mean(squares, MEMORY_ROWS),
        }
        variances = {"model": model[horizon]} | {
            method: np.where(np.isnan(model[horizon]), np.nan, horizon * lagged(daily)[:-1])
            for method, daily in baselines.items()
        }
        returns = pd.DataFrame(history.returns, history.dates, prices.frame.columns)
        return cls(walk, returns, standardized(history.returns, model[1]), variances)

    def portfolio_variances(self, weights: pd.Series, progress: Progress) -> dict[str, Floats]:
        """By method, for each of the walk's rows. A holding counts as cash while it has no forecast."""
        columns = self.returns.columns.get_indexer(weights.index)
        returns = self.returns.to_numpy()[:, columns]
        shocks = self.shocks[:, columns]
        made: dict[str, list[Floats]] = {method: [] for method in self.variances}
        with single_threaded_blas:
            for done, refit in enumerate(self.walk.refits):
                progress(done / len(self.walk.refits), "Walking the portfolio forward")
                seen = np.arange(max(0, refit.rows.start - MEMORY_ROWS), refit.rows.stop - 1)
                ages = np.array(refit.rows)[:, None] - 1 - seen
                for method, variances in self.variances.items():
                    exposures = weights.to_numpy() * np.sqrt(variances[np.ix_(refit.rows, columns)])
                    day_weights = np.where(ages >= 0, _DAY_WEIGHTS[method](ages), 0.0)
                    if method == "model":
                        long_run = long_run_correlations(shocks[refit.window])
                        days = portfolio_variances(exposures, shocks[seen], day_weights, long_run)
                    else:
                        days = portfolio_variances(exposures, returns[seen], day_weights, None)
                    made[method].append(days)
        return {method: np.concatenate(parts) for method, parts in made.items()}
