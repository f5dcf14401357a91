"""Four doubles as one value, for use inside kernels. LLVM maps them to the machine's vector registers.

The solver's loops are short and end in a search for a maximum. Numba's own vectoriser leaves those searches
scalar and wraps the rest in so many run-time checks that they take twice as long to run and to compile.
Values of this type support ``+``, ``-``, ``*``, ``/`` and ``abs``. Loads and stores check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

intrinsic: Callable[..., Any] = extending.intrinsic  # untyped: callers leave out the `typing` argument

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE_NUMBER = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: _LanesType) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """``array.flat[start : start + LANES]`` of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """``array.flat[start : start + LANES] = value``."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _lanes), emit


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for number in range(LANES):
            vector = builder.insert_element(vector, arguments[0], _LANE_NUMBER(number))
        return vector

    return _lanes(types.float64), emit


@intrinsic
def lane_numbers(typing: Any) -> Any:
    """0, 1, 2, 3."""
    return _lanes(), lambda *_: _VECTOR([float(number) for number in range(LANES)])


@intrinsic
def unpack(typing: Any, value: Any) -> Any:
    """The lanes as a tuple of numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = [builder.extract_element(arguments[0], _LANE_NUMBER(number)) for number in range(LANES)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, LANES)(_lanes), emit


@intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then if left > right else otherwise``, lane by lane and with no branch."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), emit


def _define(function: Callable[..., Any], operands: int, emit: Callable[..., Any]) -> None:
    def typer(left: Any, right: Any = None) -> Any:
        return _lanes if left == _lanes and right in (None, _lanes) else None

    type_callable(function)(lambda context: typer)
    lower_builtin(function, *[_lanes] * operands)(lambda _, builder, __, values: emit(builder, *values))


def _magnitude(builder: Any, value: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{LANES}f64"), [value]
    )


_FUSE = ["contract"]  # a product and a sum may become one instruction
_define(operator.add, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
_define(abs, 1, _magnitude)
