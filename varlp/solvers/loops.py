"""The dense loops in which the path solvers spend their time.

They run to the end of the last group of ``LANES`` entries, so their arrays come from ``padded_zeros``. Past
``size`` a matrix must hold zeros; a vector may hold anything, and may be overwritten.
"""

import math
from typing import Any

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.jit import step
from varlp.solvers.lanes import LANES, if_above, lane_numbers, load, spread, store, unpack

_STREAM_FROM = 12_000  # entries
STRIP = 7 * LANES  # enough separate sums to hide the latency of a multiply-add


def padded_zeros(*shape: int) -> Floats:
    """Zeros whose rows are padded to whole vector registers, and start on a register's boundary."""
    shape = (*shape[:-1], max(STRIP, shape[-1] + -shape[-1] % LANES))
    size = math.prod(shape)
    memory = np.zeros(size + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + size].reshape(shape)


@step
def load_within(vector: Floats, start: int, size: int) -> Any:
    """The lanes from ``start``, with zeros for the entries past ``size``."""
    return if_above(spread(size - start), lane_numbers(), load(vector, start), spread(0.0))


@step
def _total(lanes: Any) -> float:
    a, b, c, d = unpack(lanes)
    return (a + b) + (c + d)


@step
def combine_rows(matrix: Floats, rows: Indices, weights: Floats, count: int, width: int, out: Floats) -> None:
    """``out = weights[:count] @ matrix[rows[:count], :width]``."""
    if count * width < _STREAM_FROM:
        _combine_by_strips(matrix, rows, weights, count, width, out)
    else:
        _combine_by_rows(matrix, rows, weights, count, width, out)


@step
def _combine_by_rows(
    matrix: Floats, rows: Indices, weights: Floats, count: int, width: int, out: Floats
) -> None:
    """Four whole rows at a time, which the processor can fetch ahead when they outgrow its nearest cache."""
    stride, spare = matrix.shape[1], count % 4
    _combine_by_strips(matrix, rows, weights, spare, width, out)
    for r in range(spare, count, 4):
        a, b, c, d = (
            spread(weights[r]),
            spread(weights[r + 1]),
            spread(weights[r + 2]),
            spread(weights[r + 3]),
        )
        at_a, at_b, at_c, at_d = (
            rows[r] * stride,
            rows[r + 1] * stride,
            rows[r + 2] * stride,
            rows[r + 3] * stride,
        )
        for i in range(0, width, LANES):
            total = load(out, i) + a * load(matrix, at_a + i) + b * load(matrix, at_b + i)
            store(out, i, total + c * load(matrix, at_c + i) + d * load(matrix, at_d + i))


@step
def _combine_by_strips(
    matrix: Floats, rows: Indices, weights: Floats, count: int, width: int, out: Floats
) -> None:
    """A strip of columns at a time, summed in registers. The last steps back to stay inside the rows."""
    stride = matrix.shape[1]
    for strip in range(0, width, STRIP):
        start = min(strip, stride - STRIP)
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = spread(0.0)
        for r in range(count):
            weight, at = spread(weights[r]), rows[r] * stride + start
            s0, s1 = s0 + weight * load(matrix, at), s1 + weight * load(matrix, at + 4)
            s2, s3 = s2 + weight * load(matrix, at + 8), s3 + weight * load(matrix, at + 12)
            s4, s5 = s4 + weight * load(matrix, at + 16), s5 + weight * load(matrix, at + 20)
            s6 = s6 + weight * load(matrix, at + 24)
        for part, total in enumerate((s0, s1, s2, s3, s4, s5, s6)):
            store(out, start + part * LANES, total)


@step
def multiply(matrix: Floats, vector: Floats, size: int, out: Floats) -> None:
    """``out = matrix[:size, :size] @ vector[:size]``, four rows at a time."""
    stride = matrix.shape[1]
    for past in range(size, size + -size % LANES):
        vector[past] = 0.0
    for r in range(0, size, 4):
        a = b = c = d = spread(0.0)
        for i in range(0, size, LANES):
            entries, at = load(vector, i), r * stride + i
            a, b = a + entries * load(matrix, at), b + entries * load(matrix, at + stride)
            c, d = c + entries * load(matrix, at + 2 * stride), d + entries * load(matrix, at + 3 * stride)
        out[r], out[r + 1], out[r + 2], out[r + 3] = _total(a), _total(b), _total(c), _total(d)


@step
def subtract_outer(matrix: Floats, column: Floats, row: Floats, size: int) -> None:
    """``matrix[:size, :size] -= outer(column, row)``, four rows at a time. Both are zero past ``size``."""
    stride = matrix.shape[1]
    for r in range(0, size, 4):
        a, b, c, d = spread(column[r]), spread(column[r + 1]), spread(column[r + 2]), spread(column[r + 3])
        for i in range(0, size, LANES):
            entries, at = load(row, i), r * stride + i
            store(matrix, at, load(matrix, at) - a * entries)
            store(matrix, at + stride, load(matrix, at + stride) - b * entries)
            store(matrix, at + 2 * stride, load(matrix, at + 2 * stride) - c * entries)
            store(matrix, at + 3 * stride, load(matrix, at + 3 * stride) - d * entries)


@step
def add_scaled(vector: Floats, scale: float, other: Floats, size: int, out: Floats) -> None:
    """``out = vector[:size] + scale * other[:size]``."""
    for i in range(0, size, LANES):
        store(out, i, load(vector, i) + spread(scale) * load(other, i))


@step
def rescale(vector: Floats, scale: float, size: int, out: Floats) -> None:
    """``out = scale * vector[:size]``."""
    for i in range(0, size, LANES):
        store(out, i, spread(scale) * load(vector, i))


@step
def dot(left: Floats, right: Floats, size: int) -> float:
    total = spread(0.0)
    for i in range(0, size, LANES):
        total = total + load_within(left, i, size) * load_within(right, i, size)
    return _total(total)


@step
def sum_abs(vector: Floats, size: int) -> float:
    total = spread(0.0)
    for i in range(0, size, LANES):
        total = total + abs(load_within(vector, i, size))
    return _total(total)


@step
def max_abs(vector: Floats, size: int) -> float:
    largest = spread(0.0)
    for i in range(0, size, LANES):
        magnitudes = abs(load_within(vector, i, size))
        largest = if_above(magnitudes, largest, magnitudes, largest)
    a, b, c, d = unpack(largest)
    return max(max(a, b), max(c, d))
