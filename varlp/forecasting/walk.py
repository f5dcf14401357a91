"""The walk through history: when a model is refitted, and which rows it may then see.

It knows no model, so it drives the VARs, the baselines and the risk model alike. A forecast is always dated
as the first row that it forecasts.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise
from typing import TypeVar

from varlp.arrays import Floats
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

Result = TypeVar("Result")


@dataclass(frozen=True)
class Refit:
    """One fit: it learns from the rows of ``window``, and forecasts the ``rows`` that follow."""

    window: range
    rows: range
    horizon: int  # each forecast is of this many rows, from its own on

    def latest_known(self, count: int) -> range:
        """The last ``count`` rows whose forecasts' outcomes are complete when this fit is made."""
        stop = self.rows.start - self.horizon + 1
        return range(stop - count, stop)


@dataclass(frozen=True)
class Walk:
    """A window that rolls forward through a history, with a refit every so many rows."""

    refits: Sequence[Refit]

    @classmethod
    def over(
        cls, rows: range, window: int, every: int = 1, horizon: int = 1, also_at: Iterable[int] = ()
    ) -> "Walk":
        """The walk that forecasts ``rows``, with a refit each ``every`` rows and at those ``also_at``."""
        starts = {*rows[::every], *(row for row in also_at if row in rows), rows.stop}
        return cls(
            [
                Refit(range(start - window, start), range(start, stop), horizon)
                for start, stop in pairwise(sorted(starts))
            ]
        )

    @property
    def rows(self) -> range:
        """From the first row that is forecast to the last."""
        return range(self.refits[0].rows.start, self.refits[-1].rows.stop)

    def run(
        self,
        model: Callable[[Refit, Floats], Result],
        history: Floats,
        workers: Workers = LOCAL,
        progress: Progress = silent,
        message: str = "",
    ) -> Iterator[Result]:
        """Yield ``model(refit, seen)`` for each refit in turn.

        ``history`` has time on its first axis, and may hold series or a model's own features. ``seen`` is the
        refit's window and the rows after it, up to the one before the last that it forecasts.
        """
        size = workers.batch_size(len(self.refits), history[: len(self.refits[0].window)].nbytes)
        batches = [self.refits[start : start + size] for start in range(0, len(self.refits), size)]
        tasks = ((batch, history[batch[0].window.start : batch[-1].rows.stop - 1]) for batch in batches)
        done = workers.map(partial(_run_batch, model), tasks, len(batches), progress, message)
        return chain.from_iterable(done)


def _run_batch(
    model: Callable[[Refit, Floats], Result], task: tuple[Sequence[Refit], Floats]
) -> list[Result]:
    """Neighbouring windows overlap, so a batch of them travels to a worker as one stretch of rows."""
    refits, rows = task
    first = refits[0].window.start
    return [model(refit, rows[refit.window.start - first : refit.rows.stop - 1 - first]) for refit in refits]
