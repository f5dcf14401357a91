import itertools
import threading
import time

import pytest

from varlp import VarlpError
from varlp.parallel import Workers, inline


def test_results_come_in_order_and_items_are_drawn_as_needed():
    drawn = []
    results = Workers(3).map(lambda item: item * item, (drawn.append(n) or n for n in range(1000)), 1000)
    assert [next(results) for _ in range(5)] == [0, 1, 4, 9, 16]
    assert len(drawn) < 30
    results.close()


def test_unordered_results_do_not_wait_for_a_slow_task():
    release = threading.Event()
    results = Workers(2).map(
        lambda item: item if item or release.wait(60) else -1, range(30), 30, in_order=False
    )
    assert {next(results) for _ in range(29)} == set(range(1, 30))
    release.set()
    assert list(results) == [0]


def test_running_tasks_stop_when_progress_raises():
    started = threading.Event()

    def endless(item):
        started.set()
        return list(inline(time.sleep, itertools.repeat(0.001)))

    def stop(share, message):
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(Workers(2).map(endless, range(9), 9, stop))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("varlp_")]


def test_tasks_inside_a_task_stay_on_its_thread():
    def outer(item):
        return set(Workers(4).map(lambda _: threading.get_ident(), range(8), 8)) == {threading.get_ident()}

    assert all(Workers(2).map(outer, range(4), 4))


def test_a_thread_count_must_be_positive():
    with pytest.raises(VarlpError, match="threads is 0"):
        Workers(0)


def test_jobs_that_run_at_once_share_the_cores(monkeypatch):
    monkeypatch.setattr("varlp.parallel.core_count", lambda: 8)
    other = Workers().map(abs, range(3), 3)
    next(other)
    assert (Workers().free_threads(), Workers(6).free_threads()) == (4, 6)
    other.close()
    assert Workers().free_threads() == 8
