"""What the Stock page says of one stock."""

from varlp.analysis.stock import Prospect
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.findings.words import four_digits, p_value, plural
from varlp.forecasting.baselines import BASELINES
from varlp.networks.spillovers.connectedness import Connectedness

_VERBS = {"better": "beat", "worse": "lost to", "within noise": "could not be told apart from"}


def about(data: Dated, stock: str) -> str:
    """Its sector, and the dates that it covers."""
    dates = data.frame[stock].dropna().index
    span = f"{day(dates[0])} to {day(dates[-1])}" if len(dates) else f"No {data.words.values} on these dates"
    return " · ".join(filter(None, (data.sectors.get(stock), span)))


def on_prospect(prospect: Prospect) -> str:
    """The next row's forecast and interval beside own history's, or why there is none."""
    stock, ahead = prospect.past.name, prospect.ahead

    def quoted(value: float) -> str:
        shown = prospect.shown(value)
        return f"{shown:.1f}%" if prospect.kind.volatility else four_digits(shown)

    a_year = " a year" * prospect.kind.volatility
    when = "In the week to" if prospect.step == "week" else "On"
    text = f"{when} {day(prospect.past.index[-1])} it was {quoted(prospect.past.iloc[-1])}{a_year}."
    if ahead is None or prospect.own_path is None:
        return f"{text} {prospect.obstacle}"
    middle, low, high = (quoted(part[stock].iloc[0]) for part in (ahead.forecast, ahead.lower, ahead.upper))
    return (
        f"{text} The forecast for the next {prospect.step} is {middle}, with a {ahead.level:.0%} interval of "
        f"{low} to {high}. Its own history alone gives {quoted(prospect.own_path.iloc[0])}."
    )


def on_record(prospect: Prospect) -> str:
    """How such forecasts of this series did against its best baseline, and how often the intervals held."""
    comparison, ahead = prospect.comparison, prospect.ahead
    if comparison is None or ahead is None:
        return ""
    best = str(comparison.errors.drop(columns="market").mean().idxmin())
    score = comparison.against(best).loc["market"]
    rows, held = plural(len(comparison.actual), prospect.step), ahead.coverage[prospect.past.name].iloc[0]
    return (
        f"Over the last {rows}, this forecast {_VERBS[score['verdict']]} the best baseline, "
        f"{BASELINES[best].phrase} (error {score['excess']:+z.1%}, {p_value(score['p_value'])}). "
        f"Its intervals held {held:.0%} of the time."
    )


def how_forecast(prospect: Prospect) -> str:
    """What the chart's series and forecast are."""
    measure = {
        "day": "From each day's high and low, which leaves out the overnight move.",
        "week": "From each week's daily returns, since there are no highs and lows.",
    }
    parts = [measure[prospect.step]] if prospect.kind.volatility else []
    if prospect.ahead is not None:
        count = prospect.ahead.forecast.shape[1]
        parts.append(
            f"The forecast rests on its own recent means, and those of an average of {count} series."
        )
    return " ".join(parts) or "Its latest values."


def on_flows(spill: Connectedness, stock: str, step: str) -> str:
    """What it takes beside chance, what it sends, and where that puts it."""
    table = spill.by_stock()
    row, place = table.loc[stock], table.index.get_loc(stock) + 1
    chance = "" if spill.chance is None else f"; unrelated series would show about {spill.chance:.0f}%"
    return (
        f"Of the variance of {stock}'s forecast errors over {plural(spill.horizon, step)}, "
        f"{row['from']:.1f}% comes from shocks to others{chance}. It sends them {row['to']:.1f} points, so "
        f"its net is {row['net']:+.1f}. That ranks {place} of {len(table)} as a sender."
    )
