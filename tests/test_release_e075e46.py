"""What release e075e46 promised beyond the release before it. Never edit what this file holds.

That release wrote ``released/e075e46.json`` (with ``python -m testbed.pins``) and, from made-up numbers,
``released/yahoo-BARS.parquet``.
"""

import inspect
import json
import shutil
from unittest.mock import ANY

import networkx as nx
import pandas as pd
import plotly.graph_objects as go
import pytest
import typer

import varlp
from testbed import pins
from testbed.processes import ranged_prices
from tests.test_release import READING, REQUIRED, STORED, lacks, printed, visit, words
from varlp.cli import cli

ESTIMATOR = {"lags": 1, "penalty": 0.02, "convention": "standardized"}, {"given": "nothing", "memory": (1,)}
CHANCE = {"chance": False, "levels": False, "seed": 0, "progress": None}
# Each call's positional arguments in their order, and then its keyword arguments, with their defaults.
CALLS = {
    "LPVAR": ESTIMATOR,
    "LassoVAR": ESTIMATOR,
    "RidgeVAR": ESTIMATOR,
    "Settings": ({}, {"given": None, "memory": None}),
    "Prices.from_frame": ({"frame": REQUIRED}, dict.fromkeys(["open", "high", "low"])),
    "download_prices": (dict.fromkeys(["tickers", "start", "end"]), {"refresh": False, "progress": ANY}),
    "read_table": ({}, dict.fromkeys(["date_order", "price_column", "decimal", "encoding"])),
    "series": ({"data": REQUIRED, "name": REQUIRED}, {}),
    "backtest": (
        {"prices": REQUIRED, "settings": None, "horizon": 1},
        dict.fromkeys(["progress", "threads", "scheduler"]),
    ),
    "same_day_network": ({"returns": REQUIRED, "fdr": 0.1}, {}),
    "connectedness": ({"fit": REQUIRED, "horizon": 10, "shocks": "generalized"}, CHANCE),
    "rolling_connectedness": (
        {"estimator": REQUIRED, "frame": REQUIRED, "window": 200, "horizon": 10, "every": 1}
        | {"shocks": "generalized"},
        CHANCE,
    ),
    "impulse_responses": (
        {"fit": REQUIRED, "stock": REQUIRED, "steps": 10, "shocks": "generalized"},
        {"level": None, "draws": 199, "seed": 0, "progress": None},
    ),
    "plot": ({"result": REQUIRED, "stock": None}, {"view": None, "sectors": None}),
}
ANALYSIS = (
    "--sample --series --top --sector --stock --include --lags --window --validation --test --convention "
    "--toward --rule --threshold --fdr --seed --given --memory --notes --out --json --threads --scheduler "
    + READING
)
FLAGS = {
    "analyze": ANALYSIS,
    "backtest": f"{ANALYSIS} --horizon",
    "prices": "--notes",
    "replay": "--notes",
    "fetch": "--list --refresh --notes",
}
WALKED = "no_change window_mean own market lp lasso ridge market_lp"
ANALYSIS_COLUMNS = {
    "edges.csv": "source target lag weight q_value stability passes",
    "forecasts.csv": "method stock step forecast lower upper level no_change as_of date unit",
    "same_day.csv": "source target weight q_value",
    "same_day_groups.csv": "stock group sector name",
    "connectedness.csv": "stock to from net",
    "connectedness_sectors.csv": "sector to from net",
    "connectedness_table.csv": "taker",
    "connectedness_pairs.csv": "source target sent taken net",
    "connectedness_sector_pairs.csv": "source target sent taken net",
    "connectedness_bands.csv": "periods variance total within",
    "connectedness_stock_bands.csv": "periods stock to from net",
    "connectedness_through_time.csv": "date total chance series",
    "connectedness_net_through_time.csv": "date",
}
BACKTEST_COLUMNS = {
    "track_record.csv": f"date {WALKED}",
    "track_record_by_stock.csv": f"stock {WALKED}",
    "track_record_choices.csv": "date method lags penalty",
}
TABS = {
    "Stock": [],
    "Forecast": ["Through time", "By year", "By stock", "All methods"],
    "Network": ["Same-day links"],
    "Spillovers": ["Pairwise flows", "Short and long periods"],
}
LINK = (
    "list=sp100 given=own memory=1,5 ahead=2 errors_by=stock shocks=cholesky spill_lags=1 spill_penalty=0.1 "
    "spill_window=100 spill_every=50 all_rows=True by_sector=True bands=True short=4 long=9"
)
PARAMETERS = dict(pair.split("=") for pair in LINK.split())
SMALL = {"series": "returns", "top": "3", "lags": "1", "start": "2006-06-01"}


