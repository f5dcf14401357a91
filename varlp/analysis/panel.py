"""Choosing the stocks and centring their series, with no sight of the test rows' values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from varlp.analysis.settings import Settings
from varlp.data.dates import Frequency
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.series import SERIES, Kind, log_returns
from varlp.errors import VarlpError
from varlp.forecasting.split import Spans, Split

NO_SECTOR = "Other"
_STEPS = {"daily": "day", "weekly": "week", "monthly": "month", "irregular": "row"}


@dataclass(frozen=True, eq=False)
class Panel(Split):
    """The chosen stocks' series, and what is known of those stocks."""

    kind: Kind
    variation: pd.Series  # of every stock that could have been chosen, most variable first
    step: str  # what one row is: "day", "week", "month" or "row"
    sectors: Mapping[str, str]
    names: Mapping[str, str]
    notes: tuple[Note, ...]

    @property
    def unit(self) -> str:
        return self.kind.unit

    @property
    def levels(self) -> bool:
        """Whether the series wander as prices do, with no mean to return to."""
        return self.kind.levels

    @property
    def most_variable(self) -> str:
        return next(stock for stock in self.variation.index if stock in self.sectors)


def sectors_of(prices: Prices, stocks: Iterable[str]) -> dict[str, str]:
    return {stock: prices.sectors.get(stock) or NO_SECTOR for stock in stocks}


def spans_for(settings: Settings, frequency: Frequency) -> Spans:
    """The spans that ``settings`` ask for, or those that suit five years of prices at this frequency."""
    window, validation, test = SERIES[settings.series].spans(frequency)
    return Spans(settings.window or window, settings.validation or validation, settings.test or test)


def build_panel(prices: Prices, settings: Settings) -> Panel:
    """Keep the stocks that ``settings`` ask for, among those with enough history, and centre them."""
    kind, spans = SERIES[settings.series], spans_for(settings, prices.frequency)
    step = _STEPS[kind.frequency or prices.frequency]
    sectors = sectors_of(prices, prices.frame.columns)
    candidates = _candidates(sectors, settings)
    closes = prices.frame[list(dict.fromkeys([*candidates, *settings.include]))]
    series = kind.make(prices)[closes.columns]
    _check_length(len(series), spans, step)

    before_test = series.iloc[: -spans.test]
    moves = log_returns(closes.loc[: before_test.index[-1]]) if kind.volatility else before_test
    unusable = _unusable(series.iloc[-spans.total :], spans.test)
    variation = moves.drop(columns=list(unusable)).std().sort_values(ascending=False, kind="stable")
    if len(variation) < 2:
        raise VarlpError(_too_few(len(variation), unusable))
    ranked = variation.index[variation.index.isin(candidates)][: None if settings.stocks else settings.top]
    chosen = sorted(ranked.union(variation.index.intersection(settings.include)))
    centre = before_test[chosen].mean()
    return Panel(
        kind=kind,
        changes=kind.changes,
        frame=series[chosen] - centre,
        centre=centre,
        variation=variation,
        spans=spans,
        step=step,
        sectors={ticker: sectors[ticker] for ticker in chosen},
        names={ticker: prices.names.get(ticker, "") for ticker in chosen},
        notes=tuple(unusable.values()),
    )


def _candidates(sectors: Mapping[str, str], settings: Settings) -> list[str]:
    if unknown := [str(ticker) for ticker in (*settings.stocks, *settings.include) if ticker not in sectors]:
        raise VarlpError(
            f"There are no prices for {', '.join(unknown)}; choose among the stocks that are loaded."
        )
    if settings.stocks:
        return list(settings.stocks)
    if unknown := [str(sector) for sector in settings.sectors if sector not in sectors.values()]:
        known = ", ".join(sorted(set(sectors.values())))
        raise VarlpError(f"No stock is in the sector {unknown[0]}; choose among {known}.")
    return [
        ticker for ticker, sector in sectors.items() if sector in settings.sectors or not settings.sectors
    ]


def _check_length(rows: int, spans: Spans, step: str) -> None:
    if rows >= spans.total:
        return
    fix = "load a longer history"
    if rows >= 20:
        fix += f", or try a window of {rows // 2}, validation of {rows // 5} and test of {rows // 4}"
    raise VarlpError(
        f"There are {rows} {step}s of data, but a window of {spans.window}, {spans.validation} validation "
        f"{step}s and {spans.test} test {step}s need {spans.total}; {fix}."
    )


def _unusable(recent: pd.DataFrame, test: int) -> dict[str, Note]:
    """The stocks that cannot be modelled over these rows, each with the reason."""
    notes, first, tuned = {}, recent.index[0], recent.iloc[:-test]
    for ticker in recent.columns[recent.isna().any()]:
        missing = recent.index[recent[ticker].isna()]
        text = (
            f"{ticker} was left out: the analysis needs every row from {day(first)}, "
            f"and it lacks {len(missing)}, from {day(missing[0])} to {day(missing[-1])}."
        )
        notes[ticker] = Note("dropped", "history", text, ticker, missing[0])
    for ticker in recent.columns[tuned.max() == tuned.min()]:
        text = f"{ticker} was left out: it is constant from {day(first)} to {day(tuned.index[-1])}."
        notes.setdefault(ticker, Note("dropped", "history", text, ticker, first))
    return notes


def _too_few(usable: int, unusable: Mapping[str, Note]) -> str:
    problem = f"A network needs at least 2 stocks, but {'only one' if usable else 'none'} can be used"
    if not unusable:
        return f"{problem}; add more stocks."
    return f"{problem}; add stocks, or change the dates or spans. {next(iter(unusable.values()))}"
