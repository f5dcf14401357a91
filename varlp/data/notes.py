"""What was done to the data, or looks wrong in it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

Action = Literal["dropped", "repaired", "flagged", "info"]


@dataclass(frozen=True)
class Note:
    """One finding. ``str(note)`` is a plain-text sentence that names the stock and the date."""

    action: Action
    topic: str  # the check that made it, such as "gap" or "jump"
    text: str
    ticker: str | None = None
    date: pd.Timestamp | None = None

    def __str__(self) -> str:
        return self.text


def day(date: pd.Timestamp) -> str:
    """A date as notes and messages spell it."""
    return f"{date:%Y-%m-%d}"
