"""Exact LP and lasso paths for many targets: input checks, threads, and the fallback to SciPy."""

import time
import warnings
from dataclasses import dataclass
from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from varlp import warmup
from varlp.arrays import Floats
from varlp.errors import VarlpError
from varlp.parallel import LOCAL, Workers, inline
from varlp.progress import Progress, silent
from varlp.solvers.reference import dantzig_by_highs, lasso_by_nnls

_BATCH_WORK = 10_000  # predictors × targets in one call of the kernel, which cannot be interrupted
_WORTH_THREADS = 10_000  # predictors × targets × penalties; smaller problems run on one thread


@dataclass(frozen=True)
class Path:
    """Solutions along a grid of penalties."""

    values: Floats  # [penalty, predictor, target], or ``probe @`` each penalty's solutions
    fallbacks: int = 0  # targets that the simplex did not solve and certify, so that SciPy solved them


@dataclass(frozen=True)
class Adjustment:
    """Gives target j the Gram matrix ``D (gram - F.T @ F) D``, with F = factors[j] and D = diag(scales[j]).

    That is the Gram matrix of rescaled predictors, after that target's unpenalised terms are partialled out.
    """

    factors: Floats  # [target, rank, predictor]
    scales: Floats  # [target, predictor]; a scale of 0 excludes the predictor

    def apply(self, gram: Floats, target: int) -> Floats:
        """One target's whole Gram matrix."""
        factors, scales = self.factors[target], self.scales[target]
        return (gram - factors.T @ factors) * np.outer(scales, scales)


def dantzig_path(
    gram: ArrayLike, cross: ArrayLike, penalties: ArrayLike, threads: int | None = None
) -> Floats:
    """Minimise ``|v|_1`` subject to ``|gram @ v - b|_inf <= penalty``, for each column b of ``cross``.

    This is the Dantzig selector, and equation 3.5 of Han, Lu and Liu (2015).

    Parameters
    ----------
    gram : array of shape (n, n)
        A symmetric matrix, such as ``Z.T @ Z / rows``.
    cross : array of shape (n, targets) or (n,)
        The cross moments, such as ``Z.T @ Y / rows``.
    penalties : array of shape (penalties,)
        Numbers of at least 0, in any order.
    threads : int, optional
        One a core by default.

    Returns
    -------
    ndarray of shape (penalties, n, targets)
        The exact solutions. Each has passed an optimality check, or comes from HiGHS.

    Examples
    --------
    >>> from varlp.solvers import dantzig_path
    >>> dantzig_path([[1, 0], [0, 1]], [0.9, 0.2], [0.5, 0.1])[:, :, 0].round(6).tolist()
    [[0.4, 0.0], [0.8, 0.1]]
    """
    gram = _finite("gram", gram)
    cross = _finite("cross", cross)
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
    if probe is not None and probe.ndim == 2:  # the kernel takes a single row
        path = sparse_path(gram, cross, penalties, lasso=lasso, workers=workers, adjust=adjust)
        return Path(probe @ path.values, path.fallbacks)
    predictors, targets = cross.shape
    _check_shapes(gram, cross, probe, adjust)
    gram = _plain(gram)
    crosses = _plain(cross.T)
    diagonal = gram.diagonal().copy()
    order = np.argsort(-penalties, kind="stable")
    descending = _plain(penalties[order])
    weights = np.empty(0) if probe is None else _plain(probe)
    if adjust is None:
        factors, scales = np.empty((1, 0, predictors)), np.ones((1, predictors))
    else:
        factors, scales = _plain(adjust.factors), _plain(adjust.scales)
    out = np.zeros((targets, len(penalties), predictors if probe is None else 1))

    def solve_batch(batch: slice) -> int:
        own = slice(1) if adjust is None else batch
        problem = (gram, diagonal, factors[own], scales[own], crosses[batch], descending, lasso, weights)
        solved = np.zeros(out[batch].shape[:2], np.intp)
        if kernel := _load_kernel():
            workspace = kernel.new_workspace(predictors, factors.shape[1])
            kernel.sweep_targets(*problem, workspace, out[batch], solved)
        failed = [] if solved.all() else np.flatnonzero(~solved.all(axis=1)).tolist()
        for number in failed:
            target = batch.start + number
            for at in np.flatnonzero(solved[number] == 0):
                solution = _by_scipy(gram, crosses[target], descending[at], lasso, adjust, target)
                out[target, at] = solution if probe is None else probe @ solution
        return len(failed)

    threads = workers.free_threads() if cross.size * len(penalties) > _WORTH_THREADS else 1
    batches = _batches(predictors, targets, threads)
    fallbacks = sum(
        workers.map(solve_batch, batches, len(batches)) if threads > 1 else inline(solve_batch, batches)
    )
    values = out.transpose(1, 2, 0)
    if (order[1:] < order[:-1]).any():
        values = values[np.argsort(order)]
    return Path(values if probe is None else values[:, 0], fallbacks)


