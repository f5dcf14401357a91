"""A target's Gram matrix ``S = D (shared - F.T @ F) D``, built a row at a time as its sweep first needs it.

A sparse path touches few rows. They are stored contiguously, in double precision and again in single.
"""

import math
from typing import NamedTuple

from varlp.solvers.simplex.jit import subroutine
from varlp.solvers.simplex.linalg import PADDING, add_scaled, max_abs, rescale
from varlp.solvers.simplex.pointers import Pointer, copy, erase, shifted
from varlp.solvers.simplex.simd import LANES, load, store


class Gram(NamedTuple):
    """The parts of S, and the rows of it that have been built."""

    width: int  # the number of predictors
    stride: int  # from one stored row to the next
    rank: int  # the rows of F
    shared: Pointer  # [width, width]
    factors: Pointer  # F, [rank, stride]
    scales: Pointer  # the diagonal of D
    double: Pointer  # the rows built so far
    single: Pointer  # the same in single precision
    starts: Pointer  # the offset of each predictor's row, or 0 if not built; then that of the latest row


@subroutine
def set_correction(gram: Gram, diagonal: Pointer, factors: Pointer, scales: Pointer) -> float:
    """Forget the rows built so far. Later ones come from these ``factors`` [rank, width] and ``scales``.

    They are divided by the largest entry on the diagonal of S, which is returned.
    """
    width = gram.width
    own = gram.double  # the diagonal of S, in the space before the first row
    erase(gram.starts, width + 1)
    copy(diagonal, width, own)
    copy(scales, width, gram.scales)
    for r in range(gram.rank):
        factor = shifted(gram.factors, r * gram.stride)
        copy(shifted(factors, r * width), width, factor)
        for i in range(0, width, LANES):
            store(own, i, load(own, i) - load(factor, i) * load(factor, i))
    for i in range(0, width, LANES):
        store(own, i, load(own, i) * load(gram.scales, i) * load(gram.scales, i))
    largest = max_abs(own, width)
    largest = largest if largest > 0 else 1.0
    rescale(gram.scales, 1.0 / math.sqrt(largest), width, gram.scales)
    return largest


@subroutine
def find_row(gram: Gram, predictor: int) -> int:
    """The offset of a predictor's row in ``double`` and ``single``. The row is built on first use."""
    width, starts = gram.width, gram.starts
    if starts[predictor] == 0:
        starts[predictor] = starts[width] = start = starts[width] + gram.stride
        row = shifted(gram.double, start)
        scale = gram.scales[predictor]
        erase(shifted(row, width), gram.stride - width + PADDING)  # a strip may read past the last row
        erase(shifted(gram.single, start + gram.stride), PADDING)
        copy(shifted(gram.shared, predictor * width), width, row)
        for r in range(gram.rank):
            factor = shifted(gram.factors, r * gram.stride)
            add_scaled(row, -factor[predictor], factor, width, row)
        for i in range(0, gram.stride, LANES):
            entries = scale * load(gram.scales, i) * load(row, i)
            store(row, i, entries)
            store(gram.single, start + i, entries)
    return starts[predictor]
