"""Whether the loaded data can be trusted, in a sentence."""

from varlp.data.frames import Dated
from varlp.text import listed

_MOST_NAMED = 5


def on_quality(data: Dated) -> str:
    """The stocks in which something looks wrong, and those in which something was dropped or repaired."""

    def where(action: str) -> str:
        notes = [note for note in data.notes if note.action == action]
        names = list(dict.fromkeys(str(note.ticker) for note in notes if note.ticker))
        if len(names) > _MOST_NAMED + 1:
            names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
        return listed(names or ["the data"]) if notes else ""

    sentences = [
        f"Something looks wrong in {doubts}." if (doubts := where("flagged")) else "Nothing looks wrong."
    ]
    if dropped := where("dropped"):
        sentences.append(f"All or part of {dropped} was dropped.")
    if repaired := where("repaired"):
        sentences.append(f"Repairs were made to {repaired}.")
    return " ".join(sentences)
