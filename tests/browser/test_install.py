"""The package as a user installs it, in a clean environment outside the checkout."""

import json
import subprocess
import sys

import pytest

from testbed.driving import ROOT, Server
from varlp.ui.shell import PAGES

pytestmark = pytest.mark.install


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


@pytest.mark.parametrize(("system", "python"), [("x86_64-apple-darwin", "3.11"), ("windows", "3.13")])
def test_the_pins_have_wheels(system, python, tmp_path):
    target = ("--python-platform", system, "--python-version", python, "--only-binary", ":all:")
    pins = ("--constraint", ROOT / "constraints.txt", "--output-file", resolved := tmp_path / "resolved.txt")
    uv("pip", "compile", ROOT / "pyproject.toml", *target, *pins)
    assert "numba==" in resolved.read_text()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_anywhere_and_writes_nothing_into_itself(source, tmp_path, new_user, monkeypatch):
    if source == "wheel":
        uv("build", "--out-dir", tmp_path, ROOT)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    uv("venv", "--python", sys.executable, environment := tmp_path / "environment")
    uv("pip", "install", "--python", environment, "--constraint", ROOT / "constraints.txt", package)
    (installed,) = environment.glob("lib/*/site-packages/varlp")
    assert (installed / "py.typed").exists()

    def contents():
        return {path: path.stat().st_mtime for path in installed.rglob("*.*") if path.suffix != ".pyc"}

    before, command = contents(), environment / "bin" / "varlp"
    if source == "wheel":  # one of the two compiles the solver afresh
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    printed = subprocess.check_output([command, "analyze", "--top=5", "--json"], cwd=tmp_path)
    assert len(json.loads(printed)["stocks"]) == 5
    assert bool(list((tmp_path / "user-cache").rglob("*.bin"))) == (source == "wheel")
    printed = subprocess.check_output([command, "risk", "--holdings=AAPL:0.3,KO:0.7", "--json"], cwd=tmp_path)
    assert 0 < json.loads(printed)["portfolio"]["value_at_risk"] < 0.2

    with Server(tmp_path, (command, "app"), tmp_path) as server:
        user = new_user(server).open("Data?top=5&lags=1&replay_lags=1&replicates=2")
        colour = user.page.get_by_role("button", name="Apply").first.evaluate(
            "b => getComputedStyle(b).backgroundColor"
        )
        assert colour == "rgb(31, 114, 176)"
        for name in PAGES if source == "wheel" else ["Forecast"]:
            assert user.go(name).charts.count() > 0, user.text
    assert "URL: http://127.0.0.1" in server.log
    assert contents() == before
