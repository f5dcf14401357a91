"""The two decorators that compile the kernel. Subroutines are linked in unoptimised, and LLVM then optimises
the whole once. This relies on numba's private interfaces; ``paths`` falls back to SciPy if they fail.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from varlp.solvers.simplex.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def subroutine(function: Function) -> Function:
    """Make a function callable from compiled code.

    Under ``njit`` it would be optimised and turned into machine code again for every caller above it,
    which makes the first compile three times as long.
    """
    translated = cache(lambda kinds: _translate(function, kinds))

    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, keywords: Any) -> Any:
            return translated(tuple(map(types.unliteral, kinds))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    return function


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, and cache its machine code on disk.

    It allocates nothing, so it runs without numba's reference counting (_nrt). It is serial and releases the
    GIL: two concurrent calls into a parallel=True kernel can abort the process.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    kernel: Any = numba.njit(**options)(function)
    kernel._cache = KernelCache(function)
    return cast(Function, kernel)


class _Unoptimised(JITCodeLibrary):
    """LLVM code that is only ever linked into a kernel."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _translate(function: Callable[..., Any], kinds: Any) -> Any:
    target = cpu_target.target_context
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt = False
    flags.error_model = "numpy"
    library = _Unoptimised(target.codegen(), function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, target, function, kinds, None, flags, {}, library
    )
