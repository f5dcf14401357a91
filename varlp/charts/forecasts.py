"""Charts of validation errors, test errors and forecasts."""

import math
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Forecast
from varlp.charts.style import DASHES, GREY, figure, labels, line, stock_axis
from varlp.findings.words import four_digits, signed_share
from varlp.forecasting.comparison import Comparison
from varlp.forecasting.methods import colour_of, name_of
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.text import for_chart


def method_line(values: pd.Series, method: str, dashed: bool) -> go.Scatter:
    return line(values.index, values, name_of(method), colour_of(method), "dash" if dashed else "solid")


def method_markers(table: pd.DataFrame) -> list[go.Scatter]:
    """A trace of markers for each method, from a table of stocks × methods."""
    return [
        go.Scatter(
            x=labels(table.index),
            y=table[method],
            name=name_of(method),
            mode="markers",
            marker={"color": colour_of(method), "symbol": shape, "size": 7},
        )
        for method, shape in zip(table, cycle(("circle", "diamond", "square")))
    ]


def mean_error_chart(comparison: Comparison) -> go.Figure:
    """Each method's test error against the best baseline's, with the range that chance leaves open."""
    best = comparison.best_baseline
    scores, margins = comparison.against(best).fillna(0.0), comparison.margins(best).fillna(0.0)
    errors = scores["error"]
    methods = [name for name in scores.index if name not in comparison.baselines]
    points = [
        go.Scatter(
            x=[scores.loc[name, "excess"]],
            y=[f"{name_of(name)}<br>{four_digits(errors[name])}"],
            error_x={"array": [margins[name]], "color": colour_of(name), "thickness": 2, "width": 6},
            mode="markers+text",
            marker={"color": colour_of(name), "size": 13},
            text=f"{signed_share(scores.loc[name, 'excess'])}, {scores.loc[name, 'verdict']}",
            textposition="top center",
            cliponaxis=False,
            hoverinfo="y+text",
        )
        for name in methods
    ]
    low = min(0.0, (scores["excess"] - margins)[methods].min())
    high = max(0.0, (scores["excess"] + margins)[methods].max())
    room = 0.18 * (high - low) or 0.01
    x = {"title": "Test error above the best baseline’s", "tickformat": ".2~%", "zeroline": False}
    y = {"range": [len(methods) - 0.5, -0.7], "showgrid": False}
    chart = figure(points, x | {"range": [low - room, high + room]}, y, 280, showlegend=False)
    label = {"text": f"{name_of(best)}: {four_digits(errors[best])}", "yanchor": "bottom"}
    label["xanchor"] = "left" if high > -low else "right"
    return chart.add_vline(
        0, line={"color": GREY, "dash": "dash"}, annotation=label, annotation_position="top"
    )


def daily_error_chart(comparison: Comparison, baseline: str, panel: Panel) -> go.Figure:
    """The error on each test row, of the three methods and one baseline."""
    smooth = panel.spans.every
    errors = comparison.errors.rolling(smooth).mean().iloc[smooth - 1 :]  # or a long test would be all spikes
    traces = [method_line(errors[name], name, name == baseline) for name in (baseline, *reversed(ESTIMATORS))]
    title = f"Test error ({panel.unit})"
    y = {"title": title, "rangemode": "tozero", "hoverformat": ".4g"}
    x = {"title": f"Mean of the last {smooth} {panel.step}s"} if smooth > 1 else {}
    return figure(traces, x, y, hovermode="x unified")


def stock_error_chart(comparison: Comparison, baseline: str) -> go.Figure:
    """Each stock's error relative to the baseline's, the LP's best first."""
    ratios = comparison.by_stock(baseline).sort_values("lp")
    traces = method_markers(ratios[list(ESTIMATORS)])[::-1]
    y = {"title": "Error ÷ the baseline’s error", "hoverformat": ".3f"}
    chart = figure(traces, stock_axis(ratios.index), y, hovermode="x unified")
    return chart.add_hline(1, line={"color": GREY, "dash": "dash"})


def penalty_chart(
    errors: pd.DataFrame, method: str, chosen: Estimator, no_change: float, unit: str
) -> go.Figure:
    """Mean error by penalty, one line a lag order, zoomed to the valley."""
    colour = colour_of(method)
    least = errors.min().min()
    traces = [
        line(errors.index, errors[lags], f"Lag {lags}", colour, dash, opacity=1 if at < len(DASHES) else 0.5)
        for at, (lags, dash) in enumerate(zip(errors.columns, cycle(DASHES)))
    ]
    traces.append(line(errors.index[[0, -1]], [no_change] * 2, "No change", GREY, "dash"))
    spot = {"color": colour, "size": 13, "symbol": "star"}
    at_choice = [errors.loc[chosen.penalty, chosen.lags]]
    traces.append(go.Scatter(x=[chosen.penalty], y=at_choice, name="Chosen", mode="markers", marker=spot))
    low, high = min(least, no_change), max(min(errors.max().max(), 1.8 * least), no_change, *at_choice)
    x = {"title": "Penalty (larger is simpler)", "type": "log", "dtick": 1, "exponentformat": "power"}
    if math.log10(errors.index[0] / errors.index[-1]) < 3:
        x = {"title": x["title"], "type": "log", "dtick": "D2", "tickformat": "~g"}
    y = {"title": f"Mean error ({unit})", "range": [low - 0.06 * (high - low), high + 0.04 * (high - low)]}
    return figure(traces, x, y)


def outlook_chart(outlook: Forecast, stock: str) -> go.Figure:
    """One stock's recent rows, then its forecast path and interval beside "no change"."""
    kind, method = outlook.kind, outlook.method
    past = kind.shown(outlook.past[stock])
    colour = colour_of(method)
    steps = np.append(0, outlook.forecast.index)
    forecast, lower, upper = (
        np.append(past.iloc[-1], kind.shown(part[stock]))
        for part in (outlook.forecast, outlook.lower, outlook.upper)
    )
    band = go.Scatter(
        x=np.append(steps, steps[::-1]),
        y=np.append(upper, lower[::-1]),
        name=f"{outlook.level:.0%} interval",
        mode="none",
        fill="toself",
        fillcolor=colour,
        opacity=0.2,
    )
    dates = past.index.strftime("%Y-%m-%d")
    traces = [
        line(np.arange(1 - len(past), 1), past, for_chart(stock), GREY, hovertext=dates),
        band,
        line(steps, np.full(len(steps), kind.shown(outlook.no_change[stock])), "No change", GREY, "dash"),
        line(steps, forecast, name_of(method), colour, mode="lines+markers"),
    ]
    return figure(
        traces,
        {"title": f"{outlook.step.capitalize()}s after {dates[-1]}"},
        {"title": f"{for_chart(stock)}: {kind.shown_unit}", "hoverformat": ".4~g"},
    )
