"""What the risk forecast says of stocks and of the market, and how well it has done."""

from collections.abc import Collection

import pandas as pd

from varlp.data.notes import day
from varlp.findings.words import p_value, standing
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.risk.forecast import RiskForecast
from varlp.risk.record import RiskRecord
from varlp.text import listed

METHODS = {"model": "Risk model", "ewma": "RiskMetrics", "trailing": "Last 500 days"}
UNUSUAL = 2.5  # standard deviations; under the model's tails, about one day in forty
_NAMED = 3
_PERIODS = {1: "day", 5: "week", 10: "fortnight", 21: "month", 22: "month"}


def period(horizon: int) -> str:
    """The horizon as a noun, which takes an s in the plural: "week", "3-day period"."""
    return _PERIODS.get(horizon, f"{horizon}-day period")


def percent(share: float, signed: bool = False) -> str:
    """With a decimal where it matters, and never as "-0.0%". An unknown share is blank."""
    if pd.isna(share):
        return ""
    digits = 0 if abs(share) >= 0.0995 else 1 if abs(share) >= 0.00095 or not share else 2
    text = f"{abs(share):,.{digits}%}"
    if not text.strip("0.%"):
        return "0%"
    return ("−" if share < 0 else "+" if signed else "") + text


def on_forecast(risk: RiskForecast) -> str:
    """The typical stock's move, and the two extremes."""
    moves = risk.moves.sort_values()
    if len(moves) == 1:
        return on_stock(risk, moves.index[0])
    return (
        f"In the {period(risk.horizon)} after {day(risk.date)}, expect a typical {risk.prices.words.column} "
        f"to move about {percent(moves.median())}, up or down: {moves.index[-1]} the most "
        f"({percent(moves.iloc[-1])}) and {moves.index[0]} the least ({percent(moves.iloc[0])})."
    )


def on_stock(risk: RiskForecast, stock: str) -> str:
    """One stock's forecast, and whether its last day was unusual."""
    return f"{on_move(risk, stock)} {on_last_day(risk, stock)}".strip()


def on_move(risk: RiskForecast, stock: str) -> str:
    """The move to expect of one stock, or why it has no forecast."""
    if stock in risk.left_out:
        return f"{stock} has no forecast: {risk.left_out[stock]}."
    return (
        f"Expect {stock} to move about {percent(risk.moves[stock])}, up or down, in the "
        f"{period(risk.horizon)} after {day(risk.date)}: a volatility of {percent(risk.volatility[stock])} "
        "a year."
    )


def on_last_day(risk: RiskForecast, stock: str) -> str:
    """One stock's last return beside the size forecast for it; nothing if either is unknown."""
    if stock in risk.left_out:
        return ""
    surprise = abs(risk.surprises[stock])
    last = percent(risk.last_returns[stock], signed=True)
    if surprise >= UNUSUAL:
        return f"Its last day was unusual: {last}, {surprise:.1f} times the move expected."
    return f"Its last day ({last}) was ordinary." if surprise < UNUSUAL else ""


def movers(risk: RiskForecast, first: Collection[str] = ()) -> pd.Series:
    """The last day's moves over those expected, the largest first. Unusual ones in ``first`` go ahead."""
    sizes = risk.surprises.abs().dropna().sort_values(ascending=False)
    ahead = sizes.index.isin(list(first)) & (sizes >= UNUSUAL)
    return pd.concat([sizes[ahead], sizes[~ahead]])


def on_surprises(risk: RiskForecast, first: Collection[str] = ()) -> str:
    """The stocks that moved most against their forecasts on the last day, those of ``first`` ahead."""
    sizes = movers(risk, first)
    if sizes.empty:
        return ""

    def move(stock: str) -> str:
        change = percent(risk.last_returns[stock], signed=True)
        return f"{stock} ({change}, {sizes[stock]:.1f}× the move expected)"

    unusual = list(sizes.index[sizes >= UNUSUAL])
    if not unusual:
        noun = risk.prices.words.column
        return f"No {noun} moved unusually on {day(risk.date)}. The nearest was {move(sizes.index[0])}."
    named = [move(stock) for stock in unusual[:_NAMED]]
    if len(unusual) > _NAMED:
        named.append(f"{len(unusual) - _NAMED:,} more")
    text = f"On {day(risk.date)}, {listed(named)} moved unusually."
    return f"{text} None of your holdings did." if len(first) and unusual[0] not in first else text