def check_figures(found, pinned):
    """``found`` must hold every figure of ``pinned``, and may hold further methods."""
    if isinstance(pinned, dict):
        for key, each in pinned.items():
            check_figures(found[key], each)
    elif isinstance(pinned, list) and isinstance(pinned[0], str):
        assert found == pinned
    else:
        assert found == pytest.approx(pinned, rel=1e-6, abs=1e-9)


def check_columns(folder, columns):
    for name, released in columns.items():
        header = (folder / name).read_text("utf-8").splitlines()[0].split(",")
        assert header[: len(released.split())] == released.split(), name


@pytest.fixture(scope="module")
def results():
    prices = ranged_prices(350, 4)
    returns = varlp.series(prices, "returns").dropna()
    fit = varlp.LPVAR(1, 0.02, given="own", memory=(1, 5)).fit(returns)
    settings = varlp.Settings(series="daily-volatility", lags=1)
    return {
        "prices": prices,
        "fit": fit,
        "network": varlp.granger_network(fit),
        "links": varlp.same_day_network(returns),
        "spill": varlp.connectedness(fit, chance=True),
        "path": varlp.rolling_connectedness(varlp.LPVAR(1, 0.0), returns, every=60),
        "responses": varlp.impulse_responses(fit, "S00", level=0.9, draws=19),
        "analysis": varlp.analyze(prices, settings),
        "record": varlp.backtest(prices, settings),
    }


@pytest.mark.parametrize("name", CALLS)
def test_calls_keep_their_arguments(name):
    first, *rest = name.split(".")
    assert first in varlp.__all__
    call = getattr(getattr(varlp, first), *rest) if rest else getattr(varlp, first)
    parameters, (positional, keywords) = inspect.signature(call).parameters, CALLS[name]
    assert list(parameters)[: len(positional)] == list(positional)
    assert all(parameters[key].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD for key in positional)
    assert {key: parameters[key].default for key in positional | keywords} == positional | keywords


def test_results_keep_their_attributes(results, tmp_path):
    assert not lacks(results["prices"], "open high low")
    results["prices"].frame.to_csv(tmp_path / "table.csv")
    assert not lacks(varlp.read_table(tmp_path / "table.csv"), "frame notes")

    links = results["links"].keep(fdr=0.5)
    assert not lacks(links, "nodes groups left_out")
    assert list(links.edges.columns[:4]) == ANALYSIS_COLUMNS["same_day.csv"].split()
    assert not links.graph.is_directed()

    spill, sectors = results["spill"], {"S00": "A", "S01": "A", "S02": "B", "S03": "B"}
    assert not lacks(spill, "shares total chance pairwise")
    assert list(spill.by_stock()) == list(spill.by_sector(sectors=sectors)) == ["to", "from", "net"]
    assert spill.by_band(periods=[5, 22])["2 to 5"].total > 0
    assert not lacks(results["path"], "total chance sent taken net")
    assert isinstance(results["responses"], pd.DataFrame)
    assert not lacks(results["responses"], "lower upper")

    assert set(results["analysis"].test_error) >= {"own", "market"}
    ahead = results["analysis"].forecast(steps=2, level=0.8, method="ridge")
    assert not lacks(ahead, "forecast lower upper no_change record table")

    record = results["record"]
    assert not lacks(record, "actual stocks notes fallbacks")
    assert list(record.summary.columns[:3]) == ["error", "ratio", "p_value"]
    assert list(record.choices.columns[:4]) == BACKTEST_COLUMNS["track_record_choices.csv"].split()
    for methods in (record.forecasts, record.errors, record.by_year(), record.by_stock()):
        assert list(methods)[:8] == WALKED.split()


