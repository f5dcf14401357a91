"""Tasks on a Dask cluster, and what to say when it cannot run them."""

import logging
import pickle
import socket
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any

from varlp import __version__
from varlp.errors import VarlpError

CONNECT_SECONDS = 5
SILENCE_SECONDS = 20.0  # with no sign of a worker: long enough for Dask to restart one
_LOOK_SECONDS = 1.0


class Cluster:
    """A connection to the scheduler at ``address``, to be closed after use."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise VarlpError('A scheduler needs Dask; install it with pip install ".[cluster]".') from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise VarlpError(
                f"No Dask scheduler answers at {address}; start one with `dask scheduler`, or "
                "leave the address out."
            ) from error
        self._address = address
        self._executor = self._client.get_executor(pure=False)
        self._workers: dict[str, Any] = {}
        self._looked = -_LOOK_SECONDS  # when the scheduler was last asked about its workers
        self._heard = time.monotonic()  # when a worker last showed a sign of life

    def close(self) -> None:
        log = logging.getLogger("distributed.client")
        was_disabled = log.disabled
        log.disabled |= self._client.status != "running"  # ending a try to reconnect logs a long traceback
        try:
            self._client.close(timeout=CONNECT_SECONDS)
        finally:
            log.disabled = was_disabled

    def threads(self) -> int:
        """The workers' threads, as of the last ``watch``."""
        return sum(worker["nthreads"] for worker in self._workers.values())

    def submit(self, call: Callable[[], Any]) -> Future[Any]:
        """Start ``call`` on a worker.

        It travels as bytes, in a function that is sent by value. Dask would otherwise unpickle it on receipt,
        and a worker without varlp would drop its connection in place of reporting the error.
        """
        import cloudpickle

        def unpack_and_run(parcel: bytes, version: str) -> Any:
            try:
                from varlp import __version__ as installed

                if installed != version:
                    raise ImportError(f"it has varlp {installed}")
                return pickle.loads(parcel)()
            except ImportError as error:
                raise ImportError(f"on {socket.gethostname()} ({error})") from None

        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(unpack_and_run, cloudpickle.dumps(call), __version__)

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except CancelledError:
            raise self._lost() from None
        except ImportError as error:
            raise VarlpError(
                f"A Dask worker cannot run varlp {__version__} {error}; install that version wherever a "
                "worker runs, restart the workers and run again."
            ) from None
        except KilledWorker:
            raise VarlpError(
                "A task killed each Dask worker that tried it, as a lack of memory would; give the workers "
                "more with `dask worker --memory-limit`, or run a smaller problem."
            ) from None

    def watch(self) -> None:
        """Raise if the scheduler or all of its workers have fallen silent. It is cheap to call often."""
        if time.monotonic() < self._looked + _LOOK_SECONDS:
            return
        try:
            about = self._client.sync(self._client.scheduler.identity, callback_timeout=SILENCE_SECONDS)
        except Exception as error:  # a closed client fails in several ways
            raise self._lost() from error
        self._looked = time.monotonic()
        before, self._workers = self._workers, about["workers"]
        # The time of a worker's last heartbeat moves on while it lives, even in a long task.
        if any(now["last_seen"] != before.get(at, {}).get("last_seen") for at, now in self._workers.items()):
            self._heard = self._looked
        elif self._looked > self._heard + SILENCE_SECONDS:
            raise VarlpError(
                f"The scheduler has no workers that answer; start one with `dask worker {self._address}`, "
                "and run again. A simulation keeps the replicates that it finished."
            )

    def _lost(self) -> VarlpError:
        return VarlpError(
            f"The Dask scheduler at {self._address} dropped the work; restart it and run again."
        )
