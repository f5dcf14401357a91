"""Large one-day moves: spikes, splits, and jumps that could be either a split or real."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import frequency_of
from varlp.data.notes import Note, day

KnownMoves = Mapping[tuple[str, str], float | str]
"""By (ticker, ISO date): a known split's new shares for one old share, or what else the move was."""

SPLIT_FACTORS = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 100])
SPLIT_TOLERANCE = 0.08
DAILY_JUMP, SLOWER_JUMP = 1.25, 1.45  # price ratios, up or down, that are worth a note
LASTING_ROWS = 5


@dataclass(frozen=True)
class _Jump:
    ticker: str
    date: pd.Timestamp
    ratio: float
    kind: Literal["split", "spike", "doubtful", "explained"]
    shares: float = 1.0  # new shares for one old share, in a split


def flag_jumps(frame: pd.DataFrame, known: KnownMoves) -> list[Note]:
    """A note for each large move."""
    notes = []
    for jump in _jumps(frame, known):
        move = f"{jump.ticker} moves {jump.ratio - 1:+.0%} on {day(jump.date)}"
        if jump.kind == "explained":
            text = f"{move}: {known[jump.ticker, day(jump.date)]}, left as it is."
        elif jump.kind == "spike":
            text = f"{move} and comes straight back: a one-day spike, perhaps a bad quote, left as it is."
        elif jump.kind == "split":
            text = f"{move}, which looks like a {_terms(jump.shares)} split; split repair would remove it."
        else:
            text = f"{move}: a real move, an uneven split or a bad quote, left as it is."
        notes.append(
            Note("info" if jump.kind == "explained" else "flagged", "jump", text, jump.ticker, jump.date)
        )
    return notes


def repair_splits(frame: pd.DataFrame, known: KnownMoves) -> tuple[pd.DataFrame, list[Note]]:
    """Put the prices before each known or clear split into the shares that followed it."""
    values, notes = frame.to_numpy(copy=True), []
    for jump in _jumps(frame, known):
        if jump.kind == "split":
            values[frame.index < jump.date, frame.columns.get_loc(jump.ticker)] /= jump.shares
            text = (
                f"{jump.ticker} on {day(jump.date)}: repaired as a {_terms(jump.shares)} split, "
                f"which leaves a move of {jump.ratio * jump.shares - 1:+z.1%}."
            )
            notes.append(Note("repaired", "jump", text, jump.ticker, jump.date))
    return pd.DataFrame(values, index=frame.index, columns=frame.columns), notes


def _jumps(frame: pd.DataFrame, known: KnownMoves) -> Iterator[_Jump]:
    large = np.log(DAILY_JUMP if frequency_of(frame.index) == "daily" else SLOWER_JUMP)
    for ticker, column in zip(frame.columns, frame.to_numpy().T, strict=True):
        rows = np.flatnonzero(~np.isnan(column))
        logs = np.log(column[rows])
        spike_ends = -1
        for at in np.flatnonzero(np.abs(np.diff(logs)) > large) + 1:
            if at == spike_ends:
                continue
            date, step = frame.index[rows[at]], logs[at] - logs[at - 1]
            ratio, event = float(np.exp(step)), known.get((ticker, day(date)))
            if isinstance(event, str):
                yield _Jump(ticker, date, ratio, "explained")
            elif rows[at] - rows[at - 1] > LASTING_ROWS + 1:  # over a long gap, any ratio can be real
                yield _Jump(ticker, date, ratio, "doubtful")
            elif at + 1 < len(logs) and abs(logs[at + 1] - logs[at - 1]) < abs(step) / 4:
                spike_ends = int(at) + 1
                yield _Jump(ticker, date, ratio, "spike")
            elif shares := event or _clear_split(logs, int(at)):
                yield _Jump(ticker, date, ratio, "split", shares)
            else:
                yield _Jump(ticker, date, ratio, "doubtful")


def _clear_split(logs: NDArray[np.float64], at: int) -> float | None:
    """New shares for one old one, if the step into row ``at`` is near a usual ratio and lasts."""
    step = logs[at] - logs[at - 1]
    factor = float(SPLIT_FACTORS[np.abs(np.log(SPLIT_FACTORS) - abs(step)).argmin()])
    shares = factor if step < 0 else 1 / factor
    before, after = logs[max(0, at - LASTING_ROWS) : at], logs[at : at + LASTING_ROWS]
    near = abs(np.exp(step) * shares - 1) <= SPLIT_TOLERANCE
    # Every nearby price must be on its own side of the step, or this is a run of bad quotes.
    drift = max(np.abs(before - before[-1]).max(), np.abs(after - after[0]).max())
    return shares if near and min(len(before), len(after)) > 1 and drift < abs(step) / 2 else None


def _terms(shares: float) -> str:
    if shares < 1:
        return f"1-for-{1 / shares:.0f} reverse"
    new, old = float(shares).as_integer_ratio()
    return f"{new}-for-{old}"
