"""Charts of connectedness: the total through time, net senders, bands of periods, and flows between pairs."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.charts import style
from varlp.charts.lines import along
from varlp.charts.matrices import MOST_ROWS
from varlp.charts.network import edge_curves, ring, ring_figure
from varlp.charts.style import ACCENT, GREY, NEGATIVE, POSITIVE, figure, labels, line, sector_style
from varlp.findings.spillovers import pair_table
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import for_chart

_NET = "Net (percentage points)"
_FLOWS = "%{y}: to %{customdata[0]:.2f}, from %{customdata[1]:.2f}, net %{x:+.2f}<extra></extra>"
_DATES = {"title": "Last date of the window", "hoverformat": "%Y-%m-%d"}
_MOST_CELLS = 60_000  # in the heatmap of every series through time
MOST_FLOWS = 60
_WIDTHS, _OPACITIES = (1.1, 1.9, 2.9, 4.2), (0.55, 0.65, 0.8, 0.95)
_SHORT_SECTORS = {
    "Communication Services": "Comm.",
    "Consumer Discretionary": "Discret.",
    "Consumer Staples": "Staples",
    "Financials": "Finance",
    "Health Care": "Health",
    "Industrials": "Industry",
    "Information Technology": "Tech",
    "Materials": "Material",
    "Real Estate": "Property",
    "Utilities": "Utility",
}


def total_chart(path: RollingConnectedness, date: pd.Timestamp | None = None) -> go.Figure:
    """The total by each window's last date, above what unrelated series would show. ``date`` is marked."""
    dates = along(path.sent.index)
    mode = "lines" if len(dates) > 1 else "markers"
    hover = {"customdata": path.net.count(axis=1), "hovertemplate": "%{y:.2f}% among %{customdata}"}
    traces = [line(dates, path.total, "Total", ACCENT, mode=mode, **hover)]
    if path.chance is not None:
        look = {"mode": mode, "hovertemplate": "%{y:.1f}%"}
        traces.append(line(dates, path.chance, "By chance alone", GREY, "dash", **look))
    y = {"title": "Connectedness (%)", "rangemode": "tozero"}
    chart = figure(traces, _DATES, y, 320, hovermode="x unified")
    return chart if date is None else chart.add_vline(date, line={"color": GREY, "dash": "dot"})


def net_chart(spill: Connectedness, sectors: Mapping[str, str] | None = None) -> go.Figure:
    """What each series sends less what it takes, coloured by its sector if they have several."""
    table = spill.by_stock()
    by_sector = len(set((sectors or {}).values())) > 1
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
    return _row_per_series(bars, {"title": _NET}, table.index, barmode="overlay")


def band_chart(bands: Mapping[str, Connectedness], step: str = "row") -> go.Figure:
    """Each series' net spillover, split by band of periods."""
    nets = pd.DataFrame({name: band.by_stock()["net"] for name, band in bands.items()})
    nets = nets.loc[nets.sum(axis=1).sort_values(ascending=False).index]
    bars = [
        go.Bar(
            x=nets[name],
            y=labels(nets.index),
            orientation="h",
            name=for_chart(f"{name} {step}s"),
            marker_color=style.OTHERS[number % len(style.OTHERS)],
            xhoverformat="+.2f",
        )
        for number, name in enumerate(nets)
    ]
    return _row_per_series(bars, {"title": _NET}, nets.index, barmode="relative")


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
        colorscale=style.DIVERGING,
        zmin=-limit,
        zmax=limit,
        colorbar={"title": "Net", "thickness": 10},
        hoverongaps=False,
        hovertemplate="%{y}, %{x}: %{z:+.2f}<extra></extra>",
    )
    return _row_per_series([cells], _DATES, net.columns)


def _row_per_series(traces: list[Any], x: dict[str, Any], names: pd.Index, **layout: Any) -> go.Figure:
    """A figure with a row for each series, so that their names can be read at any width."""
    y = style.stock_axis(names) | {"tickangle": 0, "autorange": "reversed", "showgrid": False}
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.0, "x": 0}
    return figure(traces, x, y, int(np.clip(160 + 12 * len(names), 260, 880)), legend=legend, **layout)


def flows_chart(spill: Connectedness, sectors: Mapping[str, str]) -> go.Figure:
    """The largest net flows. A series that sends more than it takes has a filled marker."""
    sectors = {name: sectors[name] for name in spill.shares}
    places = ring(sectors)
    flows = pair_table(spill).query("net > 0").head(MOST_FLOWS)
    size = float(np.clip(520 / len(places), 4, 14))
    traces = [*_arrows(flows, places, size), *_nodes(places, sectors, spill.by_stock()["net"], size)]
    chart = ring_figure(traces, places.rename(_SHORT_SECTORS), flows)
    if len(places) <= 20:
        chart.update_layout(height=440)
    return chart.update_layout(showlegend=1 < len(set(sectors.values())) < len(sectors))


def _arrows(flows: pd.DataFrame, places: pd.Series, size: float) -> Iterator[go.Scatter]:
    if flows.empty:
        return
    curves, tips, angles = edge_curves(flows.assign(lag=1), places, size + 4)
    least = flows["net"].min() if len(flows) == MOST_FLOWS else 0.0  # spread the widths over those drawn
    grades = np.digitize(flows["net"], np.linspace(least, flows["net"].max(), len(_WIDTHS) + 1)[1:-1])
    for grade in np.unique(grades):
        chosen = curves[grades == grade]
        points = np.column_stack([chosen, np.full(len(chosen), complex(np.nan, np.nan))]).ravel()
        look = {"line": {"color": ACCENT, "width": _WIDTHS[grade]}, "opacity": _OPACITIES[grade]}
        yield go.Scatter(
            x=points.real, y=points.imag, mode="lines", showlegend=False, hoverinfo="skip", **look
        )
    heads = {"symbol": "arrow", "angle": angles, "size": 9 + 2.5 * grades, "color": ACCENT, "line_width": 0}
    yield go.Scatter(
        x=tips.real,
        y=tips.imag,
        mode="markers",
        marker=heads | {"opacity": np.take(_OPACITIES, grades)},
        hovertext=[
            f"{for_chart(flow.source)} → {for_chart(flow.target)}: {flow.sent:.2f} less {flow.taken:.2f}"
            for flow in flows.itertuples()
        ],
        hoverinfo="text",
        showlegend=False,
    )


def _nodes(
    places: pd.Series, sectors: Mapping[str, str], net: pd.Series, size: float
) -> Iterator[go.Scatter]:
    numbers = {name: number for number, name in enumerate(sectors)}
    for sector, members in groupby(places.index, sectors.__getitem__):
        names = list(members)
        colour, shape = sector_style(sector)
        shapes = [shape if net[name] > 0 else f"{shape}-open" for name in names]
        yield go.Scatter(
            x=places[names].to_numpy().real,
            y=places[names].to_numpy().imag,
            name=for_chart(sector),
            mode="markers",
            marker={"color": colour, "symbol": shapes, "size": size, "line": {"width": 2, "color": colour}},
            hovertext=[f"{for_chart(name)}: net {net[name]:+.2f}" for name in names],
            customdata=[numbers[name] for name in names],
            hoverinfo="text",
        )
