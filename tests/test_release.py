"""What release 68f2052 promised its users. Add to this file, but never edit what it holds.

The files in ``released/`` were written by that release, from made-up numbers.
"""

import inspect
import json
import shutil
from pathlib import Path
from unittest.mock import ANY

import networkx as nx
import pandas as pd
import pytest
import typer
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

import varlp
from varlp.cli import cli

ROOT, STORED = Path(__file__).parents[1], Path(__file__).with_name("released")
REQUIRED = inspect.Parameter.empty
ESTIMATOR = {"lags": 1, "penalty": 0.02, "convention": "standardized"}, {"toward": "zero"}
SETTINGS = {
    **{"series": "prices", "top": 50, "sectors": (), "stocks": (), "include": (), "lags": 3},
    **{"window": None, "validation": None, "test": None, "convention": "standardized", "toward": "zero"},
    **{"rule": "least-error", "threshold": 0.05, "fdr": 0.1, "seed": 0},
}
# Each call's positional arguments in their order, and then its keyword arguments, with their defaults.
CALLS = {
    "load_sample": ({"name": "sp100"}, {"raw": False}),
    "download_prices": (
        dict.fromkeys(["tickers", "start", "end"]),
        {"adjusted": True, "cache_dir": None, "progress": ANY},
    ),
    "read_prices": ({}, dict.fromkeys(["date_order", "price_column", "decimal", "encoding"])),
    "Prices.from_frame": ({"frame": REQUIRED}, {"source": "Own data"}),
    "LPVAR": ESTIMATOR,
    "LassoVAR": ESTIMATOR,
    "RidgeVAR": ESTIMATOR,
    "granger_network": ({"fit": REQUIRED, "threshold": 0}, {"fdr": None, "levels": False, "seed": 0}),
    "Settings": ({}, SETTINGS),
    "analyze": ({"prices": REQUIRED, "settings": None}, dict.fromkeys(["progress", "threads", "scheduler"])),
    "solvers.dantzig_path": (dict.fromkeys(["gram", "cross", "penalties"], REQUIRED) | {"threads": None}, {}),
}
READING = "--repair-splits --date-order --price-column --decimal --encoding"
FLAGS = {
    "app": "--port",
    "analyze": "--sample --series --top --sector --stock --include --lags --window --validation --test "
    "--convention --toward --rule --threshold --fdr --only-passing --seed --out --json --threads "
    f"--scheduler {READING}",
    "prices": READING,
    "fetch": "--start --end --adjusted --no-adjusted --csv",
    "replay": f"--convention --lags --end --json --threads {READING}",
    "simulate": "--pattern --dim --length --lags --norm --covariance --rho --table --replicates --seed "
    "--json --threads --scheduler",
}
METHODS = ["lp", "lasso", "ridge", "no_change", "window_mean", "own_ar"]
COLUMNS = {
    "edges.csv": ["source", "target", "lag", "weight", "q_value", "stability"],
    "errors.csv": ["date", *METHODS],
    "forecasts.csv": ["method", "stock", "step", "forecast", "lower", "upper", "level", "no_change"],
    "coefficients.csv": ["method", "source", "target", "lag", "coefficient", "weight"],
}
TABS = {
    "": [],
    "Data": [],
    "Forecast": [],
    "Network": ["Edges", "Hubs and sectors", "Coefficients", "Noise covariance"],
    "Spillovers": ["One shock", "Connectedness", "Through time"],
    "Paper_replay": ["Error against penalty", "The chosen model's network", "Other end dates"],
    "Simulation_lab": ["One setting", "Tables 1 to 12", "Figures 1 and 2", "Theory", "Time and memory"],
}
LINK = (
    "source=sp100 start=2004-01-02 end=2007-06-29 repair=False adjusted=False series=volatility top=4 lags=1 "
    "window=60 validation=8 test=8 convention=paper toward=random-walk rule=one-se threshold=0.2 fdr=0.05 "
    "only_passing=True method=ridge baseline=own_ar steps=3 level=0.8 lag=1 estimate=symmetric sparsity=0.5 "
    "horizon=30 replay_loaded=True replay_end=2006-01-03 replay_lags=1 replay_convention=paper "
    "sim_pattern=hub sim_dim=6 sim_length=30 sim_lags=1 sim_norm=0.4 sim_covariance=toeplitz sim_rho=0.3 "
    "replicates=1 sim_seed=7 table=12"
)
PARAMETERS = dict(pair.split("=") for pair in LINK.split())


