"""The colours and the frame that all charts share. The palettes follow Okabe and Ito, and Paul Tol."""

import zlib
from collections.abc import Collection, Iterable
from typing import Any

import plotly.graph_objects as go

from varlp.analysis.selection import NO_SECTOR
from varlp.text import for_chart

ACCENT = "#2B83C6"
POSITIVE = ACCENT
NEGATIVE = "#E0660F"
GREY = "#8A8F98"
INK = "#000037"  # nearly black, and Streamlit swaps this very value for the text colour of its theme
FAINT = "rgba(138, 143, 152, 0.3)"
DIVERGING = [(0.0, NEGATIVE), (0.5, "rgba(138, 143, 152, 0.07)"), (1.0, POSITIVE)]
SEQUENTIAL = [(0.0, "#E4EBF2"), (1.0, ACCENT)]  # opaque, so that Plotly can pick a legible text colour
OTHERS = ("#E69F00", "#009E73", "#CC79A7", "#D55E00", "#8C7AE6")  # for lines with no colour of their own
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


# Eleven colours cannot all be told apart by everyone, so neighbouring sectors also differ in shape.
_SECTORS = {
    "Communication Services": ("#AA4499", "diamond"),
    "Consumer Discretionary": ("#E6A532", "circle"),
    "Consumer Staples": ("#44AA99", "square"),
    "Energy": ("#CC3311", "diamond"),
    "Financials": ("#6F63D2", "circle"),
    "Health Care": ("#EE8FA3", "square"),
    "Industrials": ("#999933", "diamond"),
    "Information Technology": ("#56B4E9", "circle"),
    "Materials": ("#A9713C", "square"),
    "Real Estate": ("#BBCC33", "circle"),
    "Utilities": ("#228833", "diamond"),
}


def sector_style(sector: str) -> tuple[str, str]:
    """A sector's colour and marker shape, the same on every page."""
    if sector == NO_SECTOR:
        return GREY, "hexagon"
    return _SECTORS.get(sector) or list(_SECTORS.values())[zlib.crc32(sector.encode()) % len(_SECTORS)]


def labels(texts: Iterable[object]) -> list[str]:
    """The texts, escaped so that Plotly draws them as they are."""
    return [for_chart(text) for text in texts]


def stock_axis(stocks: Collection[str]) -> dict[str, Any]:
    """A category axis of stocks in this order. With up to 60 stocks, every one is labelled."""
    axis: dict[str, Any] = {"type": "category", "categoryarray": labels(stocks), "tickfont": {"size": 12}}
    if len(stocks) > 25:  # upright, because a slanted name seems to belong to the next bar
        axis |= {"tickfont": {"size": 9}, "tickangle": 90}
    return axis | ({"dtick": 1} if len(stocks) <= 60 else {})


def figure(
    traces: Iterable[Any], x: dict[str, Any], y: dict[str, Any], height: int = 340, **layout: Any
) -> go.Figure:
    """A figure with these axes, and its legend above it."""
    frame = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "xaxis": {"automargin": True, **x},
        "yaxis": {"automargin": True, **y},
    }
    return go.Figure(list(traces), frame | layout)


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **more: Any) -> go.Scatter:
    options = {"mode": "lines", "line": {"color": colour, "dash": dash, "width": 2}} | more
    return go.Scatter(x=x, y=y, name=name, **options)
