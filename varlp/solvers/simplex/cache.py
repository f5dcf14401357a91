"""Stores the compiled kernel in the user's cache folder. A damaged file is ignored and compiled again."""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """Replaces numba's own cache, which raises on a truncated file or a full disk, and which misses changes
    to any source file but the entry point's."""

    def __init__(self, kernel: Callable[..., Any]) -> None:
        files = sorted(Path(inspect.getfile(kernel)).parent.glob("*.py"))
        self._sources = b"".join([kernel.__qualname__.encode(), *map(Path.read_bytes, files)])

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._file(signature, context).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        file = self._file(signature, compiled.target_context)
        code = dumps(compiled._reduce())
        draft = file.with_suffix(f".{uuid4().hex}.tmp")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(file)
        except OSError:  # a full or read-only disk: the next process compiles again
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, context: Any) -> Path:
        """The name is a hash of the sources, the Python and numba versions, the CPU and the signature."""
        build = (sys.version, numba.__version__, context.codegen().magic_tuple(), signature)
        name = hashlib.sha256(self._sources + repr(build).encode()).hexdigest()[:16]
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("varlp", appauthor=False)
        return Path(root, "kernels", f"{name}.bin")
