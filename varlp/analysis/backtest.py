"""``backtest``: each method's forecasts all through the history, beside own history and the market."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varlp.analysis.selection import Pool, unusable_over
from varlp.analysis.settings import Settings, checked
from varlp.analysis.spans import plan_for
from varlp.arrays import Floats
from varlp.data.frames import Dated
from varlp.data.notes import Note, day
from varlp.data.series import Kind, as_data
from varlp.errors import VarlpError, check_count
from varlp.forecasting.comparison import diebold_mariano
from varlp.forecasting.walk_forward import Plan, Walk
from varlp.forecasting.walk_tuning import walk_forward
from varlp.model.design import trailing_means
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.notebook import summary as in_notebook
from varlp.parallel import Workers
from varlp.progress import Progress, portions, silent
from varlp.solvers.paths import prepare

MOST_HORIZON = 22
_GRACE = 12  # rows that the start waits for a market that opens late after a holiday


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
        return self._summaries[baseline].copy()

    @cached_property
    def _summaries(self) -> dict[str, pd.DataFrame]:
        return {baseline: self._summary(baseline) for baseline in self.forecasts}

    def _summary(self, baseline: str) -> pd.DataFrame:
        errors, horizon = self.errors, self.plan.horizon
        table = {
            "error": errors.mean(),
            "ratio": _ratios(errors.mean().to_frame().T, baseline).iloc[0],
            "p_value": errors.apply(diebold_mariano, args=(errors[baseline], horizon)),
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

    The stocks are chosen on the first window, and each penalty on the forecasts before it.
    """
    settings, progress, workers = checked(settings), progress or silent, Workers(threads, scheduler)
    check_count("horizon", horizon)
    if horizon > MOST_HORIZON:
        raise VarlpError(f"horizon is {horizon}; give a number of rows from 1 to {MOST_HORIZON}.")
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
    walk = Walk((series[chosen] - centre).to_numpy(), made[chosen].notna().to_numpy(), plan)
    if len(walk.scored) < 2:
        raise VarlpError(
            f"Fewer than 2 of the {kind.words.columns} of the first window last until "
            f"{day(made.index[plan.first_scored + 1])}, where scoring starts; choose a later start date."
        )
    widest = settings.estimator("lp", settings.lag_orders[-1], memory)
    replace(widest, given="market").check_window(plan.window, len(chosen), horizon)
    if scheduler is None:
        prepare(progress)

    forecasts, choices, fallbacks = _walk_all(walk, settings, kind, workers, progress)
    rows = [row for row in walk.scored if not np.isnan(walk.outcomes[row]).all()]
    forecasts = _plain_forecasts(walk, -centre.to_numpy() if kind.changes else None) | forecasts

    def labelled(values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values[rows], made.index[rows], chosen) + centre

    choices.insert(0, "date", made.index[choices.pop("row")])
    progress(1.0, "Done")
    return Backtest(
        settings=settings,
        source=pool.data.source,
        notes=(*unusable.values(), *_on_leavers(series[chosen], made)),
        kind=kind,
        step=pool.step,
        plan=plan,
        actual=labelled(walk.outcomes),
        forecasts={method: labelled(values) for method, values in forecasts.items()},
        choices=choices,
        fallbacks=fallbacks,
    )


def _first_row(frame: pd.DataFrame) -> int:
    """The row by which half of the series have begun, and any others that follow within a holiday."""
    starts = np.sort((~frame.notna().cummax()).sum().to_numpy()[frame.notna().any()])
    if len(starts) < 2:
        return 0
    return int(starts[starts <= starts[max(1, (len(starts) - 1) // 2)] + _GRACE].max())


def _walk_all(
    walk: Walk, settings: Settings, kind: Kind, workers: Workers, progress: Progress
) -> tuple[dict[str, Floats], pd.DataFrame, int]:
    """The forecasts of own history, the market and each method; the methods' choices; and the fallbacks."""
    asked, effort = str(settings.given), sum(settings.lag_orders)
    givens, groups = (
        list(dict.fromkeys(["own", "market", asked])),
        {"market": ["lp"], asked: list(ESTIMATORS)},
    )
    efforts = [1] * len(givens) + [effort * (1 + len(methods)) for methods in groups.values()]
    reports = iter(portions(progress, efforts))

    def estimator(method: str, lags: int, given: str) -> Estimator:
        return replace(settings, given=given).estimator(method, lags, settings.memory or ())

    plain = {given: walk.without_edges(estimator("lp", 1, given), workers, next(reports)) for given in givens}
    walked = {}
    for given, methods in groups.items():
        orders = [{each: estimator(each, lags, given) for each in methods} for lags in settings.lag_orders]
        walked[given] = walk_forward(
            walk, orders, plain[given], kind.levels, settings.rule, workers, next(reports)
        )
    records = walked[asked] | {"market_lp": walked["market"]["lp"]}
    choices = (
        {"method": name, **asdict(each)} for name in records for each in records[name].choices.values()
    )
    return (
        {"own": plain["own"], "market": plain["market"]}
        | {name: records[name].forecasts for name in records},
        pd.DataFrame(choices),
        sum(record.fallbacks for record in set(records.values())),
    )


def _plain_forecasts(walk: Walk, zero: Floats | None) -> dict[str, Floats]:
    """ "No change", which is ``zero`` for series that are changes already, and the window's mean."""
    window, values = walk.plan.window, walk.values
    means = np.vstack([np.full((window, values.shape[1]), np.nan), trailing_means(values, window)])[:-1]
    last = np.roll(values, 1, axis=0) if zero is None else zero
    return {"no_change": np.where(np.isnan(means), np.nan, last), "window_mean": means}


def _on_leavers(series: pd.DataFrame, made: pd.DataFrame) -> list[Note]:
    """Each is dated by its last value that was not filled in."""
    gone = {
        ticker: made[ticker][: series[ticker].isna().idxmax()].last_valid_index()
        for ticker in series.columns[series.isna().any()]
    }
    return [
        Note("dropped", "history", f"{ticker} stops on {day(date)}, and leaves the test there.", ticker, date)
        for ticker, date in gone.items()
    ]
