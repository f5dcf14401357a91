"""Charts of the replay and the simulations. Published figures are hollow, and labelled as published."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from varlp.charts.style import ACCENT, DASHES, GREY, figure, line
from varlp.findings.replay import FIGURES
from varlp.forecasting.methods import colour_of, name_of
from varlp.studies import published
from varlp.studies.figures import Convergence
from varlp.studies.simulation import Simulation

_marked_line = partial(line, mode="lines+markers")
_published_line = partial(_marked_line, dash="dot", marker_symbol="circle-open")
_DASH_AND_MARKER = {  # by the source of the figures
    "standardized": ("solid", "circle"),
    "paper": ("dash", "square"),
    "published": ("dot", "circle-open"),
}


def _lines_by_method(table: pd.DataFrame) -> list[go.Scatter]:
    return [_marked_line(table.index, table[method], name_of(method), colour_of(method)) for method in table]


def table_14_chart(lines: pd.DataFrame, no_change: float) -> go.Figure:
    """Error by lag order, one panel a method, from the rows of ``with_published``."""
    methods = list(lines["method"].unique())
    lags = [0.6, lines["lags"].max() + 0.4]
    chart = make_subplots(1, len(methods), shared_yaxes=True, subplot_titles=list(map(name_of, methods)))
    for column, method in enumerate(methods, start=1):
        for source, cells in lines[lines["method"] == method].groupby("convention", sort=False):
            dash, shape = _DASH_AND_MARKER[source]
            look = {"dash": dash, "marker_symbol": shape, "legendgroup": source, "showlegend": column == 1}
            name = FIGURES[source].capitalize()
            chart.add_trace(
                _marked_line(cells["lags"], cells["mean"], name, colour_of(method), **look), 1, column
            )
        plain = line(lags, [no_change] * 2, "No change", GREY, legendgroup="plain", showlegend=column == 1)
        chart.add_trace(plain, 1, column)
    chart.update_xaxes(title="Lag order", dtick=1).update_yaxes(rangemode="tozero", hoverformat=".2f")
    chart.update_annotations(font_size=14)
    legend = {"orientation": "h", "y": -0.25}
    return chart.update_layout(
        height=380, margin={"t": 30}, legend=legend, yaxis_title="Mean error (price units)"
    )


def end_date_chart(errors: pd.DataFrame) -> go.Figure:
    """Each method's error relative to that of "no change", by end date."""
    traces = _lines_by_method(errors.div(errors["no_change"], axis=0))
    return figure(traces, {"title": "End date"}, {"title": "Error ÷ that of no change", "hoverformat": ".3f"})


def simulation_chart(simulations: Sequence[Simulation]) -> go.Figure:
    """Mean Frobenius errors with their standard deviations, and the published means."""
    names = [
        f"{run.scenario.dim} series<br>{run.scenario.length} rows<br>lag {run.scenario.lags}"
        for run in simulations
    ]
    traces = []
    for method in simulations[0].means.index:
        means = [run.means.loc[method, "frobenius"] for run in simulations]
        spread = {"array": [run.deviations.loc[method, "frobenius"] for run in simulations], "color": GREY}
        look = {"x": names, "offsetgroup": method, "name": name_of(method)}
        traces.append(go.Bar(y=means, error_y=spread, marker_color=colour_of(method), **look))
        theirs = [
            None if (table := run.published) is None else table["frobenius"].get(method)
            for run in simulations
        ]
        if any(theirs):
            hollow = {"symbol": "diamond-open", "size": 11, "color": "#D1495B", "line": {"width": 2}}
            look |= {"name": "Published", "legendgroup": "published", "showlegend": method == "lp"}
            traces.append(go.Scatter(y=theirs, mode="markers", marker=hollow, legendrank=2000, **look))
    gap = 0.6 if len(simulations) == 1 else 0.25
    y = {"title": "Frobenius error", "hoverformat": ".2f"}
    return figure(traces, {"tickangle": 0}, y, scattermode="group", bargap=gap, scattergap=gap)


def norm_charts(errors: pd.DataFrame) -> list[go.Figure]:
    """Figure 2: a small chart for each pattern, all on one scale."""
    y = {"title": "L1 error", "range": [0, 1.05 * errors[["zero", "lp"]].to_numpy().max()]}
    charts = []
    for pattern, rows in errors.groupby("pattern", sort=False):
        traces = [
            _marked_line(rows["norm"], rows[method], name_of(method), colour_of(method), dash)
            for method, dash in (("zero", "dash"), ("lp", "solid"))
        ]
        charts.append(figure(traces, {"title": "Spectral norm"}, y, 260, title=pattern, showlegend=False))
    return charts


def threads_chart(seconds: pd.DataFrame) -> go.Figure:
    """Figure 3, with the published times of lasso and ridge on the paper's machine."""
    traces = _lines_by_method(seconds)
    for method, time in published.SECONDS.items():
        label = f"{name_of(method)}, published"
        traces.append(_published_line(seconds.index, [time] * len(seconds), label, colour_of(method)))
    y = {"title": "Seconds a replicate (log scale)", "type": "log", "dtick": 1}
    return figure(traces, {"title": "Threads", "tickvals": seconds.index}, y)


def memory_chart(megabytes: pd.DataFrame) -> go.Figure:
    """Table 13: peak memory by lag order."""
    traces = [
        _marked_line(megabytes.index, megabytes["ours"], "Ours", ACCENT),
        _published_line(megabytes.index, megabytes["published"], "Published", ACCENT),
    ]
    return figure(traces, {"title": "Lag order", "dtick": 1}, {"title": "Megabytes", "rangemode": "tozero"})


def rate_chart(result: Convergence) -> go.Figure:
    """The largest error of an entry against the length, beside Theorem 4.1's rate."""
    table = result.table
    scaled = table["rate"] * table["error"].iloc[-1] / table["rate"].iloc[-1]
    traces = [
        _marked_line(table.index, table["error"], "LP-VAR", ACCENT),
        line(table.index, scaled, "√(log d / T), scaled", GREY, "dash"),
    ]
    return figure(
        traces,
        {"title": "Rows", "type": "log", "dtick": 1},
        {"title": "Largest error of an entry", "type": "log", "dtick": "D2", "tickformat": "~g"},
    )


def recovery_chart(result: Convergence) -> go.Figure:
    """Corollary 4.4: how much of the truth's sign pattern the truncated estimate recovers."""
    names = {"found": "True entries found", "exact": "Replicates with every sign right"}
    traces = [
        _marked_line(result.table.index, result.table[column], name, ACCENT, dash)
        for (column, name), dash in zip(names.items(), DASHES, strict=False)
    ]
    return figure(
        traces, {"title": "Rows", "type": "log", "dtick": 1}, {"title": "Share", "tickformat": ".0%"}
    )
