"""The compiled function that Python calls, and the memory that it works in."""

from typing import Any

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.simplex.basis import Basis
from varlp.solvers.simplex.jit import entry_point, step
from varlp.solvers.simplex.lanes import LANES, if_above, load, store
from varlp.solvers.simplex.loops import SPARE, max_abs
from varlp.solvers.simplex.pointers import LINE, Pointer, address, aligned, copy, shifted, split
from varlp.solvers.simplex.rows import Gram, set_correction
from varlp.solvers.simplex.sweep import Grid, sweep

# The stride, the lengths of a vector and of a square, and the arrays that are cut up into those.
Memory = tuple[int, int, int, Indices, Floats, Floats, Any]

_INDEX_VECTORS = Basis._fields.index("support_signs")
_FLOAT_VECTORS = Basis._fields.index("inverse") - _INDEX_VECTORS


def new_memory(predictors: int, rank: int) -> Memory:
    """Room for a basis of every predictor. The squares are not cleared, and a sparse path touches little."""
    stride = (predictors + 15) // 16 * 16 | 16  # never a large power of two, which would crowd the cache
    vector, square = stride + SPARE, (stride + 1) * stride + SPARE
    indices = np.zeros((_INDEX_VECTORS + 1) * vector, np.intp)
    floats = np.zeros((_FLOAT_VECTORS + 1 + rank) * vector + LINE)
    return stride, vector, square, indices, floats, np.empty(2 * square + LINE), np.empty(square + LINE, "f4")


@step
def lay_out(memory: Memory, shared: Pointer, width: int, rank: int) -> tuple[Basis, Gram]:
    stride, vector, square, whole, real, doubles, singles = memory
    indices, floats = address(whole), aligned(address(real))
    inverse, exact = split(aligned(address(doubles)), 2, square)
    parts = split(indices, _INDEX_VECTORS, vector) + split(floats, _FLOAT_VECTORS, vector)
    scales, factors = split(shifted(floats, _FLOAT_VECTORS * vector), 2, vector)
    rough, starts = aligned(address(singles)), shifted(indices, _INDEX_VECTORS * vector)
    fields = parts + (inverse,)  # noqa: RUF005  (numba cannot unpack into a tuple)
    return Basis(*fields), Gram(width, stride, rank, shared, factors, scales, exact, rough, starts)


@entry_point
def sweep_targets(
    shared: Floats,
    diagonal: Floats,
    factors: Floats,
    scales: Floats,
    crosses: Floats,
    penalties: Floats,
    lasso: bool,
    probe: Floats,
    memory: Memory,
    out: Floats,
    solved: Indices,
) -> None:
    """Sweep each row of ``crosses`` down the descending ``penalties``.

    ``factors`` and ``scales`` correct the ``shared`` Gram matrix: they have one entry for each target, or one
    for all. ``out[target, penalty]`` gets the coefficients v, or ``probe @ v`` if ``probe`` is not empty.
    ``solved[target, penalty]`` turns 1 where that solution has passed the certificate.
    """
    width, rank, count, largest = len(shared), factors.shape[1], len(penalties), 1.0
    basis, gram = lay_out(memory, address(shared), width, rank)
    for target in range(len(crosses)):
        if target < len(scales):
            own = shifted(address(factors), target * rank * width)
            largest = set_correction(gram, address(diagonal), own, shifted(address(scales), target * width))
        unit = _set_cross(basis, gram, shifted(address(crosses), target * width))
        results = shifted(address(out), target * count * out.shape[2])
        flags, probed = shifted(address(solved), target * count), len(probe) > 0
        grid = Grid(count, address(penalties), unit, unit / largest, probed, address(probe), results, flags)
        for attempt in range(2):
            sweep(basis, gram, grid, lasso, attempt == 0)


@step
def _set_cross(basis: Basis, gram: Gram, cross: Pointer) -> float:
    """Take in b, without the predictors that are shut out. Returns what it was divided by."""
    copy(cross, gram.width, basis.cross)
    for i in range(0, gram.width, LANES):
        store(basis.cross, i, if_above(abs(load(gram.scales, i)), 0.0, load(basis.cross, i), 0.0))
    unit = max_abs(basis.cross, gram.width) + 1e-300
    for i in range(0, gram.width, LANES):
        store(basis.cross, i, load(basis.cross, i) / unit)
    return unit
