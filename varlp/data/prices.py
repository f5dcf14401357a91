"""The table of closing prices that every source returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from varlp.data import jumps, quality
from varlp.data.dates import Frequency, frequency_of, parse_day
from varlp.data.notes import Note, day
from varlp.data.universe import sp100_members
from varlp.errors import VarlpError


@dataclass(frozen=True, eq=False)
class Prices:
    """Closing prices, with a record of what was dropped, repaired or looks wrong.

    ``frame`` has ascending dates for rows and tickers for columns. A cell is NaN only where the stock
    has no price: before its listing, after its delisting, or in a gap too long to fill.
    """

    frame: pd.DataFrame
    notes: tuple[Note, ...] = ()
    source: str = "Own data"
    sectors: Mapping[str, str] = field(default_factory=dict, repr=False)
    names: Mapping[str, str] = field(default_factory=dict, repr=False)
    _known_moves: jumps.KnownMoves = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        dates = getattr(self.frame, "index", None)
        if not (isinstance(dates, pd.DatetimeIndex) and dates.is_monotonic_increasing and dates.is_unique):
            raise VarlpError("Prices need ascending dates for rows; make them with Prices.from_frame(frame).")

    @classmethod
    def from_frame(
        cls, frame: pd.DataFrame, *, source: str = "Own data", notes: Iterable[Note] = ()
    ) -> "Prices":
        """Run the quality checks on a table of dates × tickers. S&P 100 members get their sector."""
        cleaned, findings = quality.clean(frame)
        members = sp100_members()
        members = members.rename(index=_plain).loc[lambda table: ~table.index.duplicated()]
        members = members.reindex(cleaned.columns.map(_plain)).set_axis(cleaned.columns).dropna()
        all_notes = (*notes, *findings, *jumps.flag_jumps(cleaned, {}))
        return cls(cleaned, all_notes, source, members["sector"].to_dict(), members["name"].to_dict())

    @property
    def frequency(self) -> Frequency:
        """How far apart the rows are: "daily", "weekly", "monthly" or "irregular"."""
        return frequency_of(self.frame.index)

    def repair_splits(self) -> "Prices":
        """Scale the history before each known or clear split. Doubtful jumps stay, with a note."""
        frame, repairs = jumps.repair_splits(self.frame, self._known_moves)
        kept = (note for note in self.notes if not _flags_a_jump(note))
        return replace(
            self, frame=frame, notes=(*kept, *repairs, *jumps.flag_jumps(frame, self._known_moves))
        )

    def between(self, start: str | date | None = None, end: str | date | None = None) -> "Prices":
        """The rows from ``start`` to ``end``, both included. Notes on jumps outside them are left out."""
        dates = self.frame.index
        first = dates[0] if start is None else parse_day("The start date", start)
        last = dates[-1] if end is None else parse_day("The end date", end)
        frame = self.frame[(dates >= first) & (dates <= last)]
        if frame.empty:
            raise VarlpError(
                f"There are no prices from {day(first)} to {day(last)}; "
                f"choose dates from {day(dates[0])} to {day(dates[-1])}."
            )
        notes = (note for note in self.notes if not _flags_a_jump(note) or note.date in frame.index)
        return replace(self, frame=frame, notes=tuple(notes))

    def __repr__(self) -> str:
        dates = self.frame.index
        return (
            f"<Prices: {self.frame.shape[1]} stocks, {day(dates[0])} to {day(dates[-1])}, "
            f"{len(self.notes)} notes>"
        )


def _plain(ticker: str) -> str:
    """One spelling for brk.b, BRK-B and BRK/B."""
    return ticker.upper().replace("-", ".").replace("/", ".")


def _flags_a_jump(note: Note) -> bool:
    return note.topic == "jump" and note.action != "repaired"
