"""Line charts of any table of series."""

from collections.abc import Hashable

import pandas as pd
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, FAINT, OTHERS, figure, labels, line
from varlp.text import for_chart

_COLOURS = (ACCENT, *OTHERS)
_MOST_PEERS = 100  # grey lines; more are thinned out, to keep the figure small
_MOST_POINTS = 600  # on each grey line


def lines_chart(frame: pd.DataFrame, unit: str, stock: Hashable | None = None) -> go.Figure:
    """A few series get a colour each. Many are drawn in grey, behind ``stock`` or else their median."""
    frame = frame.set_axis(along(frame.index)).astype(float)
    if stock is None and frame.shape[1] <= len(_COLOURS):
        named, peers = frame, frame[[]]
    elif stock is None:
        named, peers = frame.median(axis=1).to_frame("Median"), frame
    else:
        named, peers = frame[[stock]], frame.drop(columns=[stock])
    peers = peers.iloc[:: 1 + len(peers) // _MOST_POINTS, :: 1 + peers.shape[1] // _MOST_PEERS]
    thin = {"color": FAINT, "width": 1}
    traces = []
    for name in peers:
        traces.append(line(peers.index, peers[name], for_chart(name), FAINT, line=thin, showlegend=False))
    for name, colour in zip(named, _COLOURS, strict=False):
        traces.append(line(named.index, named[name], for_chart(name), colour))
    return figure(traces, {}, {"title": unit}, 400)


def rebased_chart(prices: pd.DataFrame, stock: Hashable | None = None) -> go.Figure:
    """Prices on a log scale, each starting at 100."""
    chart = lines_chart(100 * prices / prices.bfill().iloc[0], "Price (first close = 100)", stock)
    return chart.update_yaxes(type="log")


def along(index: pd.Index) -> pd.Index:
    """The rows' labels, as Plotly can draw them."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return pd.Index(labels(index)) if index.inferred_type in ("string", "mixed") else index
