"""A real Dask scheduler and one-thread workers, each in a process of its own, on loopback."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Client


class LocalDask:
    def __init__(self, workers):
        self._folder = TemporaryDirectory()
        self._card = Path(self._folder.name) / "scheduler.json"
        self._scheduler = self._start("scheduler", "--port=0")
        self.workers = []
        for _ in range(workers):
            self.start_worker()

    def start_worker(self, launch=("-m", "dask")):
        self.workers.append(self._start("worker", "--nthreads=1", "--no-nanny", launch=launch))

    def __enter__(self):
        try:
            with Client(scheduler_file=str(self._card), timeout=90, set_as_default=False) as client:
                client.wait_for_workers(len(self.workers), timeout=90)
        except BaseException:
            self.__exit__()
            raise
        self.address = json.loads(self._card.read_text())["address"]
        return self

    def __exit__(self, *exception):
        for process in (self._scheduler, *self.workers):
            process.kill()
            process.wait()
        self._folder.cleanup()

    def _start(self, *arguments, launch=("-m", "dask")):
        options = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, *launch, *arguments, *options, f"--scheduler-file={self._card}"]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL)
