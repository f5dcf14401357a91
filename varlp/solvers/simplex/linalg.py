"""The dense linear algebra in which the solver spends its time, written with SIMD vectors.

Loops run to the end of the last SIMD vector, so every array has ``PADDING`` extra entries. Past ``size``
a matrix must hold zeros; a vector may hold anything, and may be overwritten.
"""

from typing import Any

from varlp.solvers.simplex import simd
from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.pointers import Pointer, shifted
from varlp.solvers.simplex.simd import LANES, if_above, load, store, total, zeros

_STRIP, _HALF_STRIP = 256, 128  # bytes: enough separate sums to hide the latency of a multiply-add
PADDING = _STRIP // 4


@subroutine
def load_within(vector: Pointer, start: int, size: int) -> Any:
    """The lanes from ``start``, with zeros for the entries past ``size``."""
    return if_above(size - start, simd.lane_numbers(), load(vector, start), 0.0)


@subroutine
def combine_rows(
    matrix: Pointer, starts: Pointer, weights: Pointer, count: int, width: int, out: Pointer
) -> None:
    """``out = weights[:count] @ rows[:, :width]``, for the rows that begin at ``matrix[starts[:count]]``.

    A strip of columns at a time is summed in registers, in the precision of the matrix.
    """
    (wide, many), (narrow, few) = simd.zero_strip(matrix, _STRIP), simd.zero_strip(matrix, _HALF_STRIP)
    first = 0
    while width - first > few:
        store(out, first, _add_rows(wide, shifted(matrix, first), starts, weights, count))
        first += many
    if first < width:
        store(out, first, _add_rows(narrow, shifted(matrix, first), starts, weights, count))


@subroutine
def _add_rows(sums: Any, matrix: Pointer, starts: Pointer, weights: Pointer, count: int) -> Any:
    for r in range(count):
        sums = sums + weights[r] * simd.load_like(matrix, starts[r], sums)
    return sums


@subroutine
def eliminate(matrix: Pointer, stride: int, size: int, vector: Pointer, row: Pointer, out: Pointer) -> None:
    """``out = matrix @ vector``, then ``matrix -= outer(out, row)``. Both vectors are zero past ``size``.

    Both are done on four rows at a time, while those are in the L1 cache.
    """
    for r in range(0, size, 4):
        one = shifted(matrix, r * stride)
        two, three, four = shifted(one, stride), shifted(one, 2 * stride), shifted(one, 3 * stride)
        a = b = c = d = zeros()
        for i in range(0, size, LANES):
            entries = load(vector, i)
            a, b = a + entries * load(one, i), b + entries * load(two, i)
            c, d = c + entries * load(three, i), d + entries * load(four, i)
        out[r], out[r + 1], out[r + 2], out[r + 3] = w, x, y, z = total(a), total(b), total(c), total(d)
        for i in range(0, size, LANES):
            entries = load(row, i)
            store(one, i, load(one, i) - w * entries)
            store(two, i, load(two, i) - x * entries)
            store(three, i, load(three, i) - y * entries)
            store(four, i, load(four, i) - z * entries)


@subroutine
def gather(vector: Pointer, indices: Pointer, size: int, out: Pointer) -> None:
    """``out = vector[indices[:size]]``, padded with zeros to a multiple of ``LANES``."""
    store(out, size & -LANES, zeros())
    for p in range(size):
        out[p] = vector[indices[p]]


@subroutine
def add_scaled(vector: Pointer, scale: float, other: Pointer, size: int, out: Pointer) -> None:
    """``out = vector[:size] + scale * other[:size]``."""
    for i in range(0, size, LANES):
        store(out, i, load(vector, i) + scale * load(other, i))


@subroutine
def rescale(vector: Pointer, scale: float, size: int, out: Pointer) -> None:
    """``out = scale * vector[:size]``."""
    for i in range(0, size, LANES):
        store(out, i, scale * load(vector, i))


@subroutine
def dot(left: Pointer, right: Pointer, size: int) -> float:
    sums = zeros()
    for i in range(0, size, LANES):
        sums = sums + load_within(left, i, size) * load_within(right, i, size)
    return total(sums)


@subroutine
def sum_abs(vector: Pointer, size: int) -> float:
    sums = zeros()
    for i in range(0, size, LANES):
        sums = sums + abs(load_within(vector, i, size))
    return total(sums)


@subroutine
def max_abs(vector: Pointer, size: int) -> float:
    largest = zeros()
    for i in range(0, size, LANES):
        magnitudes = abs(load_within(vector, i, size))
        largest = if_above(magnitudes, largest, magnitudes, largest)
    return simd.greatest(largest)
