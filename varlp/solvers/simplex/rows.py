"""A target's Gram matrix ``S = D (shared - F.T @ F) D``, built a row at a time as its sweep first needs it.

A sparse path touches few rows. They are stored side by side, in double precision and again in single.
"""

import math
from typing import NamedTuple

from varlp.solvers.simplex.jit import step
from varlp.solvers.simplex.lanes import LANES, load, store
from varlp.solvers.simplex.loops import SPARE, add_scaled, max_abs, rescale
from varlp.solvers.simplex.pointers import Pointer, copy, erase, shifted


class Gram(NamedTuple):
    width: int  # the number of predictors
    stride: int  # from one stored row to the next
    rank: int
    shared: Pointer  # [width, width]
    factors: Pointer  # F, [rank, stride]
    scales: Pointer  # the diagonal of D
    exact: Pointer  # the rows built so far
    rough: Pointer  # the same in single precision
    starts: Pointer  # where each predictor's row is stored, or 0; then where the last one built is


@step
def set_correction(gram: Gram, diagonal: Pointer, factors: Pointer, scales: Pointer) -> float:
    """Forget the rows built so far. Later ones come from these ``factors`` [rank, width] and ``scales``.

    They are divided by the largest entry on the diagonal of S, which is returned.
    """
    width, own = gram.width, gram.exact  # the first row's room is free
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


@step
def find_row(gram: Gram, predictor: int) -> int:
    """Where a predictor's row starts in ``exact`` and in ``rough``."""
    width, starts = gram.width, gram.starts
    if starts[predictor] == 0:
        starts[predictor] = starts[width] = start = starts[width] + gram.stride
        row, scale = shifted(gram.exact, start), gram.scales[predictor]
        erase(shifted(row, width), gram.stride - width + SPARE)  # a strip may read past the last row
        erase(shifted(gram.rough, start + gram.stride), SPARE)
        copy(shifted(gram.shared, predictor * width), width, row)
        for r in range(gram.rank):
            factor = shifted(gram.factors, r * gram.stride)
            add_scaled(row, -factor[predictor], factor, width, row)
        for i in range(0, gram.stride, LANES):
            entries = scale * load(gram.scales, i) * load(row, i)
            store(row, i, entries)
            store(gram.rough, start + i, entries)
    return starts[predictor]
