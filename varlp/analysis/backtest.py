"""``backtest``: each method's forecasts all through the history, beside own history and the market."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.analysis.backtest_methods import walk_methods
from varlp.analysis.selection import Pool, on_mixed_units, unusable_over
from varlp.analysis.settings import Settings, checked
from varlp.analysis.spans import plan_for
from varlp.arrays import Floats
from varlp.data.frames import Dated
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.series import Kind, as_data
from varlp.errors import VarlpError, check_choice, check_count
from varlp.forecasting.baselines import no_change, window_mean
from varlp.forecasting.comparison import diebold_mariano
from varlp.forecasting.spans import Plan
from varlp.forecasting.tuning import Tuner
from varlp.forecasting.walk import Walk
from varlp.model.design import trailing_means
from varlp.notebook import summary as in_notebook
from varlp.parallel import Workers
from varlp.progress import Progress, or_silent, portion
from varlp.risk.volatility.variances import walk_log_volatility
from varlp.solvers.paths import prepare

MOST_HORIZON = 22
_LONGEST_HOLIDAY = 12  # rows that the start waits for a market that is closed when the others begin


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """What ``backtest`` found. Each row is dated as the first row that it forecasts."""

    settings: Settings  # with ``given`` and ``memory`` as they were used
    source: str
    notes: tuple[Note, ...]
    kind: Kind
    step: str
    plan: Plan
    actual: pd.DataFrame  # scored dates × stocks; NaN where there was nothing to score
    forecasts: Mapping[str, pd.DataFrame]
    choices: pd.DataFrame  # each refit's date, method, lags and penalty; "no edges" is 0 and infinity
    fallbacks: int

    @property
    def stocks(self) -> list[str]:
        return list(self.actual.columns)

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The mean squared error over stocks, by date and method."""
        return pd.DataFrame({method: self._squares(method).mean(axis=1) for method in self.forecasts})

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each method's mean ``error``, its ``ratio`` to that of own history, and the ``p_value`` of that."""
        return self.against("own")

    def against(self, baseline: str) -> pd.DataFrame:
        """The summary, with another method in the place of own history."""
        check_choice("The baseline", baseline, self.forecasts)
        if baseline not in self._summaries:
            self._summaries[baseline] = self._summary(baseline)
        return self._summaries[baseline].copy()

    @cached_property
    def _summaries(self) -> dict[str, pd.DataFrame]:
        """Those made so far, by baseline."""
        return {}

    def _summary(self, baseline: str) -> pd.DataFrame:
        errors = self.errors
        table = {
            "error": errors.mean(),
            "ratio": _ratios(errors.mean().to_frame().T, baseline).iloc[0],
            "p_value": errors.apply(diebold_mariano, args=(errors[baseline], self.plan.horizon)),
        }
        return pd.DataFrame(table).rename_axis("method")

    def gains(self) -> pd.DataFrame:
        """The error saved so far, as a share of all of own history's. It ends at 1 less the ratio."""
        saved = self.errors.rsub(self.errors["own"], axis=0)
        return saved.cumsum() / (self.errors["own"].sum() or 1.0)

    def by_year(self) -> pd.DataFrame:
        """Each year's ratios to own history."""
        return _ratios(self.errors.groupby(self.errors.index.year.rename("year")).mean(), "own")

    def by_stock(self) -> pd.DataFrame:
        """Each stock's ratios to own history."""
        errors = pd.DataFrame({method: self._squares(method).mean() for method in self.forecasts})
        return _ratios(errors.dropna(), "own").rename_axis("stock")

    def _squares(self, method: str) -> pd.DataFrame:
        return (self.forecasts[method] - self.actual) ** 2

    def _repr_html_(self) -> str:
        note = "A ratio below 1 is better than each series' own history."
        return in_notebook(self, {"Mean squared error": self.summary}, note)

    def __repr__(self) -> str:
        ratios = ", ".join(f"{method} {ratio:.3f}" for method, ratio in self.summary["ratio"].items())
        return (
            f"<Backtest of {len(self.stocks)} {self.kind.words.columns}, {len(self.actual)} rows: {ratios}>"
        )


