import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from varlp.progress import silent
from varlp.ui.state.memory import Memory


@pytest.mark.parametrize(
    ("memory", "kept"), [(Memory(10**9, 6), 6), (Memory(5_500_000, 99), 5), (Memory(1, 1), 4)]
)
def test_the_least_recently_used_results_go_first(memory, kept):
    for key in range(20):
        memory.compute(key, lambda _: np.zeros(125_000), silent)
        memory[0]
    assert set(memory._results) == {0, *range(21 - kept, 20)}


@pytest.mark.parametrize("gives_up", [False, True])
def test_a_second_caller_shares_the_work_or_takes_it_over(gives_up):
    memory, started, watched = Memory(10**9, 9), threading.Event(), threading.Event()

    def first(progress):
        progress(0.5, "Half way")
        started.set()
        watched.wait(60)
        if gives_up:
            raise InterruptedError
        return "first"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(memory.compute, "key", first, silent)
        started.wait(60)
        result = memory.compute("key", lambda _: "second", lambda share, _: share == 0.5 and watched.set())
    assert (watched.is_set(), result) == (True, "second" if gives_up else "first")
