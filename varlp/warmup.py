"""Compiling the solver in a second process, while this one is busy starting a server."""

import subprocess
import sys
from contextlib import suppress

_SCRIPT = "from varlp.solvers import dantzig_path; dantzig_path([[1.0]], [1.0], [0.5])"
_TIMEOUT_SECONDS = 60
_compilers: list[subprocess.Popen[bytes]] = []


def start() -> None:
    """Put the compiled solver in the cache, unless it is there. If that fails, its first user compiles it."""
    command = [sys.executable, "-P", "-c", _SCRIPT]  # -P: import nothing from the current folder
    silent = subprocess.DEVNULL
    with suppress(OSError):
        _compilers.append(subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent))


def wait() -> None:
    """Let a compile that is under way finish, which is quicker than beginning another."""
    for compiler in _compilers:
        with suppress(subprocess.TimeoutExpired):
            compiler.wait(_TIMEOUT_SECONDS)
