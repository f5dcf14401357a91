"""Charts of the stocks and their series."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.panel import Panel
from varlp.charts.style import ACCENT, FAINT, GREY, figure, labels, line, stock_axis
from varlp.text import for_chart

_MOST_PEERS = 50
_MOST_POINTS = 260  # in each peer's line


def variation_chart(panel: Panel) -> go.Figure:
    """Stocks ranked by standard deviation, the chosen ones in colour."""
    ranked = panel.variation
    chosen = ranked.index.isin(panel.frame.columns)
    bars = [
        go.Bar(x=labels(ranked.index[mask]), y=ranked[mask], name=name, marker_color=colour)
        for mask, name, colour in ((chosen, "Kept", ACCENT), (~chosen, "Left out", FAINT))
    ]
    y = {"title": f"Standard deviation ({'log return' if panel.kind.volatility else panel.unit})"}
    chart = figure(bars, stock_axis(ranked.index), y, barmode="overlay")
    if not chosen.all() and chosen[0]:
        chart.add_vline(chosen.argmin() - 0.5, line={"color": GREY, "dash": "dash"}, annotation_text="Cut")
    return chart


def _peer_lines(frame: pd.DataFrame) -> go.Scatter:
    """Many series as one grey trace with gaps between them, subsampled to what a screen can show."""
    frame = frame.iloc[:: -(-len(frame) // _MOST_POINTS), :: -(-frame.shape[1] // _MOST_PEERS)]
    x = frame.index.to_numpy().astype("datetime64[ms]").astype(float)
    y = np.vstack([frame.to_numpy(), np.full(frame.shape[1], np.nan)]).T.ravel().astype("float32")
    style = {"color": FAINT, "width": 1}
    x = np.tile(np.append(x, x[-1]), frame.shape[1])
    return line(x, y, "The others kept", FAINT, line=style, hoverinfo="skip")


def series_chart(panel: Panel, stock: str) -> go.Figure:
    """One centred series against its peers, with the validation and test rows shaded."""
    frame = panel.frame
    dates = frame.index
    traces = [_peer_lines(frame.drop(columns=stock)), line(dates, frame[stock], for_chart(stock), ACCENT)]
    chart = figure(traces, {"type": "date"}, {"title": f"Centred series ({panel.unit})"}, 380)
    spans = {"Validation": panel.validation_rows, "Test": panel.test_rows}
    for (name, rows), opacity in zip(spans.items(), (0.15, 0.3), strict=True):
        shade = {"fillcolor": GREY, "opacity": opacity, "line_width": 0, "layer": "below"}
        chart.add_vrect(dates[rows.start - 1], dates[rows[-1]], name=name, showlegend=True, **shade)
    return chart