def _ratios(errors: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Where the baseline made no error at all, there is nothing to compare, and the ratio is 1."""
    return errors.div(errors[baseline].replace(0.0, np.nan), axis=0).fillna(1.0)


def backtest(
    prices: Dated | pd.DataFrame,
    settings: Settings | None = None,
    horizon: int = 1,
    *,
    progress: Progress | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Backtest:
    """Walk forward through the whole history, forecasting the mean of the next ``horizon`` rows at each.

    The stocks are chosen on the first window, and each penalty on the forecasts made before it.

    Parameters
    ----------
    prices : Prices, Table or DataFrame
        Closes, or any dated numbers if ``settings.series`` is ``"as-given"`` or ``"logs"``.
    settings : Settings, optional
        As for ``analyze``, but ``given`` is ``"own"`` unless it is set. ``validation`` is the number of rows
        that choose each penalty; ``test`` and the network's settings play no part.
    horizon : int
        The number of rows whose mean is forecast, from 1 to 22.
    progress, threads, scheduler : optional
        As for ``analyze``.

    Returns
    -------
    Backtest
        Each method's ``forecasts`` and ``errors`` by date, its ``choices``, and a ``summary`` that sets it
        beside each series' own history. Daily volatility has the further method ``risk_model``.

    Examples
    --------
    >>> import varlp
    >>> record = varlp.backtest(varlp.load_sample(), varlp.Settings(series="volatility", top=4, lags=1))
    >>> list(record.summary.columns)
    ['error', 'ratio', 'p_value']
    """
    settings = checked(settings)
    progress = or_silent(progress)
    workers = Workers(threads, scheduler)
    check_count("horizon", horizon, most=MOST_HORIZON)
    pool = Pool.of(as_data(prices, settings.series), settings)
    made = pool.frame.iloc[_first_row(pool.frame) :]
    memory = tuple(settings.memory or pool.kind.memory_at(pool.frequency))
    settings = replace(settings, given=settings.given or "own", memory=memory)
    order = max(settings.lag_orders[-1], *memory)
    plan = plan_for(settings, pool.frequency, len(made), order, horizon, pool.step)

    kind = pool.kind.judged_by(made.iloc[: plan.window])
    series = kind.bridged(pool.frame, pool.data).loc[made.index]
    first = series.iloc[: plan.window]
    unusable = unusable_over(first, first, kind)
    chosen, _ = pool.choose(first, unusable)
    centre = first[chosen].mean()
    values = (series[chosen] - centre).where(series[chosen].notna().cummin()).to_numpy()
    walk = _walk_until_one_is_left(values, plan)
    scored = range(plan.first_scored, walk.rows.stop)
    if len(scored) < 2:
        raise VarlpError(
            f"Fewer than 2 of the {kind.words.columns} of the first window last until "
            f"{day(made.index[plan.first_scored + 1])}, where scoring starts; choose a later start date."
        )
    widest = settings.estimator("lp", settings.lag_orders[-1], memory)
    replace(widest, given="market").check_window(plan.window, len(chosen), horizon)
    if scheduler is None:
        prepare(progress)

    outcomes = _outcomes(values, made[chosen].notna().to_numpy(), horizon)
    with_risk = settings.series == "daily-volatility"
    with workers.connected(progress) as connected:
        tuner = Tuner.at_each_refit(walk, values, outcomes, plan, connected)
        walked = walk_methods(tuner, settings, kind.levels, portion(progress, 0.0, 0.9 if with_risk else 1.0))
    plain = {
        "no_change": no_change(values, scored, -centre.to_numpy() if kind.changes else None),
        "window_mean": window_mean(values, scored, plan.window),
    }
    has_outcome = ~np.isnan(outcomes[scored]).all(axis=1)

    def labelled(rows: Floats) -> pd.DataFrame:
        return pd.DataFrame(rows, made.index[scored], chosen)[has_outcome] + centre

    forecasts = {method: labelled(rows) for method, rows in (plain | walked.forecasts).items()}
    if with_risk and isinstance(pool.data, Prices):
        pooled = walk_log_volatility(pool.data.between(made.index[0]), walk, portion(progress, 0.9, 1.0))
        own = forecasts["own"]  # stands in where a stock has too few ranges for the risk model
        forecasts["risk_model"] = pooled.reindex_like(own).fillna(own).where(own.notna())
    choices = walked.choices
    choices.insert(0, "date", made.index[choices.pop("row")])
    progress(1.0, "Done")
    return Backtest(
        settings=settings,
        source=pool.data.source,
        notes=(
            *unusable.values(),
            *on_mixed_units(pool.data, series[chosen]),
            *_on_leavers(series[chosen], made),
        ),
        kind=kind,
        step=pool.step,
        plan=plan,
        actual=labelled(outcomes[scored]),
        forecasts=forecasts,
        choices=choices,
        fallbacks=walked.fallbacks,
    )


def _first_row(frame: pd.DataFrame) -> int:
    """The row by which half of the series have begun, and any others that follow within a holiday."""
    starts = np.sort((~frame.notna().cummax()).sum().to_numpy()[frame.notna().any()])
    if len(starts) < 2:
        return 0
    return int(starts[starts <= starts[max(1, (len(starts) - 1) // 2)] + _LONGEST_HOLIDAY].max())


def _walk_until_one_is_left(values: Floats, plan: Plan) -> Walk:
    """A series leaves at its first NaN, and the models are refitted without it on the next row."""
    known_gone = np.sort((~np.isnan(values)).sum(axis=0) + 1).tolist()
    stop = min(len(values) - plan.horizon + 1, known_gone[-2])  # a VAR needs two series
    return Walk.over(range(plan.window, stop), plan.window, plan.every, plan.horizon, also_at=known_gone)


def _outcomes(values: Floats, observed: np.ndarray, horizon: int) -> Floats:
    """For each row, the mean over the horizon that starts there, or NaN if there is nothing to score.

    A value that fills a gap is not ``observed``: models learn from it, but are never scored on it.
    """
    gone = np.isnan(values)
    real = observed & ~gone
    totals = trailing_means(np.where(real, values, 0), horizon)
    counts = trailing_means(real.astype(float), horizon)
    return np.where(gone[horizon - 1 :] | (counts == 0), np.nan, totals / counts.clip(min=1e-9))


def _on_leavers(series: pd.DataFrame, made: pd.DataFrame) -> list[Note]:
    """A note for each series that stops, dated by its last value that was not filled in."""
    gone = {
        ticker: made[ticker][: series[ticker].isna().idxmax()].last_valid_index()
        for ticker in series.columns[series.isna().any()]
    }
    return [
        Note("dropped", "history", f"{ticker} stops on {day(date)}, and leaves the test there.", ticker, date)
        for ticker, date in gone.items()
    ]
