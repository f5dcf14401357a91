"""The compiled kernel on disk. A small kernel stands in for the solver, to spare its compile."""

import errno
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from varlp.solvers import paths
from varlp.solvers.paths import prepare
from varlp.solvers.simplex.jit import entry_point


def double(number):
    return 2 * number


def compiles():
    """Call the kernel as a new process would, and say whether it had to be compiled."""
    kernel = entry_point(double)
    assert kernel(21) == 42
    return not kernel.stats.cache_hits


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "kernels"


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda content: b"", id="empty"),
        pytest.param(lambda content: content[:10], id="a few bytes"),
        pytest.param(lambda content: content[:-1], id="cut off"),
        pytest.param(lambda content: content[:500] + bytes(1000) + content[1500:], id="a hole"),
    ],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert [compiles(), compiles()] == [True, False]
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_full_disk_costs_only_the_next_compile(folder, monkeypatch):
    write = Path.write_bytes

    def write_half(file, content):
        write(file, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", write_half)
        assert compiles()
    assert list(folder.iterdir()) == []
    assert [compiles(), compiles()] == [True, False]


def test_a_folder_that_cannot_be_made_is_done_without(folder):
    folder.write_text("a file in its place")
    assert [compiles(), compiles()] == [True, True]


def test_a_new_process_waits_for_a_compile_under_way_then_loads_the_solver_and_solves(tmp_path):
    """The compiling process is a stand-in that outlasts loading from the cache, and leaves a mark."""
    prepare()
    script = """import os, sys
from varlp import warmup
from varlp.solvers import dantzig_path, paths
from varlp.solvers.simplex.kernel import sweep_targets
warmup._SCRIPT = f"import time; time.sleep(1.5); open({sys.argv[1]!r}, 'w')"
warmup.start()
paths.prepare()
print(os.path.exists(sys.argv[1]))
print(dantzig_path([[4.0]], [3.0], [1.0]).round(9).item(), len(sweep_targets.stats.cache_hits))"""
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path / "mark"], text=True)
    assert printed.split() == ["True", "0.5", "1"]


def test_the_kernel_shares_the_folder_of_the_other_caches_on_windows(tmp_path, monkeypatch):
    def as_on_windows(name, appauthor=None):
        return tmp_path / name if appauthor is False else tmp_path / name / name

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", as_on_windows)
    assert compiles()
    assert [folder.name for folder in (tmp_path / "varlp").iterdir()] == ["kernels"]


@pytest.mark.parametrize(
    ("break_numba", "cause"),
    [
        (lambda patch: patch.setattr("numba.config.DISABLE_JIT", 1), "NUMBA_DISABLE_JIT is set"),
        (lambda patch: patch.delattr("numba.core.caching.NullCache"), "NullCache"),
        (lambda patch: patch.delattr("numba.core.compiler.CompileResult._rebuild"), "_rebuild"),
    ],
)
def test_without_a_working_numba_scipy_solves_with_one_warning(monkeypatch, break_numba, cause):
    prepare()
    monkeypatch.setattr(paths, "_load_kernel", cache(paths._load_kernel.__wrapped__))
    for name in ("kernel", "jit", "cache"):  # so that they are imported again
        monkeypatch.delitem(sys.modules, f"varlp.solvers.simplex.{name}")
        monkeypatch.delattr(f"varlp.solvers.simplex.{name}")
    break_numba(monkeypatch)
    problem = np.eye(2), np.array([[0.9], [0.2]]), np.array([1.0, 0.5, 0.1])
    with pytest.warns(RuntimeWarning, match=f"{cause}.*SciPy") as caught:
        found = [paths.sparse_path(*problem, lasso=lasso) for lasso in (False, True)]
    assert len(caught) == 1
    for path in found:
        np.testing.assert_allclose(path.values[:, :, 0], [[0, 0], [0.4, 0], [0.8, 0.1]], atol=1e-9)
