"""Heatmaps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from varlp.arrays import Floats
from varlp.charts.style import DIVERGING, SEQUENTIAL, figure, labels
from varlp.model.fit import Fit

MOST_ROWS = 600  # a browser cannot draw a heatmap much larger


def heatmap(table: pd.DataFrame, rows: str, columns: str, value: str, height: int = 620) -> go.Figure:
    """A table of counts, or of signed values about zero. Only its first ``MOST_ROWS`` each way are drawn."""
    values = table.iloc[:MOST_ROWS, :MOST_ROWS].to_numpy()
    if values.dtype.kind == "i":
        colours = {"colorscale": SEQUENTIAL, "zmin": 0, "zmax": max(1, values.max()), "texttemplate": "%{z}"}
    else:  # the diagonal would outshine everything else
        limit = np.abs(values[~np.eye(len(values), dtype=bool)]).max() or np.abs(values).max() or 1.0
        colours, values = {"colorscale": DIVERGING, "zmin": -limit, "zmax": limit}, values.astype("float32")
    cells = go.Heatmap(
        z=values,
        x=labels(table.columns[:MOST_ROWS]),
        y=labels(table.index[:MOST_ROWS]),
        colorbar={"title": value, "thickness": 12},
        hovertemplate=f"{rows} %{{y}}<br>{columns} %{{x}}<br>{value} %{{z:.3~g}}<extra></extra>",
        **colours,
    )
    axis = {"type": "category", "showgrid": False, "tickfont": {"size": 10}}
    return figure([cells], axis | {"title": columns}, axis | {"title": rows, "autorange": "reversed"}, height)


def coefficient_chart(fit: Fit, lag: int, order: list[str]) -> go.Figure:
    """The weights at one lag, with the stocks in this ``order``."""
    weights = pd.DataFrame(fit.weights[lag - 1], fit.frame.columns, fit.frame.columns)
    return heatmap(weights.loc[order, order], "Leader", "Follower", "Weight", 760)


def side_by_side(matrices: Mapping[str, Floats]) -> go.Figure:
    """Several matrices on one colour scale. Of stacked lags, the first is drawn."""
    chart = make_subplots(1, len(matrices), subplot_titles=list(matrices), horizontal_spacing=0.02)
    squares = [
        matrix[: matrix.shape[1]][:MOST_ROWS, :MOST_ROWS].astype("float32") for matrix in matrices.values()
    ]
    for column, square in enumerate(squares, start=1):
        hover = "Source %{y}, target %{x}: %{z:.3f}<extra></extra>"
        chart.add_trace(go.Heatmap(z=square, coloraxis="coloraxis", hovertemplate=hover), 1, column)
        chart.update_yaxes(scaleanchor=f"x{column if column > 1 else ''}", row=1, col=column)
    limit = max(np.abs(square).max() for square in squares)
    chart.update_xaxes(visible=False, constrain="domain")
    chart.update_yaxes(visible=False, autorange="reversed", constrain="domain", constraintoward="top")
    chart.update_annotations(font_size=13)
    scale = {
        "colorscale": DIVERGING,
        "cmin": -limit,
        "cmax": limit,
        "colorbar": {"title": "Entry", "thickness": 12},
    }
    return chart.update_layout(height=270, margin={"l": 0, "r": 0, "t": 30, "b": 0}, coloraxis=scale)
