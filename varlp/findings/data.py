"""What was loaded, and what of it is in use."""

from varlp.analysis.pipeline import Analysis
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.data.table import LooksLike, Table
from varlp.findings.words import plural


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
    """The stocks and dates that the figures rest on."""
    panel = analysis.panel
    dates, spans = panel.frame.index, panel.spans
    return (
        f"{len(analysis.stocks)} of {len(panel.variation)} stocks, each {panel.step} forecast from the "
        f"{spans.window} before it. Tuned on {spans.validation} {panel.step}s from "
        f"{day(dates[panel.validation_rows.start])}, then tested on {spans.test} from "
        f"{day(dates[panel.test_rows.start])} to {day(dates[-1])}."
    )


def fit_in_use(analysis: Analysis) -> str:
    """The window and the model behind the network and the spillovers."""
    panel, fit = analysis.panel, analysis.fits["lp"]
    return (
        f"{panel.kind.label} of {len(analysis.stocks)} stocks from {day(fit.frame.index[0])} to "
        f"{day(fit.frame.index[-1])}, fitted by the LP-VAR at lag order {fit.estimator.lags} and penalty "
        f"{fit.estimator.penalty:.3g}."
    )
