"""Charts of impulse responses and connectedness."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, DASHES, FAINT, GREY, figure, labels, line, sector_style, stock_axis
from varlp.text import for_chart

_NAMED = 5
_MOST_PEERS = 100


def response_chart(responses: pd.DataFrame, stock: str, sectors: Mapping[str, str], step: str) -> go.Figure:
    """The shocked stock, the five that move most with it, and the rest in grey."""
    others = responses.drop(columns=stock).abs().sum().sort_values(ascending=False).index
    steps, grey = list(responses.index), others[_NAMED : _NAMED + _MOST_PEERS]
    rest = [value for other in grey for value in (*responses[other], None)]
    traces = [
        line(
            [*steps, None] * len(grey),
            rest,
            "Other stocks",
            FAINT,
            line={"color": FAINT, "width": 1},
            hoverinfo="skip",
        )
    ]
    for other, dash in zip(others[:_NAMED], DASHES, strict=False):
        traces.append(line(steps, responses[other], for_chart(other), sector_style(sectors[other])[0], dash))
    traces.append(
        line(steps, responses[stock], f"{for_chart(stock)} (shocked)", ACCENT, mode="lines+markers")
    )
    y = {"title": "Move ÷ the stock’s typical shock", "hoverformat": ".2f"}
    return figure(traces, {"title": f"{step.capitalize()}s after the shock"}, y, 380)


def net_chart(table: pd.DataFrame, sectors: Mapping[str, str]) -> go.Figure:
    """Net connectedness of each row of ``table``, coloured by its sector."""
    bars = [
        go.Bar(
            x=labels(rows.index),
            y=rows["net"],
            name=for_chart(sector),
            marker_color=sector_style(sector)[0],
            customdata=rows[["to", "from"]],
            hovertemplate=(
                "%{x}: to %{customdata[0]:.1f}, from %{customdata[1]:.1f}, net %{y:+.1f}<extra></extra>"
            ),
        )
        for sector, rows in table.groupby(sectors)
    ]
    x = stock_axis(table.index)
    return figure(bars, x, {"title": "Net (percentage points)"}, 400, barmode="overlay")


def history_chart(history: pd.DataFrame, date: pd.Timestamp) -> go.Figure:
    """Total connectedness by the window's last date, with ``date`` marked."""
    hover = "%{x|%Y-%m-%d}: %{y:.1f}% among %{customdata} stocks<extra></extra>"
    total = line(
        history.index, history["total"], "Total", ACCENT, customdata=history["stocks"], hovertemplate=hover
    )
    chart = figure([total], {"title": "Last date of the window"}, {"title": "Total connectedness (%)"}, 300)
    return chart.add_vline(date, line={"color": GREY, "dash": "dash"})
