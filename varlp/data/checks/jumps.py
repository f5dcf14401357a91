"""Large one-day moves: spikes, splits, and jumps that could be either a split or real."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from varlp.data.dates import Frequency, after_holes, frequency_of
from varlp.data.notes import Action, Note, day

KnownMoves = Mapping[tuple[str, str], float | str]
"""By (ticker, ISO date): a known split's new shares for one old share, or what else the move was."""

SPLIT_FACTORS = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 100])
SPLIT_TOLERANCE = 0.08  # the day's own move, beside the split
DAILY_JUMP, SLOWER_JUMP = 1.25, 1.45  # price ratios, up or down, that are worth a note
LASTING_ROWS = 5  # on each side of a jump, over which a split must hold
UNEVEN_SPLIT, UNEVEN_TOLERANCE = 1.5, 0.06  # three for two, which cannot be told from a crash
BEYOND_NEWS = 1.8  # a price ratio that is suspect whether or not a split would give it
DAILY_CRASH, SLOWER_CRASH = 0.04, 0.15  # the median stock's move on a market-wide day
PENCE, PENCE_TOLERANCE = 100, 0.2  # pence in a pound, and the tolerance in logs

_Kind = Literal["split", "pence", "spike", "doubtful", "market", "news", "explained"]
_VERDICTS: dict[_Kind, tuple[Action, str]] = {
    "split": ("flagged", ", which looks like a {terms} split; split repair would remove it."),
    "pence": ("flagged", ", which looks like a mix of pence and pounds; split repair would remove it."),
    "spike": ("flagged", " and comes straight back: a one-day spike, perhaps a bad quote, left as it is."),
    "doubtful": ("flagged", ": a real move, an uneven split or a bad quote, left as it is."),
    "market": ("info", ", when the whole market moved: left as it is."),
    "news": ("info", ", which is no usual split's ratio: left as it is."),
    "explained": ("info", ": {event}, left as it is."),
}


@dataclass(frozen=True)
class _Jump:
    ticker: str
    date: pd.Timestamp
    ratio: float
    kind: _Kind
    shares: float = 1.0  # what a repair divides by: in a split, new shares for one old share
    rows: tuple[int, int] = (0, 0)  # the start and stop of the rows that a repair divides


def jump_size(frequency: Frequency) -> float:
    """The change in log price, from one row to the next, beyond which a move is a jump."""
    return float(np.log(DAILY_JUMP if frequency == "daily" else SLOWER_JUMP))


def flag_jumps(frame: pd.DataFrame, known: KnownMoves) -> list[Note]:
    """A note for each large move. Only those that may be a fault in the data are "flagged"."""
    notes = []
    for jump in _jumps(frame, known):
        action, verdict = _VERDICTS[jump.kind]
        verdict = verdict.format(terms=_terms(jump.shares), event=known.get((jump.ticker, day(jump.date))))
        text = f"{jump.ticker} moves {jump.ratio - 1:+.0%} on {day(jump.date)}{verdict}"
        notes.append(Note(action, "jump", text, jump.ticker, jump.date))
    return notes


def repair_splits(frame: pd.DataFrame, known: KnownMoves) -> tuple[pd.DataFrame, list[Note]]:
    """Divide the prices before each known or clear split by its ratio, and correct slips into pence."""
    values = frame.to_numpy(copy=True)
    notes = []
    for jump in _jumps(frame, known):
        if jump.kind == "split":
            move = jump.ratio * jump.shares - 1
            done = f"a {_terms(jump.shares)} split, which leaves a move of {move:+z.1%}"
        elif jump.kind == "pence":
            first, last = frame.index[[jump.rows[0], jump.rows[1] - 1]]
            span = f"of {day(first)}" if first == last else f"from {day(first)} to {day(last)}"
            verb = "dividing" if jump.shares > 1 else "multiplying"
            done = f"a mix of pence and pounds, by {verb} the prices {span} by {PENCE}"
        else:
            continue
        values[slice(*jump.rows), frame.columns.get_loc(jump.ticker)] /= jump.shares
        text = f"{jump.ticker} on {day(jump.date)}: repaired as {done}."
        notes.append(Note("repaired", "jump", text, jump.ticker, jump.date))
    return pd.DataFrame(values, index=frame.index, columns=frame.columns), notes


