"""The examples in the README and docs/ run, and what the docs point to exists."""

import doctest
import inspect
import re
import shlex
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import varlp
from testbed.processes import random_prices
from varlp.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, yahoo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    closes = random_prices().frame
    for name, column in (("AAPL.csv", "S00"), ("MSFT.csv", "S01"), ("quotes.csv", "S02")):
        closes[column].rename("Close").to_csv(name, index_label="Date")
    closes.iloc[:, 3:].to_excel("others.xlsx")
    names = {"varlp": varlp}
    for example in examples(page, "python"):
        exec(example, names)
    assert set(names) - {"varlp", "__builtins__"}


def test_command_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for page in PAGES for example in examples(page, "console") for line in example.splitlines()]
    assert lines
    for line in lines:
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit, match=r"^0$"):
            main()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_covers_the_public_names():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name in [*varlp.__all__, *(field.name for field in fields(varlp.Settings))]:
        assert f"`{name}" in reference


PUBLIC = {name: getattr(varlp, name) for name in varlp.__all__} | {"solvers": varlp.solvers.dantzig_path}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_itself_with_an_example_that_runs(name, yahoo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = PUBLIC[name]
    sections = set(re.findall(r"^(\w+)\n-+$", inspect.getdoc(public), re.MULTILINE))
    assert {"Parameters", "Examples"} <= sections
    assert "Returns" in sections or inspect.isclass(public)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    results = [runner.run(example) for example in doctest.DocTestFinder().find(public, name, globs={})]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
