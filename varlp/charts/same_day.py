"""The map of same-day links: straight grey lines, where leads are curved and coloured arrows on a ring.

Each label is the text of an invisible bar. Plotly shrinks such text to fit and reports clicks on it, so
labels keep clear of each other at any width, grow as the reader zooms in, and select their stock.
"""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.selection import NO_SECTOR
from varlp.charts.style import ACCENT, GREY, INK, NEGATIVE, figure, labels, sector_style
from varlp.findings.same_day import strays
from varlp.networks.same_day import layout
from varlp.networks.same_day.links import SameDayNetwork, find_links
from varlp.text import for_chart

ROOMY = 130  # stocks whose labels can be read with no zooming
_ROW = 24.0  # the pixels that a marker and its label take, from top to bottom
_FILLED = 0.27  # the share of the map that they may cover
_LONGEST = 14
_WIDTHS = (1.2, 2.4, 4.0)


def map_boxes(links: SameDayNetwork, *others: SameDayNetwork) -> pd.DataFrame:
    """Each stock's ``x`` and ``y``, and the ``width`` of its ``label``, in pixels at its full size.

    With ``others``, one layout suits them all: it is that of all their rows together.
    """
    if others:
        links = find_links(pd.concat([each.scores for each in (links, *others)], ignore_index=True))
    boxes = layout.places(links)
    names = [_shortened(name) for name in map(str, boxes.index)]
    widths = np.array([8.0 * len(name) + 10 for name in names])
    room = np.array([480.0, _height(min(len(names), ROOMY))])
    room *= max(1.0, np.sqrt(widths.sum() * _ROW / _FILLED / room.prod()))
    boxes[["x", "y"]] = layout.set_apart(boxes.to_numpy() * room, widths, _ROW, tuple(room))
    return boxes.assign(label=names, width=widths)


def map_chart(
    links: SameDayNetwork,
    focus: str | None = None,
    boxes: pd.DataFrame | None = None,
    held: Collection[str] = (),
    mark_strays: bool = True,
) -> go.Figure:
    """The links that pass, among stocks coloured by sector. A ``focus`` stock's links stand out.

    So do the ``held`` stocks, and the links among them.
    Each marker and label carries its stock's position in ``links.nodes`` as custom data.
    """
    boxes = (map_boxes(links) if boxes is None else boxes).loc[list(links.nodes)]
    boxes = boxes.assign(
        number=range(len(boxes)),
        sector=[links.sectors.get(stock, NO_SECTOR) for stock in boxes.index],
        about=_descriptions(links),
        picked=boxes.index.isin([focus, *held]),
    )
    boxes["faded"] = ~boxes["picked"] & boxes.index.isin(list(held)).any()
    ends = links.edges[["source", "target"]]
    stressed = (ends.eq(focus).any(axis=1) | ends.isin(list(held)).all(axis=1)).to_numpy()
    crowded = len(boxes) > ROOMY
    size = 6 if crowded else 10
    traces = [
        *_link_traces(links.edges, boxes, stressed, 0.6 if crowded else 1.0),
        _label_trace(boxes),
        *_stock_traces(boxes, size),
        *_rings(boxes.loc[strays(links)["stock"] if mark_strays else []], size),
    ]
    across, up = _view(boxes, focus if crowded else None)
    return figure(
        traces,
        {"visible": False, "range": across},
        {"visible": False, "range": up},
        _height(len(boxes)) + 160,
        legend={
            "orientation": "h",
            "yref": "container",
            "y": 0,
            "yanchor": "bottom",
            "x": 0.5,
            "xanchor": "center",
            "font_size": 11,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        margin={"l": 0, "r": 0, "t": 24, "b": 0},
        barmode="overlay",
        hovermode="closest",
        hoverdistance=4,
        dragmode="zoom" if crowded else False,
    )


def _shortened(name: str) -> str:
    """Cut from the middle, since long names often differ only at the end."""
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST - 6]}…{name[-5:]}"


def _height(stocks: int) -> int:
    return int(np.interp(stocks, (4, 20, 90, ROOMY, 400), (160, 340, 600, 660, 740)))


def _view(boxes: pd.DataFrame, centre: str | None) -> tuple[list[float], list[float]]:
    """The ranges of the axes: the whole map, or as much about one stock as can be read."""
    if centre is not None:
        x, y = boxes.loc[centre, ["x", "y"]]
        return [x - 260, x + 260], [y - 330, y + 330]
    half = boxes["width"] / 2
    return (
        [(boxes["x"] - half).min(), (boxes["x"] + half).max()],
        [boxes["y"].min() - _ROW / 2, boxes["y"].max() + _ROW],
    )


