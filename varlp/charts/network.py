"""The network as a ring of stocks grouped by sector, with arrows from leader to follower.

A stock's place depends only on which stocks there are, so nothing moves when the edges change.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby, product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.leads import Leads
from varlp.charts.style import GREY, NEGATIVE, POSITIVE, figure, labels, line, sector_style
from varlp.networks.granger.network import Network
from varlp.text import for_chart

MOST_EDGES = 600  # more cannot be told apart, so only the strongest are drawn
MOST_LABELS = 105  # that fit around the ring on a phone
_ALONG = np.linspace(0, 1, 16)  # where each curve is sampled
_REACH = 70  # the hover distance in pixels, long enough that pointing at a label picks its marker
_DOTTED = "3px,2px"
_WIDTHS = (1.0, 1.5, 2.2)  # of weak, middling and strong edges


def ring(sectors: Mapping[str, str]) -> pd.Series:
    """Each stock's place as a complex number on the unit circle, clockwise from the top."""
    order = sorted(sectors, key=lambda stock: (sectors[stock], stock))
    borders = np.cumsum([sectors[stock] != sectors[order[at - 1]] for at, stock in enumerate(order)])
    gap = max(0.6, len(order) / 120)
    turns = (np.arange(len(order)) + gap * borders) / (len(order) + gap * borders[-1])
    return pd.Series(1j * np.exp(-2j * np.pi * turns), order)


def network_chart(
    network: Network,
    sectors: Mapping[str, str],
    fdr: float,
    focus: str | None = None,
    names: Mapping[str, str] | None = None,
    leads: Leads | None = None,
) -> go.Figure:
    """Edges within the false discovery rate ``fdr`` are solid, and the rest dotted.

    With the network's ``leads``, solid edges that are not leads are grey. With a ``focus``, only its
    edges are drawn. Each stock's marker carries its position in ``sectors`` as custom data.
    """
    places = ring(sectors)
    edges = network.edges
    q_values = edges.get("q_value", np.nan)  # if not measured against chance, none is known to pass
    edges = edges.assign(q_value=q_values, passes=q_values <= fdr)
    survives = True if leads is None else leads.judged(network)["survives"]
    edges = edges.assign(explained=edges["passes"] & ~np.asarray(survives))
    if focus is not None:
        edges = edges[(edges["source"] == focus) | (edges["target"] == focus)]
    edges = edges.iloc[:MOST_EDGES]
    size = float(np.clip(1000 / len(places), 4, 13))
    traces = [
        *_edge_traces(edges, places, network.strongest, size),
        *_legend(edges),
        *_node_traces(places, sectors, names or {}, focus, size),
    ]
    return ring_figure(traces, places, edges, focus)


