"""The compiled kernel on disk, in the user's cache folder. A file that is damaged is as good as none."""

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

_CHECKSUM = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """Stands in for numba's own cache, which fails on a cut-off file or a full disk, and notices a change to
    the entry point's source file only."""

    def __init__(self, kernel: Callable[..., Any]) -> None:
        files = sorted(Path(inspect.getfile(kernel)).parent.glob("*.py"))
        self._sources = b"".join([kernel.__qualname__.encode(), *map(Path.read_bytes, files)])

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._file(signature, context).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM], content[_CHECKSUM:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        file, code = self._file(signature, compiled.target_context), dumps(compiled._reduce())
        draft = file.with_suffix(f".{uuid4().hex}.tmp")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(file)
        except OSError:  # no room, or no right to write: the next process compiles again
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, context: Any) -> Path:
        """Named after all that the machine code depends on."""
        build = (sys.version, numba.__version__, context.codegen().magic_tuple(), signature)
        name = hashlib.sha256(self._sources + repr(build).encode()).hexdigest()[:16]
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("varlp")
        return Path(root, "kernels", f"{name}.bin")