def _descriptions(links: SameDayNetwork) -> list[str]:
    def describe(stock: str) -> str:
        about = " · ".join(filter(None, (links.names.get(stock), links.sectors.get(stock))))
        partners = [f"{other} {link.weight:+.2f}" for other, link in links.partners[stock].items()]
        first = ", ".join(partners[:4]) + " …" * (len(partners) > 4)
        linked = f"Linked to {first}" if partners else "No link passes"
        return f"<b>{for_chart(stock)}</b> {for_chart(about)}<br>{for_chart(linked)}"

    return list(map(describe, links.nodes))


def _link_traces(
    edges: pd.DataFrame, boxes: pd.DataFrame, stressed: np.ndarray, scale: float
) -> Iterator[go.Scatter]:
    """One trace for each combination of emphasis, sign and width, and the legend's entries."""
    starts, ends = (boxes.loc[edges[side], ["x", "y"]].to_numpy() for side in ("source", "target"))
    rising = edges["weight"].to_numpy() > 0
    bands = np.digitize(edges["weight"].abs(), (0.2, 0.35))
    dimming = 0.6 if boxes["picked"].any() else 1.0
    for stress, up, band in product((False, True), (False, True), range(3)):
        if (chosen := (stressed == stress) & (rising == up) & (bands == band)).any():
            points = np.stack([starts[chosen], ends[chosen], np.nan * ends[chosen]], axis=1).reshape(-1, 2)
            colour = (ACCENT if stress else GREY) if up else NEGATIVE
            yield go.Scatter(
                x=points[:, 0],
                y=points[:, 1],
                mode="lines",
                line={"color": colour, "width": scale * _WIDTHS[band] + stress},
                opacity=0.9 if stress else (0.5 if up else 0.3) * dimming,
                showlegend=False,
                hoverinfo="skip",
                zorder=-1,  # or they would cross over the labels
            )
    for name, colour, drawn in (("Moves with", GREY, rising), ("Moves against", NEGATIVE, ~rising)):
        if drawn.any():
            yield go.Scatter(x=[None], y=[None], name=name, mode="lines", line_color=colour, opacity=0.6)


def _label_trace(boxes: pd.DataFrame) -> go.Bar:
    texts = zip(boxes["picked"], labels(boxes["label"]), strict=True)
    return go.Bar(
        x=boxes["x"].tolist(),
        base=boxes["y"].tolist(),
        y=[_ROW] * len(boxes),
        width=boxes["width"].tolist(),
        text=[f"<b>{text}</b>" if picked else text for picked, text in texts],
        textposition="inside",
        insidetextanchor="start",
        textangle=0,
        textfont={
            "size": 11 if len(boxes) > 40 else 13,
            "color": np.where(boxes["faded"], GREY, INK).tolist(),
        },
        marker={"color": "rgba(0, 0, 0, 0)", "line_width": 0},
        customdata=boxes["number"].tolist(),
        hovertext=boxes["about"].tolist(),
        hoverinfo="text",
        showlegend=False,
    )


def _stock_traces(boxes: pd.DataFrame, size: int) -> Iterator[go.Scatter]:
    for sector, members in boxes.groupby("sector"):
        colour, shape = sector_style(str(sector))
        look = {"size": size + 6 * members["picked"], "opacity": 1 - 0.65 * members["faded"], "line_width": 0}
        yield go.Scatter(
            x=members["x"].tolist(),
            y=members["y"].tolist(),
            name=for_chart(sector),
            showlegend=bool((boxes["sector"] != NO_SECTOR).any()),
            mode="markers",
            marker={"color": colour, "symbol": shape, **look},
            customdata=members["number"].tolist(),
            hovertext=members["about"].tolist(),
            hoverinfo="text",
            unselected_marker_opacity=1,
        )


def _rings(boxes: pd.DataFrame, size: int) -> Iterator[go.Scatter]:
    if len(boxes):
        yield go.Scatter(
            x=boxes["x"],
            y=boxes["y"],
            name="Trades with another sector",
            mode="markers",
            marker={"symbol": "circle-open", "size": size + 7, "color": GREY, "line_width": 1.5},
            hoverinfo="skip",
        )