def ring_figure(
    traces: list[go.Scatter], places: pd.Series, edges: pd.DataFrame, focus: str | None = None
) -> go.Figure:
    """The traces with a label at each place or, in a crowd, at the ``focus`` and along the first edges."""
    linked = [*([] if focus is None else [focus]), *edges[["source", "target"]].to_numpy().ravel()]
    named = places if len(places) <= MOST_LABELS else _spaced(places, list(dict.fromkeys(linked)))
    hidden = {"visible": False}  # Plotly's own range takes in the labels, so that clicks on them count
    beneath = {"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "bottom", "yref": "container"}
    return figure(
        traces,
        hidden,
        hidden | {"scaleanchor": "x"},
        540 if len(places) <= 20 else 660 if len(places) <= 60 else 720,
        annotations=[_label(stock, place, stock == focus, len(places)) for stock, place in named.items()],
        legend=beneath | {"orientation": "h", "font_size": 11, "itemclick": False, "itemdoubleclick": False},
        margin={"l": 0, "r": 0, "t": 10, "b": 0},
        hovermode="closest",
        hoverdistance=_REACH,
        dragmode=False,
    )


def _edge_traces(
    edges: pd.DataFrame, places: pd.Series, strongest: float, size: float
) -> Iterator[go.Scatter]:
    """One trace of curves for each look that an edge can have, and one of all the arrowheads."""
    if edges.empty:
        return
    curves, tips, angles = edge_curves(edges, places, size)
    weights, passing, explained = (edges[name].to_numpy() for name in ("weight", "passes", "explained"))
    bands = np.minimum(3 * np.sqrt(np.abs(weights) / strongest), 2).astype(int)
    faintest = np.interp(len(edges), (30, 300), (0.65, 0.22))  # the more there are, the paler
    colours = np.select([explained, weights > 0], [GREY, POSITIVE], NEGATIVE)
    opacities = np.select([explained, passing], [0.7 * faintest, 1.0], faintest + 0.13 * bands)
    for passes, band, colour in product((False, True), range(3), (GREY, NEGATIVE, POSITIVE)):
        if (chosen := (passing == passes) & (bands == band) & (colours == colour)).any():
            breaks = np.full(chosen.sum(), complex(np.nan, np.nan))
            points = np.column_stack([curves[chosen], breaks]).ravel().astype("complex64")
            width = _WIDTHS[band] + 1.2 * (passes and colour != GREY)
            style = {"color": colour, "width": width, "dash": "solid" if passes else _DOTTED}
            look = {"line": style, "opacity": opacities[chosen][0], "showlegend": False, "hoverinfo": "skip"}
            yield go.Scatter(x=points.real, y=points.imag, mode="lines", **look)
    arrows = {"symbol": "arrow", "angle": angles, "size": 9 + 2 * bands, "line": {"width": 0}}
    yield go.Scatter(
        x=tips.real,
        y=tips.imag,
        mode="markers",
        marker=arrows | {"color": colours, "opacity": opacities},
        hovertext=[_describe(edge) for edge in edges.itertuples()],
        hoverinfo="text",
        showlegend=False,
    )


def edge_curves(
    edges: pd.DataFrame, places: pd.Series, size: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each edge's points, its arrowhead's tip, and that arrowhead's compass angle.

    A curve bows inward, and to one side by its lag, so that no two edges between a pair coincide.
    """
    start, end = (places[edges[side]].to_numpy() for side in ("source", "target"))
    chord = end - start
    bend = (start + end) / 2 * (0.8 - 0.3 * np.abs(chord)) + 0.04j * chord * np.sqrt(edges["lag"].to_numpy())
    heading = (end - bend) / np.abs(end - bend)
    tip = end - heading * (0.012 + size / 500)
    t = _ALONG[:, None]
    curves = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * (tip - 0.02 * heading)
    return curves.T, tip, 90 - np.degrees(np.angle(heading))


def _describe(edge: Any) -> str:
    evidence = "not tested against chance" if np.isnan(edge.q_value) else f"q-value {edge.q_value:.2f}"
    verb = "leads" if edge.passes and not edge.explained else "→"
    doubt = "<br>not beyond the market" if edge.explained else "<br>could be chance" * (not edge.passes)
    return (
        f"<b>{for_chart(edge.source)} {verb} {for_chart(edge.target)}</b> at lag {edge.lag}"
        f"<br>weight {edge.weight:+.3f}, {evidence}{doubt}"
    )


def _legend(edges: pd.DataFrame) -> Iterator[go.Scatter]:
    """Empty traces that make the legend's entries for edges."""
    yield line([None], [None], "Follows the same way", POSITIVE)
    yield line([None], [None], "Follows the opposite way", NEGATIVE)
    if edges["explained"].any():
        yield line([None], [None], "Grey: not beyond the market", GREY)
    yield line([None], [None], "Dotted: could be chance", GREY, _DOTTED)


def _node_traces(
    places: pd.Series, sectors: Mapping[str, str], names: Mapping[str, str], focus: str | None, size: float
) -> Iterator[go.Scatter]:
    numbers = {stock: number for number, stock in enumerate(sectors)}
    for sector, members in groupby(places.index, sectors.__getitem__):
        stocks = list(members)
        colour, shape = sector_style(sector)
        sizes = [size + 7 * (stock == focus) for stock in stocks]
        yield go.Scatter(
            x=[places[stock].real for stock in stocks],
            y=[places[stock].imag for stock in stocks],
            name=for_chart(sector),
            mode="markers",
            marker={"color": colour, "symbol": shape, "size": sizes, "opacity": 1, "line_width": 0},
            customdata=[numbers[stock] for stock in stocks],
            hovertext=labels(f"{stock} {names.get(stock, '')} · {sector}" for stock in stocks),
            hoverinfo="text",
            unselected_marker_opacity=1,
        )


def _spaced(places: pd.Series, wanted: list[str]) -> pd.Series:
    """The ``wanted`` stocks, first come first served, whose labels would not overlap."""
    kept: dict[str, complex] = {}
    for stock in wanted:
        if all(abs(places[stock] - other) > 2 * np.pi / MOST_LABELS for other in kept.values()):
            kept[stock] = places[stock]
    return pd.Series(kept, dtype=complex)


def _label(stock: str, place: complex, bold: bool, count: int) -> dict[str, Any]:
    """A stock's name, pointing away from the centre and never upside down."""
    name = str(stock) if len(str(stock)) <= 8 else f"{str(stock)[:7]}…"
    size = 12 if count <= 60 else 10 if count <= 80 else 9
    shift = place * (11 + 0.32 * size * len(name))
    return {
        "x": place.real,
        "y": place.imag,
        "xshift": shift.real,
        "yshift": shift.imag,
        "text": f"<b>{for_chart(name)}</b>" if bold else for_chart(name),
        "textangle": -np.degrees(np.angle(place if place.real >= 0 else -place)),
        "showarrow": False,
        "font": {"size": size},
    }
