"""From data and settings to the series that may be chosen, and the choice among them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from varlp.analysis.settings import Settings
from varlp.data.dates import Frequency
from varlp.data.frames import INDEX_WORDS, Dated
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.series import SERIES, Kind
from varlp.data.volatility import log_returns
from varlp.errors import VarlpError
from varlp.text import first_few

NO_SECTOR = "Other"
_MOST_DIGITS = 50  # tests take errors to the fourth power, which beyond 1e±50 would overflow or underflow
_DOMINANT_RATIO = 10  # a series whose typical change is this many times smaller than another's hardly counts,
_DOMINANT_SHARE = 0.9  # if the larger ones have this share of the variance
_STEPS = {"daily": "day", "weekly": "week", "monthly": "month", "irregular": "row"}


def step_of(data: Dated, series: str) -> str:
    """What one row of the series is: "day", "week", "month" or "row"."""
    return _STEPS[SERIES[series].frequency or data.frequency]


def sectors_of(data: Dated, stocks: Iterable[str]) -> dict[str, str]:
    return {stock: data.sectors.get(stock) or NO_SECTOR for stock in stocks}


@dataclass(frozen=True, eq=False)
class Pool:
    """The series of every stock that the settings allow."""

    data: Dated
    settings: Settings
    candidates: list[str]  # those that compete as the most variable; the frame also has the included ones
    frame: pd.DataFrame

    @classmethod
    def of(cls, data: Dated, settings: Settings) -> "Pool":
        candidates = _candidates(data, settings)
        wanted = list(dict.fromkeys([*candidates, *settings.include]))
        frame = SERIES[settings.series].of(data)[wanted]
        _check_sizes(frame)
        return cls(data, settings, candidates, frame)

    @property
    def kind(self) -> Kind:
        return replace(SERIES[self.settings.series], indices=self.data.words == INDEX_WORDS)

    @property
    def frequency(self) -> Frequency:
        return self.kind.frequency or self.data.frequency

    @property
    def step(self) -> str:
        return step_of(self.data, self.settings.series)

    def choose(self, seen: pd.DataFrame, unusable: Mapping[str, Note]) -> tuple[list[str], pd.Series]:
        """The stocks to keep, and every usable one's variation over the rows ``seen``, the largest first."""
        settings = self.settings
        moves = seen
        if self.kind.volatility:
            moves = log_returns(self.data.frame.loc[: seen.index[-1], seen.columns])
        variation = moves.drop(columns=list(unusable)).std().sort_values(ascending=False, kind="stable")
        if len(variation) < 2:
            raise VarlpError(_too_few(len(variation), unusable, self.kind.words.columns))
        ranked = variation.index[variation.index.isin(self.candidates)]
        ranked = ranked[: None if settings.stocks else settings.top]
        return sorted(ranked.union(variation.index.intersection(settings.include))), variation


def unusable_over(needed: pd.DataFrame, learnt: pd.DataFrame, kind: Kind) -> dict[str, Note]:
    """The stocks that lack one of the rows ``needed`` or are constant over those ``learnt``, and why."""
    notes = {}
    first = needed.index[0]
    for ticker in needed.columns[needed.isna().any()]:
        missing = needed.index[needed[ticker].isna()]
        lack = f"lacks {len(missing)}," if len(missing) < len(needed) else f"has no {kind.noun}"
        text = (
            f"{ticker} was left out: the analysis needs every row from {day(first)}, "
            f"and it {lack} from {day(missing[0])} to {day(missing[-1])}."
        )
        notes[ticker] = Note("dropped", "history", text, ticker, missing[0])
    for ticker in learnt.columns[learnt.max() == learnt.min()]:
        text = f"{ticker} was left out: it is constant from {day(first)} to {day(learnt.index[-1])}."
        notes.setdefault(ticker, Note("dropped", "history", text, ticker, first))
    return notes


def on_mixed_units(data: Dated, series: pd.DataFrame) -> list[Note]:
    """A note if a few of a table's series are in such large units that the others' errors hardly count."""
    variances = series.diff().var().sort_values(ascending=False)
    large = variances[variances * _DOMINANT_RATIO**2 >= variances.max()]
    share = large.sum() / (variances.sum() or 1.0)
    if isinstance(data, Prices) or 2 * len(large) > len(variances) or share < _DOMINANT_SHARE:
        return []
    names = first_few(large.index, 3)
    text = (
        f"The other series move far less than {names}, where {min(share, 0.999):.1%} of all the movement is, "
        "so they hardly count in the errors or in the choice of penalty. Put the series in like units, "
        "or model their logs."
    )
    return [Note("flagged", "units", text, large.index[0])]


def _check_sizes(frame: pd.DataFrame) -> None:
    for name, size in frame.abs().max().items():
        if size > 10.0**_MOST_DIGITS or 0 < size < 10.0**-_MOST_DIGITS:
            raise VarlpError(
                f"{name} reaches {size:.3g} in size, too {'large' if size > 1 else 'small'} for its errors "
                "to be measured; give it in other units, or leave it out."
            )


def _candidates(data: Dated, settings: Settings) -> list[str]:
    sectors = sectors_of(data, data.frame.columns)
    words = data.words
    if unknown := [ticker for ticker in (*settings.stocks, *settings.include) if ticker not in sectors]:
        raise VarlpError(
            f"There are no {words.values} for {', '.join(unknown)}; "
            f"choose among the {words.columns} that are loaded."
        )
    if settings.stocks:
        return list(settings.stocks)
    if unknown := [sector for sector in settings.sectors if sector not in sectors.values()]:
        known = ", ".join(sorted(set(sectors.values())))
        raise VarlpError(f"No {words.column} is in the sector {unknown[0]}; choose among {known}.")
    return [
        ticker for ticker, sector in sectors.items() if sector in settings.sectors or not settings.sectors
    ]


def _too_few(usable: int, unusable: Mapping[str, Note], stocks: str) -> str:
    problem = f"A network needs at least 2 {stocks}, but {'only one' if usable else 'none'} can be used"
    if not unusable:
        return f"{problem}; add more {stocks}."
    return f"{problem}; add {stocks}, or change the dates or spans. {next(iter(unusable.values()))}"