def lacks(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


def printed(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def visit(address, **parameters):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    if address:
        (page,) = (ROOT / "pages").glob(f"[0-9]*_{address}.py")
        app.switch_page(f"pages/{page.name}")
    app.query_params.update(parameters)
    assert not app.run().exception
    return app


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


@pytest.mark.parametrize("name", CALLS)
def test_calls_keep_their_arguments(name):
    first, *rest = name.split(".")
    assert first in varlp.__all__
    call = getattr(getattr(varlp, first), *rest) if rest else getattr(varlp, first)
    parameters, (positional, keywords) = inspect.signature(call).parameters, CALLS[name]
    assert list(parameters)[: len(positional)] == list(positional)
    assert all(parameters[key].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD for key in positional)
    assert {key: parameters[key].default for key in positional | keywords} == positional | keywords
    added = [each for key, each in parameters.items() if key not in positional | keywords]
    assert all(each.default is not REQUIRED or each.kind == each.VAR_POSITIONAL for each in added)


def test_results_keep_their_attributes():
    prices = (
        varlp.load_sample("sp100", raw=True).repair_splits().between(start="2004-01-01", end="2006-12-31")
    )
    assert not lacks(prices, "frame notes source sectors names frequency")
    fit = varlp.LPVAR(2, 0.05).fit(frame=prices.frame.pct_change().iloc[-250:, :5])
    assert not lacks(fit, "intercept residuals spectral_norm spectral_radius fallbacks")
    assert fit.coefficients.shape == fit.weights.shape == (2, 5, 5)
    assert fit.truncated(threshold=0.05).symmetric().forecast(steps=3).shape == (3, 5)
    assert fit.noise_covariance(threshold=0).shape == (5, 5)
    network = varlp.granger_network(fit, fdr=0.1).keep(threshold=0, fdr=None)
    assert list(network.edges.columns[:5]) == COLUMNS["edges.csv"][:5]
    assert isinstance(network.graph, nx.MultiDiGraph)
    assert not lacks(network, "nodes chance")
    result = varlp.analyze(prices.frame, varlp.Settings(top=3, lags=[1], include=["JPM"], test=5))
    assert not lacks(result, "stocks settings source notes fallbacks network")
    assert list(result.fits) == list(result.selected) == METHODS[:3]
    assert set(result.selected["lp"]) >= {"lags", "penalty"}
    assert varlp.solvers.dantzig_path([[1.0]], [[0.9]], [0.5]).tolist() == [[[pytest.approx(0.4)]]]
    with pytest.raises(varlp.VarlpError):
        varlp.load_sample("other")


SHORT = {"validation": 8, "test": 8}


@pytest.mark.parametrize(
    ("choices", "errors"),
    [
        ({}, [7.986344809, 8.222521619, 8.554293453, 7.931067724, 39.194820302, 7.954762975]),
        (
            {"series": "returns", "window": 80, **SHORT},
            [0.035699088, 0.035699088, 0.03578867, 0.037286488, 0.03547615, 0.036674241],
        ),
        (
            {"series": "volatility", "window": 80, **SHORT},
            [1.159403541, 1.147832901, 1.119945231, 1.489048483, 1.166232954, 1.128416339],
        ),
        (
            {"convention": "paper", "toward": "random-walk", "rule": "one-se", **SHORT},
            [5.260102316, 5.260102316, 5.260034924, 5.260102316, 36.757193426, 5.215628362],
        ),
    ],
)
def test_settings_keep_the_errors_that_the_release_gave(choices, errors):
    found = varlp.analyze(varlp.load_sample(), varlp.Settings(top=5, lags=2, **choices)).test_error
    assert [found[method] for method in METHODS] == pytest.approx(errors, rel=1e-7)


def test_an_estimator_written_from_the_manual_fits():
    import numpy as np

    from varlp.model.estimators import ESTIMATORS, Estimator
    from varlp.solvers.paths import Path

    class ThresholdVAR(Estimator):
        def _solve(self, design, penalties, probe):
            _, cross = design.moments()
            weights = np.sign(cross) * (np.abs(cross) - penalties[:, None, None]).clip(min=0)
            return Path(weights if probe is None else probe @ weights)

    frame = varlp.load_sample().frame
    own_lag = frame["AAPL"].autocorr()
    assert ThresholdVAR(penalty=0.9).fit(frame).weights[0, 0, 0] == pytest.approx(own_lag - 0.9)
    assert ESTIMATORS["lp"] is varlp.LPVAR


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    options = typer.main.get_command(cli).commands[command].params
    assert set(FLAGS[command].split()) <= {
        flag for each in options for flag in each.opts + each.secondary_opts
    }


def test_analyze_keeps_its_keys_and_files(tmp_path):
    options = ("--top", 5, "--lags", 1, "--test", 10, "--threshold", 0)
    result = json.loads(printed("analyze", *options, "--json", "--out", tmp_path))
    assert set(result) >= {"selected", "test_error", "edges", "chance_edges", "stocks", "fallbacks"}
    assert set(result["edges"][0]) >= set(COLUMNS["edges.csv"])
    for name, columns in COLUMNS.items():
        assert (tmp_path / name).read_text("utf-8").splitlines()[0].split(",")[: len(columns)] == columns
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert set(next(iter(graph.nodes.values()))) >= {"sector", "name"}
    assert set(next(iter(graph.edges.values()))) >= set(COLUMNS["edges.csv"][2:])
    assert (tmp_path / "report.html").read_text("utf-8").startswith("<!doctype html>")


def test_prices_and_replay_keep_their_output(tmp_path):
    varlp.load_sample().frame[["GS", "JPM"]].tail(120).to_csv(file := tmp_path / "closes.csv")
    assert printed("prices", file).startswith("date,GS,JPM\n")
    assert printed("--version").startswith("varlp ")
    result = json.loads(printed("replay", file, "--lags", 1, "--json"))
    assert set(result) >= {"rows", "no_change", "final_day", "fallbacks"}
    assert set(result["rows"][0]) >= {"convention", "method", "lags", "penalty", "mean", "sd"}
    assert set(result["final_day"][0]) >= {"convention", "method", "lags", "penalty", "error"}
    assert set(result["no_change"]) >= {"mean", "sd", "final_day"}


def test_a_format_1_journal_is_resumed_and_simulate_keeps_its_keys(cache_dir, monkeypatch):
    (journal,) = STORED.glob("*.jsonl")
    (cache_dir / "simulations").mkdir()
    shutil.copy(journal, cache_dir / "simulations")
    monkeypatch.setattr("numpy.random.default_rng", None)  # so that no replicate can be drawn again
    options = ("--pattern", "hub", "--dim", 6, "--length", 30, "--replicates", 2)
    result = json.loads(printed("simulate", *options, "--json"))
    setting = {"pattern", "dim", "length", "lags", "norm", "covariance", "rho"}
    assert set(result) >= {"errors", "sd", "published", "replicates", *setting}
    assert set(result["errors"]) == set(result["sd"]) == {"lp", "lasso", "ridge", "zero"}
    stored = pd.DataFrame(json.loads(line)["scores"]["ridge"] for line in journal.read_text().split("\n")[1:])
    assert result["errors"]["ridge"] == pytest.approx(stored[["frobenius", "l2", "l1"]].mean().to_dict())


def test_a_version_1_cache_file_serves_its_closes_offline(cache_dir):
    shutil.copy(STORED / "yahoo-DEMO.parquet", cache_dir)
    for adjusted, closes in ((True, [50, 50.5, 51, 50.75, 52]), (False, [100, 101, 102, 101.5, 104])):
        prices = varlp.download_prices("DEMO", "2024-01-08", "2024-01-12", adjusted=adjusted)
        assert list(prices.frame["DEMO"]) == closes


@pytest.mark.parametrize("address", TABS)
def test_each_address_opens_a_link_with_its_tabs(address):
    first_tab = {"tab": TABS[address][0]} if TABS[address] else {}
    app = visit(address, **PARAMETERS, **first_tab)
    assert not app.error
    assert "not valid" not in words(app.warning)
    assert {tab.label for tab in app.tabs} >= set(TABS[address])


def test_each_url_key_is_still_read():
    warning = words(visit("Data", **dict.fromkeys(PARAMETERS, "?")).warning)
    assert set(PARAMETERS) <= set(warning.replace(",", " ").split())
    small = {"top": "3", "lags": "1", "test": "5"}
    app = visit("Network", **small, sectors=["Energy"], include=["JPM"], stock="JPM", tab="Edges")
    assert "Who leads JPM" in words(app.subheader)
    assert "NOPE" in words(visit("Network", **small, stocks=["GS", "NOPE"]).error)
    app = visit("Spillovers", **small, tab="Through time", date="2007-12-31")
    assert "2007-12-31" in [slider.value for slider in app.select_slider]
    assert visit("Data", source="yahoo", tickers="GS JPM").text_input[0].value == "GS JPM"
    answers = {"date_order": "day-first", "price_column": "Last", "decimal": ",", "encoding": "cp1252"}
    app = visit("Data", source="files", file=["mine.csv"], **answers)
    assert "mine.csv" in words([*app.info, *app.warning])
    assert all(f"“{answer}”" in words(app.caption) for answer in answers.values())
