"""Running many independent tasks, on local threads or a Dask cluster, with progress and a way to stop."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from math import ceil
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from varlp.cluster import Cluster
from varlp.errors import check_count
from varlp.progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

HEARTBEAT_SECONDS = 0.1  # how often progress is reported, and so how soon work can be stopped
_TASKS_AHEAD = 4  # queued for each thread: enough to keep it busy, few enough to keep memory flat
_BATCHES_PER_THREAD = 3  # on a cluster: few enough to be worth the trip, enough to share the work evenly
_BATCH_BYTES = 2**23  # items this large are worth a trip of their own, and small batches end more evenly
_this_thread = threading.local()
_open_pools: set[ThreadPoolExecutor] = set()


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def inline(task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """``map`` on this thread. Inside a task, it ends that task once nobody waits for it any more."""
    abandoned = getattr(_this_thread, "abandoned", None)
    for item in items:
        if abandoned is not None and abandoned.is_set():
            raise CancelledError
        yield task(item)


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on ``threads`` local threads (one a core by default), or at a Dask ``scheduler``."""

    threads: int | None = None
    scheduler: str | None = None
    cluster: Cluster | None = None  # the connection, while inside ``connected``

    def __post_init__(self) -> None:
        if self.threads is not None:
            check_count("threads", self.threads)

    def free_threads(self) -> int:
        """The local threads that new tasks would get: inside a task, only its own.

        Jobs that run at once share the cores. With a thread a core each, they would queue for the GIL.
        """
        return 1 if _inside_task() else self.threads or max(1, core_count() // (1 + len(_open_pools)))

    @contextmanager
    def connected(self, progress: Progress = silent) -> Iterator["Workers"]:
        """These workers with one connection to their scheduler, if any, for many calls of ``map``."""
        if self.scheduler is None or self.cluster is not None:
            yield self
            return
        with closing(Cluster(self.scheduler)) as cluster:
            cluster.watch()
            while not cluster.threads():
                progress(0.0, "Waiting for a Dask worker")
                time.sleep(HEARTBEAT_SECONDS)
                cluster.watch()
            yield replace(self, cluster=cluster)

    def batch_size(self, count: int, item_bytes: int) -> int:
        """How many of ``count`` items to put in one task. Only on a cluster is a task costly to start."""
        if self.cluster is None:
            return 1
        even_share = ceil(count / (_BATCHES_PER_THREAD * max(1, self.cluster.threads())))
        return max(1, min(even_share, _BATCH_BYTES // item_bytes))

    def map(
        self,
        task: Callable[[Item], Result],
        items: Iterable[Item],
        count: int,
        progress: Progress = silent,
        message: str = "",
        in_order: bool = True,
    ) -> Iterator[Result]:
        """Yield ``task(item)`` for each of ``count`` items: in order, or else as they finish."""
        if _inside_task():
            yield from inline(task, items)
            return
        with self.connected(progress) as workers, workers._pool() as (submit, threads):
            cluster = workers.cluster
            submitted = (submit(partial(task, item)) for item in items)
            pending = list(islice(submitted, _TASKS_AHEAD * threads))
            for done in range(count):
                progress(done / count, message)
                awaited = pending[:1] if in_order else pending
                while not (finished := wait(awaited, HEARTBEAT_SECONDS, FIRST_COMPLETED).done):
                    if cluster:
                        cluster.watch()
                    progress(done / count, message)
                pending.remove(future := finished.pop())
                pending += islice(submitted, 1)
                yield cluster.result(future) if cluster else future.result()

    @contextmanager
    def _pool(self) -> Iterator[tuple[Callable[[Callable[[], Any]], Future[Any]], int]]:
        """The function that starts a task, and the number of threads that run them."""
        if cluster := self.cluster:
            yield (lambda call: cluster.submit(partial(_on_worker, call))), max(1, cluster.threads())
            return
        threads = self.free_threads()
        abandoned = threading.Event()
        pool = ThreadPoolExecutor(threads, "varlp", lambda: setattr(_this_thread, "abandoned", abandoned))
        with single_threaded_blas:
            _open_pools.add(pool)
            try:
                yield pool.submit, threads
            finally:
                _open_pools.discard(pool)
                abandoned.set()
                pool.shutdown(cancel_futures=True)


LOCAL = Workers()


def _inside_task() -> bool:
    return hasattr(_this_thread, "abandoned")


def _on_worker(call: Callable[[], Result]) -> Result:
    """Run a task on a Dask worker's thread as it would run on one of ours."""
    _this_thread.abandoned = None
    with single_threaded_blas:
        return call()


class _SingleThreadedBlas:
    """Holds BLAS to one thread while any caller is inside.

    Its threads would fight ours for the cores, and the last digits of a product depend on their number.
    The limit is process-wide, so overlapping callers share one.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self._callers == 0:
                self._limit = _blas_libraries().limit(limits=1, user_api="blas")
            self._callers += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._callers -= 1
            if self._callers == 0:
                self._limit.restore_original_limits()


@cache
def _blas_libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be loaded to be found)

    return ThreadpoolController()


single_threaded_blas = _SingleThreadedBlas()
