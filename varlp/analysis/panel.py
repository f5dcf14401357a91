"""The chosen stocks' centred series, prepared without looking at the test rows' values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.analysis.selection import Pool, on_mixed_units, sectors_of, unusable_over
from varlp.analysis.settings import Settings
from varlp.analysis.spans import check_length, spans_for
from varlp.data.frames import Dated
from varlp.data.notes import Note, days
from varlp.data.series import Kind
from varlp.forecasting.spans import Split

_MOST_LOST = 0.05  # spans stop growing before they leave out this share of stocks as listed too late


@dataclass(frozen=True, eq=False)
class Panel(Split):
    """The chosen stocks' series, and what is known of those stocks."""

    kind: Kind
    variation: pd.Series  # of every stock that could have been chosen, most variable first
    step: str  # what one row is: "day", "week", "month" or "row"
    memory: tuple[int, ...]  # the trailing means that make up a series' own history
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


def build_panel(data: Dated, settings: Settings) -> Panel:
    """Keep the stocks that ``settings`` ask for, among those with enough history, and centre them."""
    pool = Pool.of(data, settings)
    spans = spans_for(settings, data.frequency, _shared_rows(pool))
    check_length(len(pool.frame), spans, pool.step)
    kind = pool.kind.judged_by(pool.frame.iloc[: -spans.test])
    series = kind.bridged(pool.frame, data)

    before_test = series.iloc[: -spans.test]
    recent = series.iloc[-spans.total :]
    unusable = unusable_over(recent, recent.iloc[: -spans.test], kind)
    chosen, variation = pool.choose(before_test, unusable)
    centre = before_test[chosen].mean()
    return Panel(
        frame=series[chosen] - centre,
        centre=centre,
        spans=spans,
        changes=kind.changes,
        kind=kind,
        variation=variation,
        step=pool.step,
        memory=tuple(settings.memory or kind.memory_at(pool.frequency)),
        sectors=sectors_of(data, chosen),
        names={ticker: data.names.get(ticker, "") for ticker in chosen},
        notes=(
            *unusable.values(),
            *on_mixed_units(data, recent[chosen]),
            *_on_gaps(pool.frame[chosen].iloc[-spans.total :], kind),
        ),
    )


def _shared_rows(pool: Pool) -> int:
    """The length of the latest unbroken history that the named stocks, and nearly all the others, have."""
    present = pool.kind.bridged(pool.frame, pool.data).notna()
    rows = present.iloc[::-1].cummin().sum()
    rows = rows[rows >= spans_for(pool.settings, pool.data.frequency).total]
    if rows.empty:
        return 0
    named = rows[rows.index.isin([*pool.settings.stocks, *pool.settings.include])]
    return int(min([np.sort(rows)[int(_MOST_LOST * len(rows))], *named]))


def _on_gaps(made: pd.DataFrame, kind: Kind) -> Iterator[Note]:
    filling = "zero" if kind.changes else "the last one"
    for ticker in made.columns[made.isna().any()]:
        dates = made.index[made[ticker].isna()]
        text = f"{ticker} has no {kind.noun} on {days(dates)}; the models take {filling} in its place."
        yield Note("repaired", "gap", text, ticker, dates[0])
