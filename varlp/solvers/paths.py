"""Exact LP and lasso paths for many targets: scaling, threads and the fallback around the sweep."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from varlp.arrays import Floats
from varlp.errors import VarlpError
from varlp.parallel import LOCAL, Workers, inline
from varlp.progress import Progress, silent
from varlp.solvers.basis import new_basis
from varlp.solvers.loops import padded_zeros
from varlp.solvers.reference import dantzig_by_highs, lasso_by_nnls
from varlp.solvers.rows import new_rows
from varlp.solvers.simplex import sweep_targets

_BATCH_WORK = 10_000  # predictors × targets in one call of the kernel, which cannot be interrupted


@dataclass(frozen=True)
class Path:
    """Solutions along a grid of penalties."""

    values: Floats  # [penalty, predictor, target], or [penalty, target] when only a probe was asked for
    fallbacks: int = 0  # targets that failed the optimality check and were solved by SciPy instead


@dataclass(frozen=True)
class Adjustment:
    """Gives target j the Gram matrix ``D (gram - F.T @ F) D``, with F = factors[j] and D = diag(scales[j]).

    That is the Gram matrix of rescaled predictors, once terms that differ by target are projected out.
    """

    factors: Floats  # [target, rank, predictor]
    scales: Floats  # [target, predictor]; a scale of 0 shuts the predictor out

    def apply(self, gram: Floats, target: int) -> Floats:
        """One target's whole Gram matrix."""
        factors, scales = self.factors[target], self.scales[target]
        return (gram - factors.T @ factors) * np.outer(scales, scales)


def dantzig_path(
    gram: ArrayLike, cross: ArrayLike, penalties: ArrayLike, threads: int | None = None
) -> Floats:
    """Minimise ``|v|_1`` subject to ``|gram @ v - b|_inf <= penalty``, for each column b of ``cross``.

    ``gram`` is symmetric [n, n], ``cross`` is [n, target], and ``penalties`` come in any order. Returns the
    exact solutions as [penalty, n, target]. Each has passed an optimality check or comes from HiGHS.
    """
    gram, cross = _finite("gram", gram), _finite("cross", cross)
    penalties = np.atleast_1d(_finite("penalties", penalties))
    cross = cross[:, None] if cross.ndim == 1 else cross
    if gram.ndim != 2 or cross.ndim != 2 or not gram.shape[0] == gram.shape[1] == len(cross) > 0:
        raise VarlpError(
            f"gram is {gram.shape} and cross is {cross.shape}; give shapes (n, n) and (n, targets)."
        )
    if np.abs(gram - gram.T).max() > 1e-10 * np.abs(gram).max():
        raise VarlpError("gram is not symmetric; give a matrix of the form Z.T @ Z / rows.")
    if penalties.ndim != 1 or (penalties < 0).any():
        raise VarlpError("The penalties are negative or nested; give a flat list of numbers of at least 0.")
    return sparse_path(gram, cross, penalties, workers=Workers(threads)).values


def sparse_path(
    gram: Floats,
    cross: Floats,
    penalties: Floats,
    *,
    lasso: bool = False,
    probe: Floats | None = None,
    workers: Workers = LOCAL,
    adjust: Adjustment | None = None,
) -> Path:
    """The LP path, or the lasso's. With a ``probe``, keep only ``probe @ v`` of each solution v.

    With ``adjust``, each column of ``cross`` and its solutions are in the units of that target's own matrix.
    """
    predictors, targets = cross.shape
    if adjust is None:
        scale = max(gram.max(), -gram.min()) or 1.0
        factors, scales = np.empty((0, 0, 0)), np.empty((0, 0))
    else:
        factors = np.array(adjust.factors, dtype=float, order="C")
        left = np.diagonal(gram) - np.einsum("trp,trp->tp", factors, factors)
        scale = np.abs(left * adjust.scales**2).max(initial=0.0) or 1.0
        scales = np.ascontiguousarray(adjust.scales / np.sqrt(scale))
        cross = np.where(scales.T == 0, 0.0, cross)
    padded = padded_zeros(predictors, predictors)
    np.divide(gram, scale if adjust is None else 1.0, out=padded[:, :predictors])
    crosses = np.ascontiguousarray(cross.T / scale)
    order = np.argsort(-penalties, kind="stable")
    descending = penalties[order] / scale
    weights = np.empty(0) if probe is None else np.array(probe, dtype=float)
    out = np.zeros((targets, len(penalties), predictors if probe is None else 1))
    solve_one = lasso_by_nnls if lasso else dantzig_by_highs

    def solve_batch(batch: slice) -> int:
        solved = np.zeros(len(crosses[batch]), np.intp)
        room = padded if adjust is None else padded_zeros(predictors, predictors)
        rows, basis = new_rows(padded, factors.shape[1]), new_basis(predictors)
        problem = (room, crosses[batch], factors[batch], scales[batch], rows)
        sweep_targets(*problem, descending, lasso, weights, basis, out[batch], solved)
        failed = np.flatnonzero(solved < len(descending))
        for target in failed:
            own = (gram if adjust is None else adjust.apply(gram, batch.start + target)) / scale
            for at in range(solved[target], len(descending)):
                solution = solve_one(own, crosses[batch][target], descending[at])
                solution[~own.any(axis=0)] = 0.0
                out[batch][target, at] = solution if probe is None else probe @ solution
        return len(failed)

    threads = workers.free_threads()
    batches = _batches(predictors, targets, threads)
    fallbacks = sum(
        workers.map(solve_batch, batches, len(batches)) if threads > 1 else inline(solve_batch, batches)
    )
    values = out.transpose(1, 2, 0)
    if (np.diff(order) < 0).any():
        values = values[np.argsort(order)]
    return Path(values if probe is None else values[:, 0], fallbacks)


def prepare(progress: Progress = silent) -> None:
    """Compile the kernel, or load it from the cache, and say so: the first time it takes a while."""
    kernel: Any = sweep_targets
    if not kernel.signatures:
        start, one = time.monotonic(), np.ones((1, 1))

        def report(share: float, message: str) -> None:
            waited = time.monotonic() - start
            compiling = f"Compiling the solver, once for this install: {waited:.0f} of about 15 seconds"
            progress(0.0, compiling if waited > 1.5 else "Loading the solver")

        list(Workers(1).map(lambda _: sparse_path(one, one, one[0]), [None], 1, report))


def _batches(predictors: int, targets: int, threads: int) -> list[slice]:
    size = max(1, min(_BATCH_WORK // predictors, -(-targets // threads)))
    return [slice(start, start + size) for start in range(0, targets, size)]


def _finite(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise VarlpError(f"{name} is not an array of numbers ({error}); give one.") from error
    if not np.isfinite(array).all():
        raise VarlpError(f"{name} holds NaN or infinite values; give finite numbers only.")
    return array
