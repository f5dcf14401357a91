"""Charts of impulse responses."""

from collections.abc import Hashable
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from varlp.charts.style import ACCENT, DASHES, FAINT, GREY, OTHERS, figure, line
from varlp.findings.spillovers import most_moved
from varlp.networks.spillovers.responses import Responses
from varlp.text import for_chart

_MOST_PEERS = 100
_UNIT = "Move ÷ its own typical shock"


def response_chart(responses: Responses, step: str = "step") -> go.Figure:
    """The shocked series and those that respond most, with the rest in grey. With bands, a panel for each."""
    steps = list(responses.index)
    title = f"{step.capitalize()}s after the shock"
    shocked = f"{for_chart(responses.stock)} (shocked)"
    named = {responses.stock: line(steps, responses[responses.stock], shocked, ACCENT, mode="lines+markers")}
    for other, colour, dash in zip(most_moved(responses), OTHERS, DASHES, strict=False):
        named[other] = line(steps, responses[other], for_chart(other), colour, dash)
    if responses.level is not None:
        return _with_bands(responses, named, title)
    rest = responses.drop(columns=list(named)).abs().max().nlargest(_MOST_PEERS).index
    moves = [value for other in rest for value in (*responses[other], None)]
    thin: dict[str, Any] = {"line": {"color": FAINT, "width": 1}, "hoverinfo": "skip", "legendrank": 2000}
    peers = [line([*steps, None] * len(rest), moves, "Others", FAINT, **thin)] if len(rest) else []
    return figure([*peers, *named.values()], {"title": title}, {"title": _UNIT, "hoverformat": ".2f"}, 400)


def _with_bands(responses: Responses, named: dict[Hashable, go.Scatter], title: str) -> go.Figure:
    assert responses.lower is not None
    assert responses.upper is not None
    rows = -(-len(named) // 2)
    titles = [trace.name for trace in named.values()]
    chart = make_subplots(
        rows, 2, subplot_titles=titles, vertical_spacing=0.3 / rows, x_title=title, y_title=_UNIT
    )
    outline = [*responses.index, *responses.index[::-1]]
    for number, (name, trace) in enumerate(named.items()):
        edge = [*responses.upper[name], *responses.lower[name].iloc[::-1]]
        look = {"fill": "toself", "fillcolor": trace.line.color, "opacity": 0.22, "hoverinfo": "skip"}
        band = go.Scatter(x=outline, y=edge, mode="none", name=f"{responses.level:.0%} band", **look)
        chart.add_traces([band, trace.update(line_dash="solid")], number // 2 + 1, number % 2 + 1)
    chart.update_yaxes(rangemode="tozero", zerolinecolor=GREY, hoverformat=".2f")
    chart.update_annotations(font_size=13)
    margin = {"l": 62, "r": 10, "t": 30, "b": 56}
    return chart.update_layout(height=90 + 190 * rows, margin=margin, showlegend=False)