def on_market(history: pd.DataFrame) -> str:
    """Where the last row of ``market_history`` stands among the rest."""
    volatility, correlation = history["volatility"], history["correlation"]
    if pd.isna(volatility.iloc[-1]):
        return ""
    text = f"The market’s volatility is {volatility.iloc[-1]:.0%} a year, {standing(volatility)}."
    if pd.isna(correlation.iloc[-1]):
        return text
    return (
        f"{text} The average correlation is {correlation.iloc[-1]:.2f}, {standing(correlation, since=False)}."
    )


def on_record(record: RiskRecord) -> str:
    """The model beside the stronger of its baselines. It says so when the model wins nothing."""
    rival, gain, p = record.against_best_baseline()
    name = "RiskMetrics, the industry’s standard" if rival == "ewma" else "the last 500 days’ variance"
    risk = "each stock’s risk"
    if record.positions is not None:
        held = record.positions.covered.index
        risk = f"{held[0]}’s risk" if len(held) == 1 else "this portfolio’s risk"
    opening = f"Since {record.losses.index[0]:%B %Y}, a {period(record.horizon)} ahead, the model"
    if p >= SIGNIFICANCE:
        return (
            f"{opening} has forecast {risk} no better than {name}: the gap is within chance ({p_value(p)})."
        )
    return f"{opening} has forecast {risk} {'better' if gain > 0 else 'worse'} than {name} ({p_value(p)})."


def on_breaches(record: RiskRecord) -> str:
    """How often the one-in-a-hundred loss was exceeded."""
    model = record.summary.loc["model"]
    share, p = model["breaches_99"], model["breaches_p_value"]
    text = f"The one-in-a-hundred loss was exceeded in {share:.1%} of {period(record.horizon)}s"
    if p >= SIGNIFICANCE:
        return f"{text}, which is within chance of 1%."
    if share > 0.01:
        return f"{text}: too often ({p_value(p)}), so allow for larger losses."
    return f"{text}: less often than it should be ({p_value(p)}), so it errs on the safe side."


def record_limits(record: RiskRecord) -> str:
    """What the record assumes, and what it leaves out."""
    if record.positions is None:
        return "The stocks are today’s, so those that failed are missing."
    fixed = ["Today’s stocks and weights are held fixed throughout."] * (len(record.positions.covered) > 1)
    return " ".join([*fixed, *map(str, record.notes)])


def volatility_table(risk: RiskForecast) -> pd.DataFrame:
    table = risk.by_stock()
    columns = {
        risk.prices.words.column.capitalize(): table.index,
        f"Move in a {period(risk.horizon)}": table["move"].map(percent),
        "Volatility a year": table["volatility"].map(percent),
        "Last day": table["last_return"].map(lambda change: percent(change, signed=True)),
        "Over the move expected": [
            "" if pd.isna(size) else f"{abs(size):.1f}×" for size in table["surprise"]
        ],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def record_table(record: RiskRecord) -> pd.DataFrame:
    table = record.summary
    gaps = [f"{row.difference:+.3f} ({p_value(row.p_value)})" for row in table.itertuples()]
    columns = {
        "Method": table.index.map(METHODS),
        "Error against RiskMetrics": pd.Series(gaps, table.index).mask(table.index == "ewma", ""),
        "One-in-twenty loss exceeded": table["breaches_95"].map("{:.1%}".format),
        "One-in-a-hundred loss exceeded": table["breaches_99"].map("{:.1%}".format),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def worst_table(record: RiskRecord, count: int = 5) -> pd.DataFrame:
    """The portfolio's worst periods, beside the loss that the model had warned of."""
    worst = record.worst(count)
    columns = {
        "Day" if record.horizon == 1 else f"{period(record.horizon).capitalize()} from": worst.index.map(day),
        "Return": worst["return"].map(percent),
        "One-in-a-hundred loss forecast": (-worst["value_at_risk"]).map(percent),
    }
    return pd.DataFrame(columns).reset_index(drop=True)
