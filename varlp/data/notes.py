"""Notes on what was done to the data, or looks wrong in it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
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


def days(dates: pd.DatetimeIndex) -> str:
    """Several dates as notes spell them."""
    return ", ".join(np.datetime_as_string(dates.to_numpy(), unit="D"))
