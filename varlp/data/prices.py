"""The table of closing prices that every source returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import pandas as pd

from varlp.data.checks import jumps, quality
from varlp.data.checks.ranges import BAR_FIELDS, check_bars
from varlp.data.fields import by_field
from varlp.data.frames import PRICE_WORDS, Dated, dated_numbers
from varlp.data.markets import sectors_and_names
from varlp.data.notes import Note


@dataclass(frozen=True, eq=False, repr=False)
class Prices(Dated):
    """Closing prices, with a record of what was dropped, repaired or looks wrong.

    ``frame`` has ascending dates for rows and tickers for columns. A cell is NaN only where the stock
    has no price: before its listing, after its delisting, or in a gap too long to fill.

    ``open``, ``high`` and ``low`` are shaped like ``frame`` and in its units, or None if the source has
    none. They are never filled: a day without a sound bar of its own is NaN.
    """

    words = PRICE_WORDS

    _known_moves: jumps.KnownMoves = field(default_factory=dict)
    open: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    low: pd.DataFrame | None = None

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        source: str = "Own data",
        notes: Iterable[Note] = (),
        open: pd.DataFrame | None = None,
        high: pd.DataFrame | None = None,
        low: pd.DataFrame | None = None,
    ) -> "Prices":
        """Run the quality checks on a table of dates × tickers. Known tickers get their name and sector.

        ``open``, ``high`` and ``low`` are in the units of ``frame``, and may lack some stocks or days.
        The frame that ``yfinance.download`` returns brings its own. A table of returns raises ``NotPrices``.
        """
        given = {"open": open, "high": high, "low": low}
        if fields := by_field(frame):
            frame, notes = fields.closes, (*notes, *fields.notes)
            given = {name: fields.bars.get(name) if bar is None else bar for name, bar in given.items()}
        quoted = dated_numbers(frame, cls.words)
        cleaned, findings = quality.clean(quoted)
        bars, faults = check_bars(quoted.reindex_like(cleaned), given)
        all_notes = (
            *notes,
            *findings,
            *faults,
            *(jumps.flag_jumps(cleaned, {}) if _priced(findings) else ()),
        )
        return cls(
            cleaned, all_notes, source, *sectors_and_names(cleaned.columns), {}, *map(bars.get, BAR_FIELDS)
        )

    def repair_splits(self) -> "Prices":
        """Scale the history before each known or clear split. Doubtful jumps stay, with a note.

        A few days quoted in pence among pounds, or the reverse, are put right too.
        """
        if not _priced(self.notes):
            return self
        frame, repairs = jumps.repair_splits(self.frame, self._known_moves)
        kept = (note for note in self.notes if not _flags_a_jump(note))
        notes = (*kept, *repairs, *jumps.flag_jumps(frame, self._known_moves))
        bars = {name: bar * (frame / self.frame) for name, bar in self._bars().items()}
        return replace(self, frame=frame, notes=notes, **bars)

    def between(self, start: str | date | None = None, end: str | date | None = None) -> Self:
        """The rows from ``start`` to ``end``, both included. Notes on jumps outside them are left out."""
        frame = super().between(start, end).frame
        notes = (note for note in self.notes if not _flags_a_jump(note) or note.date in frame.index)
        bars = {name: bar.loc[frame.index] for name, bar in self._bars().items()}
        return replace(self, frame=frame, notes=tuple(notes), **bars)

    def _bars(self) -> dict[str, Any]:
        return {name: bar for name in BAR_FIELDS if (bar := getattr(self, name)) is not None}


def _flags_a_jump(note: Note) -> bool:
    return note.topic == "jump" and note.action != "repaired"


def _priced(notes: Iterable[Note]) -> bool:
    """Whether the numbers move like prices. If they do not, a jump in them means nothing."""
    return all(note.topic != quality.NOT_PRICES for note in notes)
