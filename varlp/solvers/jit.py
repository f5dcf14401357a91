"""How the kernels are compiled, and where their machine code is kept."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without numba's reference counting (_nrt). They are serial and
# release the GIL: two concurrent calls into a parallel=True kernel can abort the process.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def step(function: Function) -> Function:
    """Compile a part of a kernel."""
    return cast(Function, numba.njit(**_INNER)(function))


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it in the user's cache folder, outside the package.

    Numba notices a change to the entry point's own file only, so the folder is named after all of them.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    config: Any = numba.config
    chosen = config.CACHE_DIR
    root = Path(chosen) if chosen else platformdirs.user_cache_path("varlp")
    config.CACHE_DIR = str(root / "kernels" / hashlib.sha256(sources).hexdigest()[:12])
    try:
        return cast(Function, numba.njit(**_OPTIONS, cache=True)(function))
    except RuntimeError:  # no folder is writable: compile once in each process
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = chosen
