"""The compiled function that Python calls, and its preallocated workspace."""

from typing import Any

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.simplex.basis import Basis
from varlp.solvers.simplex.gram import Gram, set_correction
from varlp.solvers.simplex.jit import entry_point, subroutine
from varlp.solvers.simplex.linalg import PADDING, max_abs
from varlp.solvers.simplex.pointers import CACHE_LINE, Pointer, address, aligned, copy, shifted, split
from varlp.solvers.simplex.simd import LANES, if_above, load, store
from varlp.solvers.simplex.sweep import Task, sweep

# The row stride, the lengths of a vector and of a square matrix, and the four arrays that hold those.
Workspace = tuple[int, int, int, Indices, Floats, Floats, Any]

_INDEX_VECTORS = Basis._fields.index("support_signs")
_FLOAT_VECTORS = Basis._fields.index("inverse") - _INDEX_VECTORS


def new_workspace(predictors: int, rank: int) -> Workspace:
    """Room for a full basis. The matrices are left uninitialised, since a sparse path touches little."""
    stride = (predictors + 15) // 16 * 16 | 16  # a large power of two would cause CPU cache conflicts
    vector = stride + PADDING
    square = (stride + 1) * stride + PADDING
    indices = np.zeros((_INDEX_VECTORS + 1) * vector, np.intp)
    floats = np.zeros((_FLOAT_VECTORS + 1 + rank) * vector + CACHE_LINE)
    doubles, singles = np.empty(2 * square + CACHE_LINE), np.empty(square + CACHE_LINE, "f4")
    return stride, vector, square, indices, floats, doubles, singles


@subroutine
def lay_out(workspace: Workspace, shared: Pointer, width: int, rank: int) -> tuple[Basis, Gram]:
    """Divide the workspace among the fields of a basis and a Gram matrix."""
    stride, vector, square, whole, real, doubles, singles = workspace
    indices, floats = address(whole), aligned(address(real))
    inverse, double = split(aligned(address(doubles)), 2, square)
    parts = split(indices, _INDEX_VECTORS, vector) + split(floats, _FLOAT_VECTORS, vector)
    scales, factors = split(shifted(floats, _FLOAT_VECTORS * vector), 2, vector)
    single = aligned(address(singles))
    starts = shifted(indices, _INDEX_VECTORS * vector)
    fields = parts + (inverse,)  # noqa: RUF005  (numba cannot unpack into a tuple)
    return Basis(*fields), Gram(width, stride, rank, shared, factors, scales, double, single, starts)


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
    workspace: Workspace,
    out: Floats,
    solved: Indices,
) -> None:
    """Solve for each row of ``crosses`` at each of the descending ``penalties``.

    ``factors`` and ``scales`` correct the ``shared`` Gram matrix: they have one entry for each target, or one
    for all. ``out[target, penalty]`` gets the coefficients v, or ``probe @ v`` if ``probe`` is not empty.
    ``solved[target, penalty]`` is set to 1 where that solution has passed the certificate.
    """
    width, rank, count = len(shared), factors.shape[1], len(penalties)
    probed = len(probe) > 0
    largest = 1.0
    basis, gram = lay_out(workspace, address(shared), width, rank)
    for target in range(len(crosses)):
        if target < len(scales):
            own = shifted(address(factors), target * rank * width)
            largest = set_correction(gram, address(diagonal), own, shifted(address(scales), target * width))
        unit = _set_cross(basis, gram, shifted(address(crosses), target * width))
        results = shifted(address(out), target * count * out.shape[2])
        flags = shifted(address(solved), target * count)
        task = Task(count, address(penalties), unit, unit / largest, probed, address(probe), results, flags)
        for attempt in range(2):  # the second attempt solves in double precision whatever the first left
            sweep(basis, gram, task, lasso, attempt == 0)


@subroutine
def _set_cross(basis: Basis, gram: Gram, cross: Pointer) -> float:
    """Load b, with zeros for excluded predictors, scaled to a largest entry of 1. Returns the divisor."""
    copy(cross, gram.width, basis.cross)
    for i in range(0, gram.width, LANES):
        store(basis.cross, i, if_above(abs(load(gram.scales, i)), 0.0, load(basis.cross, i), 0.0))
    unit = max_abs(basis.cross, gram.width) + 1e-300
    for i in range(0, gram.width, LANES):
        store(basis.cross, i, load(basis.cross, i) / unit)
    return unit