def prepare(progress: Progress = silent) -> None:
    """Compile the kernel or load it from the cache, with progress: the first compile takes a few seconds."""
    if _load_kernel.cache_info().currsize:
        return
    start = time.monotonic()

    def report(share: float, message: str) -> None:
        waited = time.monotonic() - start
        compiling = f"Compiling the solver, once for this install: {waited:.0f} of about 5 seconds"
        progress(0.0, compiling if waited > 1.5 else "Loading the solver")

    list(Workers(1).map(lambda _: _load_kernel(), [None], 1, report))


@cache
def _load_kernel() -> ModuleType | None:
    """The compiled simplex; or None, with a warning, if numba cannot compile it."""
    try:
        from varlp.solvers.simplex import kernel

        warmup.wait()
        one = np.ones((1, 1))
        none = np.empty((1, 0, 1))
        problem = (one, one[0], none, one, one, one[0], False, np.empty(0), kernel.new_workspace(1, 0))
        kernel.sweep_targets(*problem, np.zeros((1, 1, 1)), np.zeros((1, 1), np.intp))
    except Exception as error:  # a change in numba's private interfaces can raise anything
        warnings.warn(
            f"The fast solver cannot be compiled ({error!r:.200}), so SciPy is used, which is far slower. "
            "Unset NUMBA_DISABLE_JIT, or reinstall varlp to get a version of numba that it supports.",
            RuntimeWarning,
            stacklevel=2,
        )
        return None
    return kernel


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


def _check_shapes(gram: Floats, cross: Floats, probe: Floats | None, adjust: Adjustment | None) -> None:
    """The kernel checks no bounds, so wrong shapes must never reach it."""
    n, targets = cross.shape
    fits = gram.shape == (n, n) and (probe is None or np.shape(probe) == (n,))
    if adjust is not None:
        fits &= adjust.factors.ndim == 3 and adjust.factors.shape[::2] == adjust.scales.shape == (targets, n)
    if not fits:
        raise ValueError(f"The arrays do not fit {n} predictors and {targets} targets.")


def _plain(values: Floats) -> Floats:
    """A contiguous, aligned, writeable array of floats: the only type that the kernel is compiled for."""
    array = np.ascontiguousarray(values, dtype=float)
    return array if array.flags.behaved else array.copy()


def _by_scipy(
    gram: Floats, cross: Floats, penalty: float, lasso: bool, adjust: Adjustment | None, target: int
) -> Floats:
    solution = np.zeros(len(cross))
    kept = np.ones(len(cross), bool)
    if adjust is not None:
        kept = adjust.scales[target] != 0
        gram = adjust.apply(gram, target)[np.ix_(kept, kept)]
    if np.abs(cross[kept]).max(initial=0) <= penalty:
        return solution
    solve = lasso_by_nnls if lasso else dantzig_by_highs
    scale = np.abs(gram).max() or 1.0
    solution[kept] = solve(gram / scale, cross[kept] / scale, penalty / scale)
    return solution
