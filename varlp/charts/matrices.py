"""Heatmaps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.arrays import Floats
from varlp.charts.style import DIVERGING, SEQUENTIAL, figure, labels
from varlp.model.fit import Fit

MOST_ROWS = 600  # a browser cannot draw a heatmap much larger


def heatmap(table: pd.DataFrame, rows: str, columns: str, value: str, height: int = 620) -> go.Figure:
    """A table of counts, or of signed values about zero. Only its first ``MOST_ROWS`` each way are drawn."""
    values = table.iloc[:MOST_ROWS, :MOST_ROWS].to_numpy()
    if values.dtype.kind == "i":
        colours = {"colorscale": SEQUENTIAL, "zmin": 0, "zmax": max(1, values.max()), "texttemplate": "%{z}"}
    else:
        limit = _limit(values)
        colours = {"colorscale": DIVERGING, "zmin": -limit, "zmax": limit}
        values = values.astype("float32")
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


def thumbnails(matrices: Mapping[str, Floats]) -> list[go.Figure]:
    """A small picture of each matrix, all on the scale of the first one's entries off the diagonal.

    Of stacked lags, the first is drawn.
    """
    squares = [each[: each.shape[1]][:MOST_ROWS, :MOST_ROWS].astype("float32") for each in matrices.values()]
    limit = _limit(squares[0])
    hover = "Source %{y}, target %{x}: %{z:.3f}<extra></extra>"
    colours = {"colorscale": DIVERGING, "zmin": -limit, "zmax": limit, "showscale": False}
    x = {"visible": False, "constrain": "domain"}
    y = x | {"autorange": "reversed", "scaleanchor": "x", "constraintoward": "top"}
    frame = {"margin": {"l": 0, "r": 0, "t": 30, "b": 0}}
    return [
        figure([go.Heatmap(z=square, hovertemplate=hover, **colours)], x, y, 230, title=name, **frame)
        for name, square in zip(matrices, squares, strict=True)
    ]


def _limit(square: Floats) -> float:
    """The end of a colour scale. It leaves out the diagonal, which would outshine everything else."""
    return float(np.abs(square[~np.eye(len(square), dtype=bool)]).max() or np.abs(square).max() or 1.0)