@pytest.mark.parametrize(
    ("result", "views"),
    [
        ("analysis", ["network", "errors"]),
        ("record", ["gain", "years", "stocks"]),
        ("spill", ["net", "flows", "sectors"]),
        ("path", ["total", "net"]),
        *((result, []) for result in ("prices", "fit", "network", "links", "responses")),
    ],
)
def test_plot_keeps_its_views(results, result, views):
    sectors = dict(zip(results["prices"].frame, "AABB", strict=True))
    figures = [varlp.plot(results[result], view=view, sectors=sectors) for view in (None, *views)]
    assert all(isinstance(figure, go.Figure) for figure in figures)
    assert not views or figures[0].to_json() == figures[1].to_json()


def test_plot_keeps_drawing_forecasts_bands_and_frames(results):
    assert varlp.plot(results["analysis"].forecast(2), "S01").data
    assert varlp.plot(results["spill"].by_band([5])).data
    assert varlp.plot(results["spill"].pairwise).data


@pytest.mark.parametrize("series", pins.SERIES)
@pytest.mark.parametrize("call", pins.CALLS)
def test_errors_choices_and_fits_are_those_of_the_release(call, series):
    pinned = json.loads((STORED / "e075e46.json").read_text("utf-8"))[call][series]
    check_figures(pins.CALLS[call](series), pinned)


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    options = typer.main.get_command(cli).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for each in options for flag in each.opts}


def test_analyze_and_backtest_keep_their_keys_and_files(tmp_path):
    varlp.load_sample().frame[["GS", "JPM", "MS", "XOM"]].tail(300).to_csv(file := tmp_path / "closes.csv")
    printed("analyze", file, "--lags", 1, "--test", 10, "--threshold", 0, "--out", tmp_path)
    check_columns(tmp_path, ANALYSIS_COLUMNS)
    assert "strength" in next(iter(nx.read_graphml(tmp_path / "network.graphml").edges.values()))
    links = nx.read_graphml(tmp_path / "same_day.graphml")
    assert set(next(iter(links.nodes.values()))) >= {"name", "sector", "group"}
    assert set(next(iter(links.edges.values()))) >= {"weight", "q_value", "strength"}

    result = json.loads(printed("backtest", file, "--lags", 1, "--json", "--out", tmp_path))
    assert result["rows"] == len(pd.read_csv(tmp_path / "track_record.csv"))
    assert all(set(result["methods"][each]) >= {"error", "ratio", "p_value"} for each in WALKED.split())
    check_columns(tmp_path, BACKTEST_COLUMNS)


def test_a_version_2_cache_file_serves_its_bars_offline(cache_dir):
    shutil.copy(STORED / "yahoo-BARS.parquet", cache_dir)
    prices = varlp.download_prices("BARS", "2024-01-08", "2024-01-12")
    assert list(prices.frame["BARS"]) == [272.4927, 265.3028, 261.5899, 258.7777, 255.1861]
    first_bar = [each["BARS"].iloc[0] for each in (prices.open, prices.high, prices.low)]
    assert first_bar == pytest.approx([269.1309643209524, 275.6097083624917, 267.24696145243115])
    raw = varlp.download_prices("BARS", "2024-01-08", "2024-01-12", adjusted=False)
    assert raw.frame["BARS"].iloc[0] == 287.9393


@pytest.mark.parametrize("address", TABS)
def test_each_address_opens_a_link_with_its_tabs(address):
    first_tab = {"tab": TABS[address][0]} if TABS[address] else {}
    app = visit(address, **SMALL, **PARAMETERS, **first_tab)
    assert not app.error
    assert "not valid" not in words(app.warning)
    assert {tab.label for tab in app.tabs} >= set(TABS[address])


def test_each_url_key_is_still_read():
    keys = set(PARAMETERS) - {"memory"}
    warning = words(visit("Data", **dict.fromkeys(keys, "?")).warning)
    assert keys <= set(warning.replace(",", " ").split())
    assert "memory" in words(visit("Network", **SMALL, given="own", memory="?").error).lower()
