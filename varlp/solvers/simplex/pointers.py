"""Raw pointers, which compiled code passes in place of arrays. They are indexed like arrays, unchecked.

A numba array is a struct of seven words, and each read tests for a negative index. That slows short loops,
and slows compiling even more.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba import extending, types
from numba.core import cgutils

Pointer: TypeAlias = Any
intrinsic: Callable[..., Any] = extending.intrinsic  # untyped: callers leave out the `typing` argument

CACHE_LINE = 64  # bytes


@intrinsic
def address(typing: Any, array: Any) -> Any:
    """The start of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def aligned(typing: Any, pointer: Any) -> Any:
    """The pointer, rounded up to the start of a cache line."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = cgutils.intp_t
        past = builder.add(builder.ptrtoint(arguments[0], word), word(CACHE_LINE - 1))
        return builder.inttoptr(builder.and_(past, word(-CACHE_LINE)), arguments[0].type)

    return pointer(pointer), emit


@intrinsic(prefer_literal=True)
def split(typing: Any, pointer: Any, count: Any, length: Any) -> Any:
    """Pointers to ``count`` consecutive blocks of ``length`` entries each."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        starts = [arguments[0]]
        while len(starts) < count.literal_value:
            starts.append(builder.gep(starts[-1], [arguments[2]]))
        return context.make_tuple(builder, signature.return_type, starts)

    return types.UniTuple(pointer, count.literal_value)(pointer, count, types.intp), emit


@intrinsic
def shifted(typing: Any, pointer: Any, entries: Any) -> Any:
    """``pointer[entries:]``."""
    return pointer(pointer, types.intp), lambda _, builder, __, values: builder.gep(values[0], [values[1]])


@intrinsic
def copy(typing: Any, source: Any, count: Any, out: Any) -> Any:
    """``out[:count] = source[:count]``. The two may overlap."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.raw_memmove(builder, arguments[2], arguments[0], arguments[1], out.dtype.bitwidth // 8)

    return types.void(out, types.intp, out), emit


@intrinsic
def erase(typing: Any, pointer: Any, count: Any) -> Any:
    """``pointer[:count] = 0``."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        size = builder.mul(arguments[1], cgutils.intp_t(pointer.dtype.bitwidth // 8))
        cgutils.memset(builder, arguments[0], size, 0)

    return types.void(pointer, types.intp), emit
