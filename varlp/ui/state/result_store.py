"""Results kept on disk between runs of the server, keyed by the data, the settings and the code.

A file holds a SHA-256 checksum and then a pickle. One that is damaged is ignored, and one from other code
is never looked up; either way the result is computed again.
"""

import hashlib
import pickle
import sys
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from varlp.ui.state.browser_store import mark_used, prune, store_folder, write_private

BYTES_IN_ALL = 300 * 2**20
_PACKAGE = Path(__file__).resolve().parents[2]
_LIBRARIES = ("networkx", "numba", "numpy", "pandas", "plotly", "scipy")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def load(key: Hashable, folders: Sequence[Path]) -> Any:
    """The result under ``key`` in the first of ``folders`` that has it. KeyError if none has."""
    for folder in folders:
        with suppress(Exception):  # a missing file, a key that cannot be stored, or whatever pickle raises
            path = _path(key, folder)
            content = path.read_bytes()
            pickled = memoryview(content)[_CHECKSUM_BYTES:]
            if hashlib.sha256(pickled).digest() == content[:_CHECKSUM_BYTES]:
                mark_used(path)
                return pickle.loads(pickled)
    raise KeyError(key)


def save(key: Hashable, result: object, folder: Path) -> None:
    """Keep a result, unless its key has no lasting text, it is too large, or the disk refuses."""
    with suppress(TypeError, OSError):
        path = _path(key, folder)
        pickled = pickle.dumps(result, 5)
        if len(pickled) <= BYTES_IN_ALL / 4:
            write_private(path, hashlib.sha256(pickled).digest() + pickled)
            prune(store_folder().glob("**/results/*.bin"), BYTES_IN_ALL)


def has_results() -> bool:
    """Whether this code has stored any result, and so has run here before."""
    return any(store_folder().glob(f"**/results/{_code_version()}-*.bin"))


def _path(key: Hashable, folder: Path) -> Path:
    return folder / "results" / f"{_code_version()}-{hashlib.sha256(_as_text(key).encode()).hexdigest()}.bin"


def _as_text(key: object) -> str:
    """Text that identifies the key in any process. ``repr`` alone may leave fields out, or hold addresses."""
    if isinstance(key, str | int | float | date | None):
        return repr(key)
    if isinstance(key, tuple):
        return f"({','.join(map(_as_text, key))})"
    if is_dataclass(key):
        return type(key).__qualname__ + _as_text(tuple(getattr(key, field.name) for field in fields(key)))
    raise TypeError(f"A {type(key).__name__} cannot be part of a stored result's key")


@cache
def _code_version() -> str:
    """A hash of varlp's source and tables, and of the versions of Python and the numerical libraries."""
    digest = hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for path in sorted([*_PACKAGE.rglob("*.py"), *_PACKAGE.rglob("*.csv")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
