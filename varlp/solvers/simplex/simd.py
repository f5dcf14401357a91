"""A SIMD vector type for compiled code: several numbers ("lanes") that LLVM keeps in vector registers.

The solver's loops are short and end in a search for a maximum. Numba's own vectoriser leaves those searches
scalar and wraps the rest in so many run-time checks that they take twice as long to run and to compile.
Values of this type support ``+``, ``-``, ``*``, ``/`` and ``abs``, and a scalar is broadcast to every
lane. Loads and stores check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from varlp.solvers.simplex.pointers import intrinsic

LANES = 8
_LANE_NUMBER = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        self.vector = ir.VectorType(ir.DoubleType() if dtype == types.float64 else ir.FloatType(), count)
        self.suffix = f"v{count}f{dtype.bitwidth}"
        super().__init__(name=f"Lanes({self.suffix})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, kind.vector)


_DOUBLES = _Lanes(types.float64, LANES)


def _as_lanes(context: Any, builder: Any, kinds: Any, values: Any, wanted: _Lanes) -> list[Any]:
    """The values, with each scalar among them broadcast to a vector."""

    def spread(kind: Any, value: Any) -> Any:
        empty = wanted.vector(ir.Undefined)
        number = context.cast(builder, value, kind, wanted.dtype)
        first = builder.insert_element(empty, number, _LANE_NUMBER(0))
        return builder.shuffle_vector(first, empty, ir.VectorType(_LANE_NUMBER, wanted.count)(None))

    return [v if isinstance(k, _Lanes) else spread(k, v) for k, v in zip(kinds, values, strict=True)]


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    start = builder.gep(arguments[0], [arguments[1]])
    return builder.load(builder.bitcast(start, signature.return_type.vector.as_pointer()), align=4)


@intrinsic
def load(typing: Any, pointer: Any, start: Any) -> Any:
    """``pointer[start : start + LANES]``."""
    return _Lanes(pointer.dtype, LANES)(pointer, types.intp), _load


@intrinsic
def load_like(typing: Any, pointer: Any, start: Any, other: Any) -> Any:
    """As many numbers from ``pointer[start]`` on as ``other`` has lanes."""
    return other(pointer, types.intp, other), _load


@intrinsic(prefer_literal=True)
def zero_strip(typing: Any, pointer: Any, size: Any) -> Any:
    """A vector of ``size`` bytes of zeros in the pointer's precision, and its number of lanes."""
    kind = _Lanes(pointer.dtype, 8 * size.literal_value // pointer.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [kind.vector(None), context.get_constant(types.intp, kind.count)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.Tuple([kind, types.intp])(pointer, size), emit


@intrinsic
def store(typing: Any, pointer: Any, start: Any, value: Any) -> Any:
    """Write the lanes from ``pointer[start]`` on, in the pointer's precision."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        stored = arguments[2]
        vector = _Lanes(pointer.dtype, value.count).vector
        if pointer.dtype != value.dtype:
            stored = (builder.fpext if pointer.dtype == types.float64 else builder.fptrunc)(stored, vector)
        start = builder.gep(arguments[0], [arguments[1]])
        builder.store(stored, builder.bitcast(start, vector.as_pointer()), align=4)

    return types.void(pointer, types.intp, value), emit


@intrinsic
def zeros(typing: Any) -> Any:
    return _DOUBLES(), lambda *_: _DOUBLES.vector(None)


@intrinsic
def lane_numbers(typing: Any) -> Any:
    """0, 1, 2, ..."""
    return _DOUBLES(), lambda *_: _DOUBLES.vector([float(number) for number in range(LANES)])


@intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then if left > right else otherwise``, lane by lane and with no branch."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _as_lanes(context, builder, signature.args, arguments, _DOUBLES)
        return builder.select(builder.fcmp_ordered(">", *values[:2]), *values[2:])

    return _DOUBLES(left, right, then, otherwise), emit


def _reduction(merge: Callable[[Any, Any, Any], Any]) -> Any:
    """Reduce the lanes to one number, by merging the two halves of the vector repeatedly."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        while (half := value.type.count // 2) > 0:
            picks = (ir.VectorType(_LANE_NUMBER, half)(list(range(at, at + half))) for at in (0, half))
            value = merge(builder, *[builder.shuffle_vector(value, value, pick) for pick in picks])
        return builder.extract_element(value, _LANE_NUMBER(0))

    return types.float64(_DOUBLES), emit


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes, added in the same order on every machine."""
    return _reduction(lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def greatest(typing: Any, value: Any) -> Any:
    """The largest of the lanes."""
    return _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _define(function: Callable[..., Any], instruction: str) -> None:
    """Implement an arithmetic operator for vectors by an LLVM instruction."""

    def typer(left: Any, right: Any) -> Any:
        return next((kind for kind in (left, right) if isinstance(kind, _Lanes)), None)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _as_lanes(context, builder, signature.args, arguments, signature.return_type)
        return getattr(builder, instruction)(*values, flags=["contract"])  # allows fused multiply-add

    type_callable(function)(lambda context: typer)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
type_callable(abs)(lambda context: lambda value: value if isinstance(value, _Lanes) else None)


@lower_builtin(abs, _Lanes)
def _magnitude(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lanes = signature.return_type
    kind = ir.FunctionType(lanes.vector, [lanes.vector])
    magnitude = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.{lanes.suffix}")
    return builder.call(magnitude, arguments)
