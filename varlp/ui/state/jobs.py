"""Long work on a page: remembered, shown with its progress, and stoppable.

Any click makes Streamlit raise inside the progress callback, which ends the work.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn, TypeVar

import streamlit as st

from varlp.parallel import HEARTBEAT_SECONDS
from varlp.progress import Pace, Progress, duration, silent
from varlp.text import for_markdown
from varlp.ui.state import result_store, session
from varlp.ui.state.memory import Memory

Result = TypeVar("Result")

MEMORY = Memory(most_bytes=200 * 2**20, most_entries=64)
WORTH_STORING_SECONDS = 0.02

# Work that starts by itself has a trial period, after which its total length is estimated once.
TRIAL_SECONDS = 15.0
LONG_SECONDS = 300.0  # with more than this left, it stops and waits for the Run button


class _TooLong(Exception):
    """Ends a trial. Its text is for the user."""


def compute(key: tuple[Hashable, ...], work: Callable[[Progress], Result]) -> Result:
    """The result of ``work``, which ``key`` identifies; its first item names the kind of job.

    If the user has stopped this job, or it proves very long, the page ends here with a Run button.
    """
    place = st.empty()  # drawn even for a remembered result, so that later elements keep their positions
    kind = str(key[0])
    with suppress(KeyError):
        return MEMORY[key]
    folders = session.result_folders()
    with suppress(KeyError):
        stored = result_store.load(key, folders)
        return MEMORY.compute(key, lambda _: stored, silent)

    def hold(reason: str | None) -> None:
        """Keep this job from running, for a reason; or with None, let it run to its end."""
        st.session_state[f"held_{kind}"] = (key, reason)

    def wait(reason: str) -> NoReturn:
        with place.container():
            st.info(reason)
            st.button("Run", f"run_{kind}", "Start the work.", hold, (None,), type="primary")
        st.stop()

    held, reason = st.session_state.get(f"held_{kind}", (None, None))
    if held == key and reason:
        wait(reason)
    try:
        with place, progress_bar(kind, lambda: hold("Stopped. Your settings are kept.")) as progress:
            result = _compute_and_store(
                key, work, folders[0], progress if held == key else _on_trial(progress)
            )
    except _TooLong as verdict:
        hold(str(verdict))
        wait(str(verdict))
    place.empty()
    return result


def _compute_and_store(
    key: Hashable, work: Callable[[Progress], Result], folder: Path, progress: Progress
) -> Result:
    """Do the work, or share another thread's. A result that was slow to get is also kept in ``folder``."""

    def storing(report: Progress) -> Result:
        start = time.monotonic()
        result = work(report)
        if result is not None and time.monotonic() - start >= WORTH_STORING_SECONDS:
            result_store.save(key, result, folder)
        return result

    return MEMORY.compute(key, storing, progress)


def _on_trial(progress: Progress) -> Progress:
    """Wrap ``progress`` to raise if the work proves very long, so that a link cannot tie up the server."""
    pace = Pace()
    passed = False

    def report(share: float, message: str) -> None:
        nonlocal passed
        progress(share, message)
        pace.note(share, message)
        if passed or pace.elapsed < TRIAL_SECONDS:
            return
        left = pace.left
        if (pace.elapsed if left is None else left) > LONG_SECONDS:
            length = "a long time" if left is None else f"about {duration(pace.elapsed + left)}"
            raise _TooLong(
                f"At the pace of its start, this would take {length}. You can stop it at any time."
            )
        passed = left is not None

    return report


@contextmanager
def progress_bar(name: str, on_stop: Callable[[], None] | None = None) -> Iterator[Progress]:
    """A progress bar with the time left and a Stop button. They go when the work ends or fails."""
    place = st.empty()
    pace = Pace()
    last = 0.0
    with place.container(horizontal=True, vertical_alignment="bottom"):
        bar = st.progress(0.0, "Starting")
        st.button("Stop", f"stop_{name}", "Stop this work.", on_stop)  # shell.js finds it by this key

    def report(share: float, message: str) -> None:
        nonlocal last
        pace.note(share, message)
        if time.monotonic() - last >= HEARTBEAT_SECONDS:
            last = time.monotonic()
            bar.progress(min(share, 1.0), for_markdown(pace))

    try:
        yield report
    except Exception:  # not a rerun, which draws the page afresh
        place.empty()
        raise
    place.empty()
