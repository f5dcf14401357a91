"""One symbol's place in the cache: a trusted history, and perhaps a later reply that looks damaged."""

from dataclasses import dataclass, replace
from pathlib import Path

from varlp.data.yahoo import cache
from varlp.data.yahoo.history import SETTLED_AFTER, History, Span

DOUBTFUL = "doubtful"  # the cache's subfolder for doubtful replies


@dataclass
class CacheEntry:
    """Yahoo sometimes sends a damaged history, so a doubtful reply never overwrites a sound one."""

    sound: History | None = None
    doubtful: History | None = None

    @classmethod
    def load(cls, folder: Path, symbol: str) -> "CacheEntry":
        return cls(cache.load(folder, symbol), cache.load(folder / DOUBTFUL, symbol))

    @property
    def _histories(self) -> list[History]:
        return [history for history in (self.sound, self.doubtful) if history]

    def is_fresh_for(self, span: Span) -> bool:
        """Whether ``span`` can be served, highs and lows included, with no request."""
        return self.sound is not None and self.sound.has_bars and self.sound.is_fresh_for(span)

    def widen(self, span: Span) -> Span:
        """The span to request: ``span`` and every earlier one, since a reply replaces the whole history."""
        for history in self._histories:
            span = span.union(history.asked)
        return span

    def best_for(self, span: Span) -> History | None:
        """The sound history, unless the doubtful one adds days to ``span`` and spoils none of it."""
        sound, doubtful = self.sound, self.doubtful
        if sound is None or doubtful is None:
            return sound or doubtful
        if not span.cut(doubtful.spoiled_rows(sound)).empty:
            return sound
        more = len(span.cut(doubtful.usable)) - len(span.cut(sound.usable))
        return doubtful if more > 0 or (more == 0 and not sound.is_fresh_for(span)) else sound

    def add(self, reply: History) -> History:
        """Keep a new reply as the sound or the doubtful history, and return it in the form to be saved.

        Halts, delistings and crashes are real, so a reply is trusted once Yahoo has repeated it for a week.
        """
        if self.sound:
            reply = reply.completed_from(self.sound)
            reply = replace(reply, doubts=reply.doubts[~reply.agrees_with(self.sound)])
        since = reply.fetched_on
        if self.doubtful and reply.agrees_with(self.doubtful).all():
            since = self.doubtful.doubted_since or since
        is_settled = reply.doubts.empty or since + SETTLED_AFTER <= reply.fetched_on
        if is_settled and not any(map(reply.is_worse_than, self._histories)):
            self.sound = reply
            self.doubtful = None
            return reply
        reply = replace(reply, doubted_since=since)
        if not (self.doubtful and reply.is_worse_than(self.doubtful)):
            self.doubtful = reply
        return reply


def save(folder: Path, history: History) -> None:
    """Write what ``CacheEntry.add`` returned. Raises as ``cache.store`` does."""
    if history.doubted_since:
        cache.store(folder / DOUBTFUL, history)
    else:
        cache.store(folder, history)
        cache.path_of(folder / DOUBTFUL, history.symbol).unlink(missing_ok=True)
