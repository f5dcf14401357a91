"""One stock's range ahead, and the shocks that it sends and takes."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.charts.style import ACCENT, GREY, figure, labels, line
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.risk.forecast import RiskForecast
from varlp.risk.tails import loss_quantile
from varlp.text import for_chart

_LEAST_PAST = 20  # rows drawn before the forecast
_PARTNERS = 10


def range_chart(risk: RiskForecast, stock: str) -> go.Figure:
    """The recent closes, and then the typical move and the one-in-a-hundred move on each side of the last.

    Only the horizon's end is forecast. Before it the ranges widen as the square root of time.
    """
    closes = risk.prices.frame[stock].iloc[-max(_LEAST_PAST, 6 * risk.horizon) :]
    steps = np.arange(risk.horizon + 1)
    moves = risk.moves[stock] * np.sqrt(steps / risk.horizon)
    ranges = (("One in a hundred", loss_quantile(0.99), 0.15), ("Typical move", 1.0, 0.35))
    bands = [
        go.Scatter(
            x=np.concatenate([steps, steps[::-1]]),
            y=closes.iloc[-1] * np.exp(multiple * np.concatenate([moves, -moves[::-1]])),
            name=name,
            mode="lines",
            line_width=0,
            fill="toself",
            fillcolor=ACCENT,
            opacity=opacity,
            hoveron="points",
        )
        for name, multiple, opacity in ranges
    ]
    dates = closes.index.strftime("%Y-%m-%d")
    past = line(
        np.arange(1 - len(closes), 1), closes, for_chart(stock), GREY, hovertext=dates, showlegend=False
    )
    x = {"title": f"Trading days after {dates[-1]}"}
    return figure([past, *bands], x, {"title": "Close", "hoverformat": ",.2f"}, 300)


def partners_chart(spill: Connectedness, stock: str) -> go.Figure:
    """What the stock sends to, and takes from, those with which it exchanges most."""
    flows = pd.DataFrame({"Sends to": spill.shares.loc[stock], "Takes from": spill.shares[stock]}).drop(stock)
    flows = flows.loc[flows.sum(axis=1).nlargest(_PARTNERS).index]
    bars = [
        go.Bar(x=labels(flows.index), y=flows[way], name=way, marker_color=colour)
        for way, colour in zip(flows, (ACCENT, GREY), strict=True)
    ]
    y = {"title": "Share of the taker’s variance (%)", "hoverformat": ".2f"}
    return figure(bars, {"type": "category"}, y, 320, dragmode=False)
