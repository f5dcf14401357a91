"""Choosing the stocks and centring their series, with no sight of the test rows' values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from varlp.analysis.settings import Settings, Spans
from varlp.arrays import Floats
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.series import UNITS, log_returns, to_series
from varlp.errors import VarlpError

NO_SECTOR = "Other"
_STEPS = {"daily": "day", "weekly": "week", "monthly": "month", "irregular": "row"}


@dataclass(frozen=True, eq=False)
class Panel:
    """The chosen stocks' series. They are complete over the spans; earlier rows may hold NaN."""

    series: str
    frame: pd.DataFrame  # centred
    centre: pd.Series
    variation: pd.Series  # of every stock that could have been chosen, most variable first
    spans: Spans
    step: str  # what one row is: "day", "week", "month" or "row"
    sectors: Mapping[str, str]
    names: Mapping[str, str]
    notes: tuple[Note, ...]

    @property
    def unit(self) -> str:
        return UNITS[self.series]

    @property
    def levels(self) -> bool:
        """Whether the series wander as prices do, with no mean to return to."""
        return self.series == "prices"

    @property
    def most_variable(self) -> str:
        return next(stock for stock in self.variation.index if stock in self.sectors)

    @property
    def uncentred(self) -> pd.DataFrame:
        return self.frame + self.centre

    @property
    def values(self) -> Floats:
        return self.frame.to_numpy()

    @property
    def validation_rows(self) -> range:
        return range(self.test_rows.start - self.spans.validation, self.test_rows.start)

    @property
    def test_rows(self) -> range:
        return range(len(self.frame) - self.spans.test, len(self.frame))

    def window_before(self, row: int) -> pd.DataFrame:
        """The rows from which ``row`` is forecast."""
        return self.frame.iloc[row - self.spans.window : row]


def sectors_of(prices: Prices, stocks: Iterable[str]) -> dict[str, str]:
    return {stock: prices.sectors.get(stock) or NO_SECTOR for stock in stocks}


def build_panel(prices: Prices, settings: Settings) -> Panel:
    """Keep the stocks that ``settings`` ask for, among those with enough history, and centre them."""
    spans = Spans.of(settings, prices.frequency)
    step = "week" if settings.series == "volatility" else _STEPS[prices.frequency]
    sectors = sectors_of(prices, prices.frame.columns)
    candidates = _candidates(sectors, settings)
    closes = prices.frame[list(dict.fromkeys([*candidates, *settings.include]))]
    series = to_series(closes, settings.series)
    _check_length(len(series), spans, step)

    before_test = series.iloc[: -spans.test]
    moves = (
        log_returns(closes.loc[: before_test.index[-1]]) if settings.series == "volatility" else before_test
    )
    unusable = _unusable(series.iloc[-spans.total :], spans.test)
    variation = moves.drop(columns=list(unusable)).std().sort_values(ascending=False, kind="stable")
    if len(variation) < 2:
        raise VarlpError(_too_few(len(variation), unusable))
    ranked = variation.index[variation.index.isin(candidates)][: None if settings.stocks else settings.top]
    chosen = sorted(ranked.union(variation.index.intersection(settings.include)))
    centre = before_test[chosen].mean()
    return Panel(
        series=settings.series,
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
