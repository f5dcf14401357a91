"""Dated numbers that need not be prices: returns, volatilities, rates."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from varlp.data.frames import TABLE_WORDS, Dated, dated_numbers, drop_empty, flag_holes
from varlp.data.markets import sectors_and_names
from varlp.data.notes import Note, days
from varlp.errors import VarlpError

LooksLike = Literal["returns", "volatilities"]

SERIES_FOR: dict[LooksLike, str] = {"returns": "as-given", "volatilities": "logs"}
HOW_TO_USE = " To use them as that, give"  # starts the advice for the command line and for Python


class NotPrices(VarlpError):
    """Numbers that were given as prices seem to be something else, which ``looks_like`` names."""

    def __init__(self, looks_like: LooksLike, evidence: str) -> None:
        super().__init__(looks_like, evidence)
        self.looks_like = looks_like
        self.evidence = evidence

    def __str__(self) -> str:
        series = SERIES_FOR[self.looks_like]
        return (
            f"{self.evidence}: these look like {self.looks_like}, not prices.{HOW_TO_USE} "
            f'--series {series}, or in Python read them with read_table and set series="{series}".'
        )


@dataclass(frozen=True, eq=False, repr=False)
class Table(Dated):
    """Any dated numbers, as they were given. ``frame`` is ascending dates × series.

    A missing value stays NaN: carrying the last value forward suits a level but not a return, and a table
    does not say which it holds.
    """

    @classmethod
    def from_frame(
        cls, frame: pd.DataFrame, *, source: str = "Own data", notes: Iterable[Note] = ()
    ) -> "Table":
        """Sort a table of dates × series, and drop what is empty. Known tickers get their sector."""
        frame = dated_numbers(frame, TABLE_WORDS)
        found = list(notes)
        infinite = np.isinf(frame)
        for name in frame.columns[infinite.any()]:
            dates = frame.index[infinite[name]]
            text = f"{name} is infinite on {days(dates)}, treated as missing."
            found.append(Note("dropped", "impossible", text, name, dates[0]))
        frame = frame.mask(infinite)
        if frame.isna().all(axis=None):
            raise VarlpError("There is no number in the data; give a column of numbers for each series.")
        frame = drop_empty(frame, found, TABLE_WORDS)
        found += flag_holes(frame.index, TABLE_WORDS)
        for name in frame.columns[frame.isna().any()]:
            dates = frame.index[frame[name].isna()]
            text = f"{name} has no value on {days(dates)}, left empty."
            found.append(Note("flagged", "gap", text, name, dates[0]))
        return cls(frame, tuple(found), source, *sectors_and_names(frame.columns))
