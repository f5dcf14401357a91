"""Charts of risk: stocks' volatility, a portfolio's parts, a hedge and the track record."""

import pandas as pd
import plotly.graph_objects as go

from varlp.charts.style import (
    ACCENT,
    FAINT,
    GREY,
    NEGATIVE,
    figure,
    labels,
    line,
    sector_style,
    stock_axis,
)
from varlp.data.holdings import Holdings
from varlp.findings.portfolio import parts
from varlp.findings.risk import METHODS, percent, period
from varlp.forecasting.methods import colour_of
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord
from varlp.text import for_chart

_MOST_BARS = 15  # pairs of them; the smaller parts are summed
_PERCENT = {"tickformat": ".3~%", "hoverformat": ".1%"}
_DATES = {"hoverformat": "%Y-%m-%d"}
_COLOURS = {"model": colour_of("risk_model"), "trailing": GREY}


def volatility_chart(risk: RiskForecast, stock: str | None = None) -> go.Figure:
    """Each stock's forecast, the highest first: coloured by sector, or with ``stock`` against grey peers."""
    volatility = risk.volatility.sort_values(ascending=False)
    if stock is None:
        kinds = volatility.index.map(risk.sectors)
        colours = {sector: sector_style(sector)[0] for sector in sorted(set(kinds))}
    else:
        kinds = volatility.index.where(volatility.index == stock, "Other stocks")
        colours = {"Other stocks": FAINT, stock: ACCENT}
    bars = [
        go.Bar(
            x=labels(volatility.index[kinds == kind]),
            y=volatility[kinds == kind],
            name=for_chart(kind),
            marker_color=colour,
        )
        for kind, colour in colours.items()
    ]
    y = _PERCENT | {"title": "Forecast volatility a year"}
    return figure(bars, stock_axis(volatility.index), y, 400, barmode="overlay")


def weights_chart(holdings: Holdings) -> go.Figure:
    """Each position's share of the whole, the largest first."""
    weights = holdings.weights.sort_values(ascending=False, kind="stable")
    bar = go.Bar(x=labels(weights.index), y=weights, name="Weight", marker_color=ACCENT)
    return figure([bar], stock_axis(weights.index), _PERCENT | {"title": "Share of the whole"})


def contributions_chart(book: Portfolio, by: str = "stock") -> go.Figure:
    """Money beside risk, by "stock", "sector" or "group". What is not covered has money and no risk bar."""
    table = parts(book, by)[["weight", "share"]]
    if len(table) > _MOST_BARS:
        shown = table["share"].abs().rank(ascending=False, method="first") < _MOST_BARS
        rest = table[~shown].sum().to_frame(f"{(~shown).sum():,} others").T
        table = pd.concat([table[shown], rest])
    if len(book.missing):
        table = pd.concat([table, pd.DataFrame({"weight": book.positions.uncovered}, ["Not covered"])])
    bars = [
        go.Bar(y=labels(table.index), x=table[column], name=name, orientation="h", marker_color=colour)
        for column, name, colour in (("weight", "Money", GREY), ("share", "Risk", ACCENT))
    ]
    x = _PERCENT | {"title": "Share of the whole"}
    y = {"type": "category", "autorange": "reversed", "dtick": 1}
    chart = figure(bars, x, y, 120 + 36 * len(table), hovermode="y unified")
    chart.for_each_trace(lambda bar: bar.update(text=[percent(share) for share in bar.x]))
    return chart.update_traces(
        textposition="outside", textfont_size=12, constraintext="none", cliponaxis=False, hovertemplate="%{x}"
    )


def hedge_chart(hedge: Hedge) -> go.Figure:
    """The variance that was left out of sample: with no hedge, with the market, and with stocks too."""
    market = hedge.fund or "The market"
    left = {"No hedge": 1.0, f"{market} alone": hedge.market_only}
    if len(hedge.weights):
        left["With stocks too"] = hedge.variance_left
    bar = go.Bar(
        y=labels(left),
        x=list(left.values()),
        name="Variance left",
        orientation="h",
        marker_color=[FAINT, GREY, ACCENT],
        texttemplate="%{x:.0%}",
        textposition="outside",
    )
    x = _PERCENT | {"title": "Variance left, out of sample", "range": [0, 1.2 * max(left.values())]}
    return figure([bar], x, {"type": "category", "autorange": "reversed"}, 220)


def record_chart(record: RiskRecord, stock: str | None = None) -> go.Figure:
    """The portfolio's returns, or a stock's, against the 99% line. With neither, ``gain_chart``."""
    if stock is None and record.positions is None:
        return gain_chart(record)
    outcomes = record.outcomes(stock=stock).astype("float32")
    breaches = record.breaches(stock=stock)
    traces = [
        line(outcomes.index, outcomes["return"], "Return", GREY, line={"color": GREY, "width": 1}),
        line(outcomes.index, -outcomes["value_at_risk"], "One-in-a-hundred loss", _COLOURS["model"]),
        go.Scatter(
            x=breaches.index,
            y=breaches["return"],
            name="Worse than that",
            mode="markers",
            marker={"color": NEGATIVE, "size": 7, "symbol": "x"},
        ),
    ]
    return figure(traces, _DATES, _PERCENT | {"title": f"Return in a {period(record.horizon)}"}, 360)


def gain_chart(record: RiskRecord) -> go.Figure:
    """The loss saved over RiskMetrics, accumulating through time. It ends at the mean saving."""
    losses = record.losses
    gains = (losses.rsub(losses["ewma"], axis=0).cumsum() / len(losses)).astype("float32")
    traces = [
        line(gains.index, gains[method], METHODS[method], colour) for method, colour in _COLOURS.items()
    ]
    y = {"title": "QLIKE loss saved over RiskMetrics<br>(higher is better)", "hoverformat": "+.3f"}
    return figure(traces, _DATES, y, 360, hovermode="x unified")
