"""One stock, whether or not an analysis kept it: its place in that analysis's network, and its outlook."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from varlp.analysis.leads import Leads, find_leads
from varlp.analysis.pipeline import Analysis
from varlp.analysis.selection import Pool
from varlp.analysis.settings import Settings
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.series import SERIES, Kind
from varlp.errors import VarlpError
from varlp.forecasting.baselines import baseline_forecasts
from varlp.forecasting.comparison import Comparison
from varlp.forecasting.grids import NO_EDGES
from varlp.forecasting.intervals import STEPS, Outlook, outlook
from varlp.forecasting.rolling import rolling_forecasts
from varlp.forecasting.spans import Spans, Split
from varlp.model.estimators import LPVAR
from varlp.model.fit import Fit
from varlp.progress import Progress, silent

_MOST_ROWS = 1250
_LEAST_ROWS = 50  # beyond three times the longest memory
_MARKET = 30  # other series whose average stands for the market
_REFITS = 10  # over the validation rows, and again over the test rows


@dataclass(frozen=True, eq=False)
class Prospect:
    """One series and, if its history allows, its forecast from own history and the market's average."""

    kind: Kind
    step: str
    past: pd.Series
    obstacle: str = ""  # why there is no forecast
    ahead: Outlook | None = None  # of this series and those that make up the market
    own_path: pd.Series | None = None  # from own history alone
    comparison: Comparison | None = None  # of this series' one-step forecasts on the test rows

    def shown(self, values: Any) -> Any:
        """Values of the series as people quote them: a volatility in percent a year, and no logs."""
        if self.kind.volatility:
            return 100 * np.exp(values)
        return np.exp(values) if self.kind.label == SERIES["logs"].label else values


def network_with(
    analysis: Analysis, data: Dated, stock: str, progress: Progress = silent
) -> tuple[Fit, Leads]:
    """The LP's fit and the leads. A stock that was not kept is added, at the lag order and penalty chosen."""
    panel = analysis.panel
    if stock in panel.sectors:
        return analysis.fits["lp"], analysis.leads
    column = panel.kind.bridged(panel.kind.of(data)[[stock]], data)[stock].reindex(panel.frame.index)
    window = column.iloc[-panel.spans.window :]
    if window.isna().any() or window.nunique() < 2:
        fault = f"lacks {window.isna().sum():,} of them" if window.isna().any() else "never moves in them"
        raise VarlpError(
            f"The network is fitted to the {len(window):,} {panel.step}s from {day(window.index[0])}, and "
            f"{stock} {fault}; choose another window or other dates."
        )
    history = pd.concat([panel.frame, column - column.mean()], axis=1).sort_index(axis=1)
    tuned = analysis.tunings["lp"].estimator
    leads = find_leads(tuned, replace(panel, frame=history), analysis.settings, progress=progress)
    return tuned.fit(leads.fit.frame), leads


def series_to_forecast(data: Dated, stock: str, chosen: str) -> str:
    """Daily volatility where the stock has highs and lows, else weekly. A table's series is as ``chosen``."""
    if not isinstance(data, Prices):
        return chosen
    if data.frequency != "daily":
        raise VarlpError(f"Volatility needs daily prices, but these are {data.frequency}.")
    if data.high is None or data.low is None:
        return "volatility"
    traded = data.frame[stock].dropna().index[-250:]
    return "daily-volatility" if (data.high[stock] > data.low[stock])[traded].mean() > 0.8 else "volatility"


def prospect(data: Dated, stock: str, series: str, level: float, progress: Progress = silent) -> Prospect:
    """The forecast after the stock's last row. It has no edges, which add little to the market."""
    pool = Pool.of(data, Settings(series=series))
    kind, made = pool.kind, pool.frame
    if (past := made[stock].dropna()).empty:
        raise VarlpError(f"{stock} has too short a history for {kind.label.lower()}; load a longer one.")
    kind = kind.judged_by(made)
    memory = kind.memory_at(pool.frequency)
    frame = kind.bridged(made, data).loc[: past.index[-1]].iloc[-_MOST_ROWS:]
    frame = frame[frame[stock].notna()[::-1].cummin()[::-1]]  # since its last long gap
    if len(frame) < (least := _LEAST_ROWS + 3 * max(memory)):
        return Prospect(
            kind, pool.step, past, f"A forecast needs {least} rows in a run, and {stock} has {len(frame)}."
        )
    usable = frame.columns[frame.notna().all() & (frame.nunique() > 1)]
    if stock not in usable or len(usable) < 2:
        return Prospect(
            kind, pool.step, past, f"A forecast needs {stock} and another series to move over the same dates."
        )
    others = usable.drop(stock).sort_values()
    market = others[np.unique(np.linspace(0, len(others) - 1, _MARKET).round().astype(int))]
    split = _split(frame[[stock, *market]], kind)

    model = LPVAR(1, 1.0, given="market", memory=memory)  # a penalty of 1 leaves no edges
    alone = replace(model, given="own")
    ahead = outlook(split, model, STEPS, level, progress)
    own_path = alone.fit(split.uncentred.iloc[-split.spans.window :]).forecast(STEPS)[stock]
    return Prospect(kind, pool.step, past, "", ahead, own_path, _test(split, {"market": model, "own": alone}))


def _split(frame: pd.DataFrame, kind: Kind) -> Split:
    fifth = len(frame) // 5
    centre = frame.iloc[:-fifth].mean()
    spans = Spans(len(frame) - 2 * fifth, fifth, fifth, every=-(-fifth // _REFITS))
    return Split(frame - centre, centre, spans, kind.changes)


def _test(split: Split, models: dict[str, LPVAR]) -> Comparison:
    """The first series' forecasts of the test rows, by these models and the plain baselines."""
    requests = {name: (model, NO_EDGES) for name, model in models.items()}
    modelled, _ = rolling_forecasts(requests, split.walk(split.test_rows), split.values)
    forecasts = baseline_forecasts(split, (1,)) | modelled
    actual = split.frame.iloc[split.test_rows, :1]
    labelled = {
        name: pd.DataFrame(rows[:, :1], actual.index, actual.columns) for name, rows in forecasts.items()
    }
    return Comparison(actual, labelled)
