"""Notes on the data, summed up by kind so that they can be read."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from varlp.data.notes import Action, Note
from varlp.data.table import HOW_TO_USE

ACTIONS: dict[Action, str] = {
    "dropped": "Dropped",
    "flagged": "Looks wrong",
    "repaired": "Repaired",
    "info": "Worth knowing",
}
FEW = 3  # notes of one kind that are given one by one
MOST_NAMED = 12

# The sentence that sums up many notes of one action and topic. {count} is the number of notes.
_KINDS: dict[tuple[Action, str], str] = {
    ("dropped", "bar"): "Impossible bars were treated as missing in {names}.",
    ("dropped", "empty"): "There is nothing usable in {names}.",
    ("dropped", "history"): "Left out for missing or constant rows: {names}.",
    ("dropped", "impossible"): "Impossible values were treated as missing in {names}.",
    ("dropped", "weekend"): "Weekend rows, which the others lack, were dropped from {names}.",
    ("flagged", "gap"): "Late starts, early ends or gaps leave rows empty in {names}.",
    ("flagged", "jump"): "{count} jumps may be splits or bad quotes, in {names}.",
    ("flagged", "stale"): "Prices stay constant for a week or more in {names}.",
    ("flagged", "twin"): "Each of these moves as one with another series: {names}.",
    ("repaired", "gap"): "Holidays and short gaps were filled in for {names}.",
    ("repaired", "jump"): "{count} splits or changes of unit were repaired, in {names}.",
    ("info", "jump"): "{count} large moves do not look like splits and were left as they are, in {names}.",
}
_DAY = r"\d{4}-\d\d-\d\d"
_MANY_DAYS = re.compile(rf"{_DAY}(, {_DAY}){{{FEW + 1},}}")
_MANY_SPANS = re.compile(rf"from {_DAY} to {_DAY}(, from {_DAY} to {_DAY}){{{FEW},}}")


def summary(notes: Iterable[Note]) -> list[str]:
    """A few short lines for each kind of note, the gravest first."""
    kinds: dict[tuple[Action, str], list[Note]] = defaultdict(list)
    for note in sorted(notes, key=lambda note: list(ACTIONS).index(note.action)):
        kinds[note.action, note.topic].append(note)
    return [line for kind, found in kinds.items() for line in _lines(_KINDS.get(kind), found)]


def without_commands(notes: Iterable[Note]) -> list[Note]:
    """The notes without advice on flags and Python, for the dashboard, which offers a button instead."""
    return [replace(note, text=note.text.partition(HOW_TO_USE)[0]) for note in notes]


def summary_by_action(notes: Sequence[Note]) -> dict[str, list[str]]:
    """The summary under headings such as "Repaired (34)", which count the notes."""
    groups = {title: [note for note in notes if note.action == action] for action, title in ACTIONS.items()}
    return {f"{title} ({len(found):,})": summary(found) for title, found in groups.items() if found}


def is_abridged(notes: Sequence[Note]) -> bool:
    """Whether the summary leaves anything out."""
    return set(summary(notes)) != set(map(str, notes))


def _lines(sentence: str | None, notes: list[Note]) -> list[str]:
    if len(notes) <= FEW:
        return [*map(_briefly, notes)]
    if sentence:
        unnamed = [note for note in notes if not note.ticker]
        return [sentence.format(count=f"{len(notes):,}", names=_names(notes)), *map(_briefly, unnamed[:FEW])]
    # Other topics mix several causes, so group the notes that differ only in their ticker and numbers.
    alike: dict[str, list[Note]] = defaultdict(list)
    for note in notes:
        alike[re.sub(r"\d+", "", note.text.replace(note.ticker or "", ""))].append(note)
    groups = list(alike.values())
    lines = [_briefly(first) + _likewise(others) for first, *others in groups[:MOST_NAMED]]
    rest = sum(map(len, groups[MOST_NAMED:]))
    return [*lines, f"And {rest:,} more of this kind."] if rest else lines


def _likewise(notes: list[Note]) -> str:
    return f" Likewise {_names(notes) or f'{len(notes):,} more'}." if notes else ""


def _names(notes: list[Note]) -> str:
    names = list(dict.fromkeys(note.ticker for note in notes if note.ticker))
    if len(names) <= MOST_NAMED + 1:
        return ", ".join(names)
    return f"{', '.join(names[:MOST_NAMED])} and {len(names) - MOST_NAMED:,} more"


def _briefly(note: Note) -> str:
    """The note, with any long list of dates cut down to its length and its ends."""
    text = _MANY_DAYS.sub(lambda run: _extent(run[0], "dates"), note.text)
    return _MANY_SPANS.sub(lambda run: f"in {_extent(run[0].removeprefix('from '), 'spells')}", text)


def _extent(listed: str, noun: str) -> str:
    return f"{listed.count(',') + 1:,} {noun} between {listed[:10]} and {listed[-10:]}"
