"""Imports run one way, and the heavy libraries stay where they belong."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import varlp

PACKAGE = Path(varlp.__file__).parent
BELOW_ANALYSIS = {"data", "model", "forecasting", "networks", "risk"}
MAY_IMPORT = {
    "solvers": set(),
    "data": set(),
    "model": {"solvers"},
    "forecasting": {"solvers", "model"},
    "networks": {"solvers", "model"},
    "risk": {"solvers", "data", "forecasting"},
    "analysis": {"solvers", *BELOW_ANALYSIS},
    "studies": {"solvers", *BELOW_ANALYSIS},
    "findings": {*BELOW_ANALYSIS, "analysis", "studies"},
    "charts": {*BELOW_ANALYSIS, "analysis", "studies", "findings"},
    "exports": {*BELOW_ANALYSIS, "analysis", "findings", "charts"},
    "commands": {*BELOW_ANALYSIS, "analysis", "studies", "findings", "exports"},
    "ui": {"solvers", *BELOW_ANALYSIS, "analysis", "studies", "findings", "charts", "exports"},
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


@pytest.mark.parametrize("layer", sorted(BELOW_ANALYSIS))
def test_a_folder_holds_few_enough_files_to_take_in(layer):
    sizes = Counter(path.parent for path in (PACKAGE / layer).rglob("*.py"))
    assert max(sizes.values()) <= 12, sizes


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    classes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    names = Counter(node.name.lstrip("_") for node in classes)
    assert [name for name, count in names.items() if count > 1] == []


def test_the_state_of_a_visit_knows_no_section():
    used = {tuple(name[:3]) for name in imports(*(PACKAGE / "ui" / "state").glob("*.py"))}
    assert {name[2] for name in used if name[:2] == ("varlp", "ui")} == {"state"}


def test_a_fit_does_not_import_its_estimator():
    assert "estimators" not in {part for name in imports(PACKAGE / "model" / "fit.py") for part in name}


def test_nothing_outside_a_fit_or_a_network_reads_its_private_fields():
    homes = {PACKAGE / "model" / "fit.py", PACKAGE / "networks" / "granger" / "network.py"}
    private = {name for home in homes for name in re.findall(r"self\.(_[a-z]\w*)", home.read_text("utf-8"))}
    assert private
    for path in set(PACKAGE.rglob("*.py")) - homes:
        assert not private & set(re.findall(r"(?<!self)\.(_\w+)", path.read_text("utf-8"))), path


def test_benchmarks_import_nothing_from_the_tests():
    paths = [path for folder in ("benchmarks", "testbed") for path in (PACKAGE.parent / folder).glob("*.py")]
    assert "tests" not in {name[0] for name in imports(*paths)}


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
    assert "pandas" not in {name[0] for name in imports(*(PACKAGE / "solvers").rglob("*.py"))}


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
