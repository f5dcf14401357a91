"""The base class of ``Prices`` and ``Table``, and the checks that both need."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from varlp.data.dates import Frequency, after_holes, frequency_of, outside_holes, parse_day
from varlp.data.notes import Note, day, days
from varlp.errors import VarlpError
from varlp.limits import MAX_STOCKS
from varlp.notebook import summary


class Words(NamedTuple):
    """What messages call a cell and a column."""

    value: str
    values: str
    column: str
    columns: str


PRICE_WORDS = Words("price", "prices", "stock", "stocks")
INDEX_WORDS = Words("price", "prices", "index", "indices")
TABLE_WORDS = Words("value", "values", "series", "series")


@dataclass(frozen=True, eq=False)
class Dated:
    """A frame with ascending dates for rows, and what is known about it and its columns."""

    frame: pd.DataFrame
    notes: tuple[Note, ...] = ()
    source: str = "Own data"
    sectors: Mapping[str, str] = field(default_factory=dict, repr=False)
    names: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def words(self) -> Words:
        return TABLE_WORDS

    def __post_init__(self) -> None:
        dates = getattr(self.frame, "index", None)
        if not (isinstance(dates, pd.DatetimeIndex) and dates.is_monotonic_increasing and dates.is_unique):
            raise VarlpError(
                f"{self.words.values.capitalize()} need ascending dates for rows; "
                f"make them with {type(self).__name__}.from_frame(frame)."
            )

    @property
    def frequency(self) -> Frequency:
        """How far apart the rows are: "daily", "weekly", "monthly" or "irregular"."""
        return frequency_of(self.frame.index)

    def between(self, start: str | date | None = None, end: str | date | None = None) -> Self:
        """The rows from ``start`` to ``end``, both included."""
        dates = self.frame.index
        first = dates[0] if start is None else parse_day("The start date", start)
        last = dates[-1] if end is None else parse_day("The end date", end)
        frame = self.frame[(dates >= first) & (dates <= last)]
        if frame.empty:
            if start is None:
                span = f"up to {day(last)}"
            elif end is None:
                span = f"from {day(first)}"
            else:
                span = f"from {day(first)} to {day(last)}"
            raise VarlpError(
                f"There are no {self.words.values} {span}; "
                f"choose dates from {day(dates[0])} to {day(dates[-1])}."
            )
        notes = [note for note in self.notes if note.topic != "hole"]
        if len(notes) < len(self.notes):
            notes += flag_holes(frame.index, self.words)
        return replace(self, frame=frame, notes=tuple(notes))

    def _repr_html_(self) -> str:
        notes = pd.DataFrame({"note": list(map(str, self.notes))})
        return summary(self, {"The last rows": self.frame.tail(3), "Notes": notes}, f"From {self.source}.")

    def __repr__(self) -> str:
        dates = self.frame.index
        return (
            f"<{type(self).__name__}: {self.frame.shape[1]} {self.words.columns}, "
            f"{day(dates[0])} to {day(dates[-1])}, {len(self.notes)} notes>"
        )


def dated_numbers(frame: pd.DataFrame, words: Words) -> pd.DataFrame:
    """Check a DataFrame, and return it as floats, with ascending dates for rows and text for column names."""
    if not isinstance(frame, pd.DataFrame) or not isinstance(frame.index, pd.DatetimeIndex):
        raise VarlpError(
            f"The {words.values} have no dates; "
            f"give a DataFrame with a DatetimeIndex and a column a {words.column}."
        )
    if frame.shape[1] > MAX_STOCKS:
        raise VarlpError(
            f"There are {frame.shape[1]:,} {words.columns}; the limit is {MAX_STOCKS:,}, so leave some out."
        )
    if frame.index.hasnans:
        raise VarlpError(f"A row of {words.values} has no date; give it one or remove it.")
    try:
        dates = frame.index.tz_localize(None).normalize().as_unit("ns").rename("date")
    except pd.errors.OutOfBoundsDatetime:
        years = f"{frame.index.year.min()} to {frame.index.year.max()}"
        raise VarlpError(f"The dates run from the year {years}; correct the mistyped one.") from None
    names = pd.Index([str(name) for name in frame.columns])
    if dates.has_duplicates:
        raise VarlpError(f"{day(dates[dates.duplicated()][0])} has several rows; keep one row a day.")
    if names.has_duplicates:
        raise VarlpError(
            f"{names[names.duplicated()][0]} has several columns; keep one column a {words.column}."
        )
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise VarlpError(
            f"Some {words.values} are not numbers ({error}); keep only the {words.value} columns."
        ) from error
    return pd.DataFrame(values, index=pd.DatetimeIndex(dates, freq=None), columns=names).sort_index()


def drop_empty(frame: pd.DataFrame, notes: list[Note], words: Words) -> pd.DataFrame:
    """The frame without its empty columns and rows, which are added to ``notes``."""
    present = frame.notna()
    if present.to_numpy().all():
        return frame
    for name in frame.columns[~present.any()]:
        span = f"from {day(frame.index[0])} to {day(frame.index[-1])}"
        text = f"{name} has no usable {words.value} {span} and was dropped."
        notes.append(Note("dropped", "empty", text, name))
    kept = present.any(axis=1)
    blank = outside_holes(frame.index[~kept], frame.index[kept])  # a hole gets one note of its own
    if len(blank):
        text = f"No {words.column} has a {words.value} on {days(blank)}, so those rows were dropped."
        notes.append(Note("dropped", "empty", text, date=blank[0]))
    return frame.loc[kept, present.any()]


def flag_holes(dates: pd.DatetimeIndex, words: Words) -> list[Note]:
    """One note on the spans in which the whole table has no rows, if there are any."""
    ends = np.flatnonzero(after_holes(dates))
    if not len(ends):
        return []
    end = ends[(dates[ends] - dates[ends - 1]).argmax()]
    text = f"There are no {words.values} between {day(dates[end - 1])} and {day(dates[end])}"
    if len(ends) > 1:
        text += f", the longest of {len(ends)} holes in the dates"
    effect = (
        "no return is taken across" if words.value == PRICE_WORDS.value else "the models' lags reach across"
    )
    return [
        Note(
            "flagged",
            "hole",
            f"{text}; {effect} {'them' if len(ends) > 1 else 'that hole'}.",
            date=dates[end],
        )
    ]
