"""One stock's outlook, and the shocks that it sends and takes."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varlp.analysis.stock import Prospect
from varlp.charts.style import ACCENT, GREY, figure, labels, line
from varlp.forecasting.methods import colour_of, name_of
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.text import for_chart

_PAST = 60
_PARTNERS = 10


def prospect_chart(prospect: Prospect) -> go.Figure:
    """The recent rows, then the forecast and its interval beside that of own history alone."""
    past, ahead = prospect.past.iloc[-_PAST:], prospect.ahead
    dates = past.index.strftime("%Y-%m-%d")
    traces = [
        line(np.arange(1 - len(past), 1), prospect.shown(past), for_chart(past.name), GREY, hovertext=dates)
    ]
    if ahead is not None and prospect.own_path is not None:
        steps, colour = ahead.forecast.index, colour_of("market")
        middle, lower, upper = (
            prospect.shown(each[past.name]) for each in (ahead.forecast, ahead.lower, ahead.upper)
        )
        band = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.2}
        traces += [
            go.Scatter(
                x=[*steps, *steps[::-1]], y=[*upper, *lower[::-1]], name=f"{ahead.level:.0%} interval", **band
            ),
            line(steps, middle, "Forecast", colour, mode="lines+markers", marker_size=4),
            line(steps, prospect.shown(prospect.own_path), name_of("own"), colour_of("own"), "dot"),
        ]
    y = {"title": "The table’s units", "hoverformat": ".4g"}
    if prospect.kind.volatility:
        y = {"title": "Volatility (% a year)", "hoverformat": ".1f", "rangemode": "tozero"}
    return figure(traces, {"title": f"{prospect.step.capitalize()}s after {dates[-1]}"}, y, 320)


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
