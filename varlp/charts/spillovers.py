"""Charts of connectedness."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.charts.lines import along
from varlp.charts.matrices import MOST_ROWS
from varlp.charts.style import (
    ACCENT,
    DIVERGING,
    GREY,
    NEGATIVE,
    OTHERS,
    POSITIVE,
    figure,
    labels,
    line,
    sector_style,
    stock_axis,
)
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import for_chart

_NET = "Net (percentage points)"
_FLOWS = "%{y}: to %{customdata[0]:.2f}, from %{customdata[1]:.2f}, net %{x:+.2f}<extra></extra>"
_DATES = {"title": "Last date of the window", "hoverformat": "%Y-%m-%d"}
_MOST_CELLS = 60_000  # in the picture of roles


def total_chart(path: RollingConnectedness, date: pd.Timestamp | None = None) -> go.Figure:
    """The total by each window's last date, above what unrelated series would show. ``date`` is marked."""
    dates, mode = along(path.sent.index), "lines" if len(path.total) > 1 else "markers"
    hover = {"customdata": path.net.count(axis=1), "hovertemplate": "%{y:.2f}% among %{customdata}"}
    traces = [line(dates, path.total, "Total", ACCENT, mode=mode, **hover)]
    if path.chance is not None:
        look = {"mode": mode, "hovertemplate": "%{y:.1f}%"}
        traces.append(line(dates, path.chance, "Unrelated series", GREY, "dash", **look))
    y = {"title": "Total connectedness (%)", "rangemode": "tozero"}
    chart = figure(traces, _DATES, y, 320, hovermode="x unified")
    return chart if date is None else chart.add_vline(date, line={"color": GREY, "dash": "dot"})


def net_chart(spill: Connectedness, sectors: Mapping[str, str] | None = None) -> go.Figure:
    """What each series sends less what it takes, coloured by its sector if they have several."""
    table, by_sector = spill.by_stock(), len(set((sectors or {}).values())) > 1
    roles = {"Sends more": POSITIVE, "Takes more": NEGATIVE}
    groups = table.groupby(sectors if by_sector else np.where(table["net"] >= 0, *roles))
    bars = [
        go.Bar(
            x=rows["net"],
            y=labels(rows.index),
            orientation="h",
            name=for_chart(group),
            marker_color=sector_style(group)[0] if by_sector else roles[group],
            customdata=rows[["to", "from"]],
            hovertemplate=_FLOWS,
        )
        for group, rows in groups
    ]
    return _listed(bars, {"title": _NET}, table.index, barmode="overlay")


def band_chart(bands: Mapping[str, Connectedness], step: str = "row") -> go.Figure:
    """Each series' net, in the parts that the bands of periods carry."""
    nets = pd.DataFrame({name: band.by_stock()["net"] for name, band in bands.items()})
    nets = nets.loc[nets.sum(axis=1).sort_values(ascending=False).index]
    bars = [
        go.Bar(
            x=nets[name],
            y=labels(nets.index),
            orientation="h",
            name=for_chart(f"{name} {step}s"),
            marker_color=OTHERS[number % len(OTHERS)],
            xhoverformat="+.2f",
        )
        for number, name in enumerate(nets)
    ]
    return _listed(bars, {"title": _NET}, nets.index, barmode="relative")


def role_chart(path: RollingConnectedness, stock: Hashable) -> go.Figure:
    """One series' net through time."""
    net, dates = path.net[stock], along(path.sent.index)
    sides = (("Sends more", net.clip(lower=0), POSITIVE), ("Takes more", net.clip(upper=0), NEGATIVE))
    areas = [
        line(dates, side, name, colour, fill="tozeroy", line={"color": colour, "width": 0}, hoverinfo="skip")
        for name, side, colour in sides
    ]
    outline = line(dates, net, for_chart(stock), GREY, line={"color": GREY, "width": 1}, showlegend=False)
    return figure([*areas, outline], _DATES, {"title": _NET, "hoverformat": "+.2f"}, 280)


def roles_chart(path: RollingConnectedness) -> go.Figure:
    """Every series' net through time, with the steadiest senders at the top."""
    net = path.net.set_axis(along(path.sent.index))
    net = net[net.mean().sort_values(ascending=False).index[:MOST_ROWS]]
    net = net.iloc[:: -(1 + net.size // _MOST_CELLS)].iloc[::-1]
    limit = float(np.nanquantile(net.abs(), 0.98)) or 1.0
    cells = go.Heatmap(
        z=net.T.to_numpy("float32"),
        x=net.index,
        y=labels(net.columns),
        colorscale=DIVERGING,
        zmin=-limit,
        zmax=limit,
        colorbar={"title": "Net", "thickness": 10},
        hoverongaps=False,
        hovertemplate="%{y}, %{x}: %{z:+.2f}<extra></extra>",
    )
    return _listed([cells], _DATES, net.columns)


def _listed(traces: list[Any], x: dict[str, Any], names: pd.Index, **layout: Any) -> go.Figure:
    """A figure with a row for each series, so that their names can be read at any width."""
    y = stock_axis(names) | {"tickangle": 0, "autorange": "reversed", "showgrid": False}
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.0, "x": 0}
    return figure(traces, x, y, int(np.clip(160 + 12 * len(names), 260, 880)), legend=legend, **layout)
