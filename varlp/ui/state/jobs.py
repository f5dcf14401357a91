"""Long work on a page: remembered, shown with its progress, and stoppable.

Any click makes Streamlit raise inside the progress callback, which ends the work.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import streamlit as st

from varlp.parallel import HEARTBEAT_SECONDS
from varlp.progress import Progress
from varlp.text import for_markdown
from varlp.ui.state.memory import Memory

Result = TypeVar("Result")

MEMORY = Memory(most_bytes=200 * 2**20, most_entries=64)


def compute(
    key: tuple[Hashable, ...],
    work: Callable[[Progress], Result],
    ask: Callable[[], str | None] = lambda: None,
) -> Result:
    """The result of ``work``, which ``key`` identifies; its first item names the kind of job.

    If ``ask`` gives a question, or the user has stopped this job, the page ends here with a Run button.
    """
    prompt, place = st.empty(), st.empty()  # taken either way, so that what follows keeps its place
    with suppress(KeyError):
        return MEMORY[key]
    answer = f"answer_{key[0]}"
    if st.session_state.get(answer) != (key, "run"):
        stopped = st.session_state.get(answer) == (key, "stop")
        if question := "Stopped. Your settings are kept." if stopped else ask():
            with prompt.container():
                st.info(question)
                st.button(
                    "Run", f"run_{key[0]}", "Start the work.", _answer, (answer, key, "run"), type="primary"
                )
            st.stop()
    with place.container(), progress_bar(str(key[0]), lambda: _answer(answer, key, "stop")) as progress:
        result = MEMORY.compute(key, work, progress)
    place.empty()
    return result


def if_long(seconds: float, patience: float = 20) -> str | None:
    """A question for ``compute``, when the wait deserves one."""
    if seconds < patience:
        return None
    amount, unit = (seconds, "seconds") if seconds < 120 else (seconds / 60, "minutes")
    return f"This may take {amount / 2:,.0f} to {amount * 2:,.0f} {unit}. You can stop it at any time."


@contextmanager
def progress_bar(name: str, on_stop: Callable[[], None] | None = None) -> Iterator[Progress]:
    """A progress bar with a Stop button. Both go when the work ends or fails."""
    place, last = st.empty(), 0.0
    with place.container(horizontal=True, vertical_alignment="bottom"):
        bar = st.progress(0.0, "Starting")
        st.button("Stop", f"stop_{name}", "Stop this work.", on_stop)

    def report(share: float, message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= HEARTBEAT_SECONDS:
            last = time.monotonic()
            bar.progress(min(share, 1.0), for_markdown(message))

    try:
        yield report
    except Exception:  # not a rerun, which draws the page afresh
        place.empty()
        raise
    place.empty()


def _answer(name: str, key: Hashable, answer: str) -> None:
    st.session_state[name] = (key, answer)
