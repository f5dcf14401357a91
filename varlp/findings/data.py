"""What was loaded, and what of it is in use."""

from varlp.analysis.pipeline import Analysis
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.table import LooksLike, Table
from varlp.findings.words import counted
from varlp.model.given import GIVEN
from varlp.text import listed, plural


def on_prices(data: Prices | Table) -> str:
    """What was loaded, and how many notes it has."""
    dates, count = data.frame.index, data.frame.shape[1]
    return (
        f"{count:,} {data.words.column if count == 1 else data.words.columns} from {data.source}: "
        f"{len(dates):,} {data.frequency} rows, {day(dates[0])} to {day(dates[-1])}, "
        f"with {plural(len(data.notes), 'note')}."
    )


def on_bars(data: Prices | Table) -> str:
    """Whether highs and lows were found, and for which stocks. A table has none to speak of."""
    if isinstance(data, Table):
        return ""
    if data.high is None or data.low is None:
        return "No highs and lows were found. Daily volatility needs them; Yahoo Finance sends them."
    count, total = int((data.high.notna() & data.low.notna()).any().sum()), data.frame.shape[1]
    found = "Highs and lows, but no opens," if data.open is None else "Opens, highs and lows"
    stocks = "every stock" if count == total else f"{count:,} of the {total:,} stocks"
    use = ", so daily volatility can be modelled" if count and data.frequency == "daily" else ""
    return f"{found} were found for {stocks}{use}."


def on_likeness(looks_like: LooksLike) -> str:
    """Why numbers that were given as prices seem to be something else."""
    if looks_like == "returns":
        return "These numbers are often negative: they look like returns, not prices."
    return "These numbers do not move like prices: they look like volatilities, whose logs can be modelled."


def data_in_use(analysis: Analysis) -> str:
    """The series, stocks and dates that the figures rest on, and the stocks that could not be used."""
    panel = analysis.panel
    dates, spans, step = panel.frame.index, panel.spans, panel.step
    unusable = [str(note.ticker) for note in panel.notes if note.action == "dropped"]
    named = unusable if len(unusable) <= 6 else [*unusable[:5], f"{len(unusable) - 5:,} more"]
    return (
        f"{panel.kind.label} from {analysis.source}: {len(analysis.stocks)} of "
        f"{counted(len(panel.variation) + len(unusable), panel.kind.words)}"
        + f" ({listed(named)} left out for lack of history)" * bool(unusable)
        + f", each {step} forecast from the {spans.window} before it"
        + f" and refitted every {spans.every}" * (spans.every > 1)
        + f"{GIVEN[analysis.given].clause}. Tuned on {spans.validation} {step}s from "
        f"{day(dates[panel.validation_rows.start])}, then tested on {spans.test} from "
        f"{day(dates[panel.test_rows.start])} to {day(dates[-1])}."
    )
