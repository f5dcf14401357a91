"""The LP path against HiGHS, on a formulation of the problem that the package does not use."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from varlp import VarlpError
from varlp.solvers import dantzig_path, paths
from varlp.solvers.simplex import kernel

GRID = np.geomspace(1, 0.003, 30)


def moments(predictors, targets):
    return predictors.T @ predictors / len(targets), predictors.T @ targets / len(targets)


def least_norm(gram, cross, penalty):
    """min |v|_1 with S v + r = b and |r| <= penalty."""
    scale, size, n = gram.max() or 1.0, np.abs(cross).max() or 1.0, len(gram)
    result = linprog(
        np.r_[np.ones(2 * n), np.zeros(n)],
        A_eq=np.hstack([gram / scale, -gram / scale, np.eye(n)]),
        b_eq=cross / size,
        bounds=[(0, None)] * (2 * n) + [(-penalty / size, penalty / size)] * n,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return result.fun * size / scale


def assert_optimal(gram, cross, penalties):
    path = dantzig_path(gram, cross, penalties)
    for penalty, solutions in zip(penalties, path, strict=True):
        for b, v in zip(cross.T, solutions.T, strict=True):
            assert np.abs(gram @ v - b).max() <= penalty + 1e-9 * np.abs(b).max()
            assert np.abs(v).sum() == pytest.approx(least_norm(gram, b, penalty), rel=1e-7, abs=1e-12)
    return path


@pytest.mark.parametrize("lags", [1, 3, 9])
def test_real_windows_match_highs(real_window, lags):
    gram, cross = moments(*real_window(lags))
    path = assert_optimal(gram, cross[:, [0, 31]], GRID[[8, 19, 29]])
    assert np.count_nonzero(path[-1]) > 30


@pytest.mark.parametrize("lags", [1, 3, 9])
@pytest.mark.parametrize("lasso", [False, True])
def test_real_windows_need_no_fallback(real_window, lags, lasso):
    assert paths.sparse_path(*moments(*real_window(lags)), GRID, lasso=lasso).fallbacks == 0


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 10**6),
    rows=st.integers(2, 30),
    columns=st.integers(1, 35),
    quirks=st.sets(st.sampled_from(["twins", "opposites", "constant", "walk", "integers"])),
    scale=st.sampled_from([1e-4, 1.0, 1e6]),
)
def test_awkward_problems_match_highs(seed, rows, columns, quirks, scale):
    random = np.random.default_rng(seed)
    data = random.normal(size=(rows, columns + 2))
    if "walk" in quirks:
        data = data.cumsum(axis=0)
    if "integers" in quirks:  # many exact ties
        data = data.round()
    if "twins" in quirks:
        data[:, columns // 2] = data[:, 0]
    if "opposites" in quirks:
        data[:, columns // 3] = -data[:, 0]
    if "constant" in quirks:
        data[:, columns - 1] = 0.0
    gram, cross = moments(scale * data[:, :columns], scale * data[:, columns:])
    assert_optimal(gram, cross, np.abs(cross).max() * np.array([0.1, 0.0, 1.5, 0.5, 0.01]))


@pytest.mark.parametrize("lags", [1, 3])
def test_a_penalty_of_zero_on_real_windows(real_window, lags):
    gram, cross = moments(*real_window(lags))
    assert_optimal(gram, cross[:, :2], [0.0])


@pytest.mark.parametrize("lasso", [False, True])
def test_predictors_too_alike_for_single_precision_need_no_fallback(lasso):
    """Pairs of columns differ by 1e-7, so pricing in single precision cannot tell which of two is better."""
    random = np.random.default_rng(1)
    half = random.normal(size=(200, 60))
    predictors = np.hstack([half, half * (1 + 1e-7 * random.choice([-1, 1], 60))])
    gram, cross = moments(predictors, half @ random.normal(size=(60, 2)))
    path = paths.sparse_path(gram, cross, np.array([0.1]), lasso=lasso)
    weights, longer = path.values[0], np.tile(np.diag(gram), 2)[60:180] < np.diag(gram)
    assert path.fallbacks == 0
    assert np.count_nonzero(weights[longer]) > 80
    assert not weights[~longer].any()


def test_any_kind_of_array_will_do_and_compiles_nothing_new(real_window):
    gram, cross = moments(*real_window(1))
    expected, frozen = dantzig_path(gram, cross, GRID), np.asfortranarray(gram)
    frozen.flags.writeable = False
    np.testing.assert_array_equal(dantzig_path(frozen, cross[:, ::2], GRID[::-1]), expected[::-1, :, ::2])
    assert dantzig_path([[2]], [4], [1, 5]).ravel() == pytest.approx([1.5, 0])
    assert dantzig_path(gram, cross[:, :0], GRID).shape == (30, 50, 0)
    assert dantzig_path(gram, cross, []).shape == (0, 50, 50)
    assert len(kernel.sweep_targets.signatures) == 1


def test_an_identity_gram_matrix_soft_thresholds():
    path = dantzig_path(np.eye(3), [3.0, -1.0, 0.2], [0.5, 2.0, 0.5])
    np.testing.assert_allclose(path[:, :, 0], [[2.5, -0.5, 0], [1, 0, 0], [2.5, -0.5, 0]], atol=1e-14)


def test_neither_threads_nor_the_rest_of_the_grid_change_a_solution(real_window):
    gram, cross = moments(*real_window(2))
    whole = dantzig_path(gram, cross, GRID, threads=1)
    with ThreadPoolExecutor(4) as callers:
        for path in callers.map(lambda threads: dantzig_path(gram, cross, GRID, threads), [2, 3, 4, 7]):
            np.testing.assert_array_equal(path, whole)
    np.testing.assert_array_equal(dantzig_path(gram, cross, GRID[20])[0], whole[20])


@pytest.mark.parametrize("lasso", [False, True])
def test_uncertified_solutions_are_replaced_and_counted(real_window, monkeypatch, lasso):
    gram, cross = moments(*real_window(1))
    problem, sweep = (gram, cross[:, :3], GRID[[5, 15, 25]]), kernel.sweep_targets
    expected = paths.sparse_path(*problem, lasso=lasso)

    def fail_after_one(*arguments):
        sweep(*arguments)
        arguments[-2][:, 1:], arguments[-1][:, 1:] = 99.0, 0

    monkeypatch.setattr(kernel, "sweep_targets", fail_after_one)
    path = paths.sparse_path(*problem, lasso=lasso)
    assert (expected.fallbacks, path.fallbacks) == (0, 3)
    np.testing.assert_allclose(path.values, expected.values, atol=1e-6)


def test_the_certificate_rejects_what_the_sweep_gets_wrong():
    """The sweep reads rows for columns, so it goes astray on a matrix that is not symmetric."""
    random = np.random.default_rng(0)
    gram = np.eye(6) + 0.3 * random.random((6, 6))
    assert paths.sparse_path(gram, random.normal(size=(6, 4)), np.array([0.01])).fallbacks > 0


@pytest.mark.parametrize(
    ("gram", "cross", "penalties", "message"),
    [
        (np.eye(2), np.ones(2), [-0.1], "negative"),
        (np.eye(2), [1.0, np.nan], [0.1], "NaN"),
        (np.eye(2), np.ones(2), [np.inf], "infinite"),
        (np.eye(2), np.ones(3), [0.1], "shapes"),
        ([[1.0, 0.5], [0.0, 1.0]], np.ones(2), [0.1], "symmetric"),
        (np.eye(2), ["a", "b"], [0.1], "numbers"),
        (np.ones((2, 2)), [1.0, -1.0], [0.1], "singular"),
    ],
)
def test_bad_problems_are_refused(gram, cross, penalties, message):
    with pytest.raises(VarlpError, match=message):
        dantzig_path(gram, cross, penalties)


@pytest.mark.parametrize("columns", [1, 7, 8, 15, 16, 17, 33, 48, 49, 64, 80])
def test_the_kernel_stays_inside_its_memory_and_trusts_none_that_it_has_not_written(monkeypatch, columns):
    """A penalty of zero fills the basis. Each array gets a fence, and those left uncleared get NaN."""
    paths.prepare()
    fences, new_workspace = [], kernel.new_workspace

    def fenced(array, cleared):
        longer = np.full(len(array) + 1000, 7, array.dtype)
        fences.extend([longer[:500], longer[-500:]])
        longer[500:-500] = 0 if cleared else np.nan
        return longer[500:-500]

    def hostile_memory(*arguments):
        *sizes, indices, floats, doubles, singles = new_workspace(*arguments)
        return *sizes, *map(fenced, (indices, floats, doubles, singles), (True, True, False, False))

    monkeypatch.setattr(kernel, "new_workspace", hostile_memory)
    data = np.random.default_rng(columns).normal(size=(200, columns + 2))
    gram, cross = moments(data[:, 2:], data[:, :2])
    path = paths.sparse_path(gram, cross, np.zeros(1))
    np.testing.assert_allclose(path.values[0], np.linalg.solve(gram, cross), atol=1e-10)
    assert path.fallbacks == 0
    assert (np.concatenate(fences) == 7).all()
