"""Net pairwise flows, as arrows round a ring."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.charts.network import edge_curves, ring, ring_figure
from varlp.charts.style import ACCENT, sector_style
from varlp.findings.spillovers import pair_table
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.text import for_chart

MOST_FLOWS = 60
_WIDTHS, _OPACITIES = (1.1, 1.9, 2.9, 4.2), (0.55, 0.65, 0.8, 0.95)
_SHORT = {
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


def flows_chart(spill: Connectedness, sectors: Mapping[str, str]) -> go.Figure:
    """The largest net flows. A series that sends more than it takes has a filled marker."""
    places, net = ring(sectors), spill.by_stock()["net"]
    flows = pair_table(spill).query("net > 0").head(MOST_FLOWS)
    size = float(np.clip(520 / len(places), 4, 14))
    traces = [*_arrows(flows, places, size), *_nodes(places, sectors, net, size)]
    chart = ring_figure(traces, places.rename(_SHORT), flows)
    if len(places) <= 20:
        chart.update_layout(height=440)
    return chart.update_layout(showlegend=1 < len(set(sectors.values())) < len(sectors))


def _arrows(flows: pd.DataFrame, places: pd.Series, size: float) -> Iterator[go.Scatter]:
    if flows.empty:
        return
    curves, tips, angles = edge_curves(flows.assign(lag=1), places, size + 4)
    least = flows["net"].min() if len(flows) == MOST_FLOWS else 0.0  # the largest of many are all alike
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
        names, (colour, shape) = list(members), sector_style(sector)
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
