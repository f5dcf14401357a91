"""Charts of a walk-forward test. Each shows the error saved, so that higher is better."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.backtest import Backtest
from varlp.charts.forecasts import method_line, method_markers
from varlp.charts.style import GREY, figure, labels, stock_axis
from varlp.forecasting.methods import colour_of, name_of

_UNDRAWN = ("no_change", "window_mean", "own")  # own history is the zero line, and the others may dwarf all
_SAVED = {"tickformat": ".2~%", "hoverformat": "+.2~%", "zeroline": False}


def gain_chart(record: Backtest) -> go.Figure:
    """The gain over own history, accumulating through time. A plain guess is drawn if it beats that."""
    gains = record.gains().astype("float32")
    plain = gains[list(_UNDRAWN)].iloc[-1].idxmax()
    traces = [
        method_line(gains[name], name, dashed=name in _UNDRAWN)
        for name in gains
        if name not in _UNDRAWN or name == plain != "own"
    ]
    return _saved(traces, {"hoverformat": "%Y-%m-%d"}, "Squared error saved so far")


def year_chart(record: Backtest) -> go.Figure:
    saved = _drawn(record.by_year())
    bars = [
        go.Bar(x=labels(saved.index), y=saved[name], name=name_of(name), marker_color=colour_of(name))
        for name in saved
    ]
    return _saved(bars, {"type": "category"}, "Squared error saved")


def stock_chart(record: Backtest) -> go.Figure:
    """Each stock's gain from the LP's edges and from the market, the LP's best first."""
    saved = _drawn(record.by_stock())[["lp", "market"]].sort_values("lp", ascending=False)
    return _saved(method_markers(saved), stock_axis(saved.index), "Squared error saved")


def _drawn(ratios: pd.DataFrame) -> pd.DataFrame:
    return 1 - ratios.drop(columns=list(_UNDRAWN))


def _saved(traces: list[go.Scatter], x: dict[str, Any], title: str) -> go.Figure:
    y = _SAVED | {"title": f"{title}<br>(share of own history’s)"}
    chart = figure(traces, x, y, 380, hovermode="x unified")
    return chart.add_hline(0, line={"color": GREY, "width": 1})
