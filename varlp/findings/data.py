"""What was loaded, and what of it is in use."""

from collections.abc import Sequence

from varlp.analysis.pipeline import Analysis
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.findings.words import plural


def first_few(notes: Sequence[Note]) -> list[str]:
    """Three notes in full, and the stocks that the rest are about."""
    others = ", ".join(note.ticker for note in notes[3:] if note.ticker)
    return [*map(str, notes[:3]), *([f"There are similar notes on {others}."] if others else [])]


def on_prices(prices: Prices) -> str:
    """What was loaded, and how many notes it has."""
    dates = prices.frame.index
    return (
        f"{plural(prices.frame.shape[1], 'stock')} from {prices.source}: {len(dates):,} {prices.frequency} "
        f"rows, {day(dates[0])} to {day(dates[-1])}, with {plural(len(prices.notes), 'note')}."
    )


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
