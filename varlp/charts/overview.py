"""Where the market stands in its own history."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, GREY, INK, NEGATIVE, figure, line
from varlp.findings.words import standing
from varlp.networks.spillovers.rolling import RollingConnectedness

_ROW_HEIGHT = 60  # pixels, as is the next
_LABEL_WIDTH = 204


@dataclass(frozen=True)
class _Measure:
    name: str
    history: pd.Series
    format: str  # one that Python and Plotly read alike
    chance: float | None = None

    @property
    def label(self) -> str:
        lines = [
            f'<b style="font-size:14px">{self.name} {self.history.iloc[-1]:{self.format}}</b>',
            standing(self.history, since=False),
        ]
        if self.chance is not None:
            lines.append(f"chance gives about {self.chance:.{int(self.chance < 0.0995)}%}")
        return "<br>".join(lines)


def standing_chart(market: object, path: object) -> go.Figure | None:
    """A labelled line for each of volatility, average correlation and connectedness; None if none is known.

    ``market`` is from ``market_history`` and ``path`` is the rolling connectedness. Anything else in their
    place, such as an error, is left out.
    """
    measures = []
    if isinstance(market, pd.DataFrame):
        measures.append(_Measure("Market volatility", market["volatility"], ".0%"))
        measures.append(_Measure("Average correlation", market["correlation"], ".2f"))
    if isinstance(path, RollingConnectedness):
        chance = None if path.chance is None or pd.isna(path.chance.iloc[-1]) else path.chance.iloc[-1] / 100
        digits = int(path.total.iloc[-1] < 9.95)
        measures.append(_Measure("Connectedness", path.total / 100, f".{digits}%", chance))
    measures = [measure for measure in measures if pd.notna(measure.history.iloc[-1])]
    if not measures:
        return None

    rows = len(measures)
    traces, labels = [], []
    axes: dict[str, Any] = {}
    for row, measure in enumerate(measures, 1):
        bottom = 1 - row / rows
        axes[f"yaxis{row}"] = {"visible": False, "domain": [bottom + 0.08 / rows, bottom + 0.92 / rows]}
        traces += _traces(measure, f"y{row}")
        place = {"x": 0, "xshift": -_LABEL_WIDTH, "xanchor": "left", "y": bottom + 0.5 / rows}
        look = {"yanchor": "middle", "align": "left", "showarrow": False, "font": {"size": 12, "color": INK}}
        labels.append({"text": measure.label, "xref": "paper", "yref": "paper", **place, **look})
    return figure(
        traces,
        {"anchor": f"y{rows}", "showgrid": False, "hoverformat": "%Y-%m-%d", "tickangle": 0},
        axes.pop("yaxis1"),
        _ROW_HEIGHT * rows + 26,
        annotations=labels,
        margin={"l": _LABEL_WIDTH, "r": 4, "t": 0, "b": 22},
        showlegend=False,
        dragmode=False,
        **axes,
    )


def _traces(measure: _Measure, axis: str) -> list[go.Scatter]:
    """The history, and its last value as a dot and as a level to compare the past with."""
    history = measure.history.astype("float32")
    dates = history.index.strftime("%Y-%m-%d")
    hover = f"%{{x}}: %{{y:{measure.format}}}<extra></extra>"
    thin = {"color": ACCENT, "width": 1.3}
    return [
        line(dates, history, measure.name, ACCENT, line=thin, yaxis=axis, hovertemplate=hover),
        go.Scatter(
            x=dates[[0, -1]],
            y=[history.iloc[-1]] * 2,
            yaxis=axis,
            mode="lines+markers",
            line={"color": GREY, "width": 1, "dash": "2px,3px"},
            marker={"color": NEGATIVE, "size": [0, 8], "opacity": 1, "line_width": 0},
            cliponaxis=False,
            hoverinfo="skip",
        ),
    ]
