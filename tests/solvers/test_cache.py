"""The compiled kernel on disk. A small kernel stands in for the solver, to spare its compile."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest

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


def test_a_new_process_loads_the_solver_and_solves():
    prepare()
    script = """from varlp.solvers import dantzig_path, paths
print(dantzig_path([[4.0]], [3.0], [1.0]).round(9).item(), len(paths.sweep_targets.stats.cache_hits))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["0.5", "1"]


def test_the_solver_is_loaded_only_once_a_compile_under_way_has_ended(tmp_path):
    """The second process is a stand-in that outlasts loading from the cache, and leaves a mark."""
    prepare()
    script = """import os, sys
from varlp import warmup
from varlp.solvers.paths import prepare
warmup._SCRIPT = f"import time; time.sleep(1.5); open({sys.argv[1]!r}, 'w')"
warmup.start()
prepare()
print(os.path.exists(sys.argv[1]))"""
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "mark"], text=True) == "True\n"