def _jumps(frame: pd.DataFrame, known: KnownMoves) -> Iterator[_Jump]:
    """Every large move, classified."""
    frequency = frequency_of(frame.index)
    large = jump_size(frequency)
    crash = DAILY_CRASH if frequency == "daily" else SLOWER_CRASH
    table = np.log(frame.to_numpy())
    holes_so_far = after_holes(frame.index).cumsum()
    for column, ticker in enumerate(frame.columns):
        rows = np.flatnonzero(~np.isnan(table[:, column]))
        logs = table[rows, column]
        comes_back = -1
        for at in (np.flatnonzero(np.abs(np.diff(logs)) > large) + 1).tolist():
            if at == comes_back or holes_so_far[rows[at]] > holes_so_far[rows[at - 1]]:
                continue
            date = frame.index[rows[at]]
            step = logs[at] - logs[at - 1]
            jump = partial(_Jump, ticker, date, float(np.exp(step)))
            event = known.get((ticker, day(date)))
            market = _market_move(table, rows[at], column, large)
            market_wide = market * np.sign(step) > crash and abs(step) < np.log(2.5)
            if isinstance(event, str):
                yield jump("explained")
            elif rows[at] - rows[at - 1] > LASTING_ROWS + 1:  # over a long gap, any ratio can be real
                yield jump("doubtful" if _is_suspect(step) else "news")
            elif slip := _in_other_units(logs, at):
                start, comes_back, units = slip
                yield jump("pence", units, (rows[start], rows[comes_back - 1] + 1))
            elif at + 1 < len(logs) and abs(logs[at + 1] - logs[at - 1]) < abs(step) / 4:
                comes_back = at + 1
                yield jump("market" if market_wide else "spike")
            elif (shares := event or _clear_split(logs, at)) and (
                event or not market_wide or abs(step + np.log(shares) - market) < DAILY_CRASH / 2
            ):
                yield jump("split", shares, (0, rows[at]))
            else:
                yield jump("market" if market_wide else "doubtful" if _is_suspect(step) else "news")


def _market_move(table: NDArray[np.float64], row: int, column: int, large: float) -> float:
    """The median log return of the other stocks into this row, or 0 if too few of them can tell."""
    moves = np.delete(table[row] - table[row - 1], column)
    moves = moves[np.abs(moves) < 2 * large]  # stocks that split on one day make no crash
    return float(np.median(moves)) if len(moves) >= 3 else 0.0


def _is_suspect(step: float) -> bool:
    """Whether a log return is a three-for-two split's, or too large for news to be the likely cause."""
    return bool(abs(step) > np.log(BEYOND_NEWS) or abs(np.exp(step) * UNEVEN_SPLIT - 1) <= UNEVEN_TOLERANCE)


def _in_other_units(logs: NDArray[np.float64], at: int) -> tuple[int, int, float] | None:
    """The start, stop and scale of a few rows that are 100 times too high or low, at the jump into ``at``."""
    step = logs[at] - logs[at - 1]
    if abs(abs(step) - np.log(PENCE)) > PENCE_TOLERANCE:
        return None
    units = float(PENCE ** np.sign(step))
    later_steps = np.diff(logs[at : at + LASTING_ROWS + 1])
    back = np.flatnonzero(np.abs(later_steps + np.log(units)) <= PENCE_TOLERANCE)
    if at == 1 and len(logs) > 2 and not len(back):
        return 0, 1, 1 / units
    if len(back):
        return at, at + int(back[0]) + 1, units
    return (at, at + 1, units) if at == len(logs) - 1 else None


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
