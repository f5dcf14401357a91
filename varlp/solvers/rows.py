"""One target's Gram matrix, ``D (shared - F.T @ F) D``, built a row at a time as its sweep first needs it."""

from typing import NamedTuple

import numpy as np

from varlp.arrays import Floats, Indices
from varlp.solvers.jit import step
from varlp.solvers.lanes import LANES, load, spread, store
from varlp.solvers.loops import add_scaled, padded_zeros


class Rows(NamedTuple):
    """What rows are built from. With no adjustment, every row counts as built from the start."""

    shared: Floats
    factors: Floats  # F, [rank, predictor]
    scales: Floats  # the diagonal of D
    missing: Indices  # 1 for each row that is not built yet


def new_rows(shared: Floats, rank: int) -> Rows:
    predictors = len(shared)
    return Rows(
        shared, padded_zeros(rank, predictors), padded_zeros(predictors), np.zeros(predictors, np.intp)
    )


@step
def start_target(rows: Rows, factors: Floats, scales: Floats) -> None:
    for i in range(len(scales)):
        rows.scales[i], rows.missing[i] = scales[i], 1
        for r in range(len(factors)):
            rows.factors[r, i] = factors[r, i]


@step
def need_row(rows: Rows, gram: Floats, row: int) -> None:
    if not rows.missing[row]:
        return
    rows.missing[row], width, out = 0, gram.shape[1], gram[row]
    add_scaled(rows.shared[row], 0.0, rows.scales, width, out)
    for r in range(len(rows.factors)):
        add_scaled(out, -rows.factors[r, row], rows.factors[r], width, out)
    for i in range(0, width, LANES):
        store(out, i, spread(rows.scales[row]) * load(rows.scales, i) * load(out, i))
