"""Imports run one way, and the heavy libraries stay where they belong."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import varlp

PACKAGE = Path(varlp.__file__).parent
MAY_IMPORT = {
    "solvers": set(),
    "data": set(),
    "model": {"solvers"},
    "analysis": {"solvers", "data", "model"},
    "studies": {"solvers", "data", "model", "analysis"},
    "charts": {"data", "model", "analysis", "studies"},
    "exports": {"data", "model", "analysis", "charts"},
    "commands": {"data", "model", "analysis", "studies", "exports"},
    "ui": {"solvers", "data", "model", "analysis", "studies", "charts", "exports"},
}


def imports(*paths):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_layer_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_from_those_below_it(layer):
    used = {name[1] for name in imports(*(PACKAGE / layer).rglob("*.py")) if name[0] == "varlp"}
    assert used & {*MAY_IMPORT, "cli"} <= {layer, *MAY_IMPORT[layer]}


def test_the_shared_modules_import_no_layer():
    shared = [path for path in PACKAGE.glob("*.py") if path.stem not in ("__init__", "__main__", "cli")]
    assert not {name[1] for name in imports(*shared) if name[0] == "varlp"} & set(MAY_IMPORT)


@pytest.mark.parametrize(
    ("library", "layers"),
    [
        ("streamlit", {"ui"}),
        ("plotly", {"charts", "exports", "ui"}),
        ("yfinance", {"data"}),
        ("numba", {"solvers"}),
    ],
)
def test_a_library_stays_in_its_layers(library, layers):
    users = [path for path in PACKAGE.rglob("*.py") if any(name[0] == library for name in imports(path))]
    assert {path.relative_to(PACKAGE).parts[0] for path in users} == layers


def test_the_solvers_know_no_pandas():
    assert "pandas" not in {name[0] for name in imports(*(PACKAGE / "solvers").glob("*.py"))}


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import varlp.cli", {"numpy", "pandas", "numba", "streamlit", "yfinance", "plotly"}),
        ("from varlp import *", {"streamlit", "yfinance", "plotly"}),
    ],
)
def test_imports_load_nothing_that_they_do_not_need(code, absent):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not absent & set(loaded.split())
