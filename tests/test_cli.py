import io
import json
import re
import sys
from dataclasses import fields

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import varlp
from testbed.processes import random_prices
from varlp.cli import main
from varlp.commands.options import ModelOptions

SMALL = ("--window", 60, "--lags", 1, "--validation", 10, "--test", 12)
ODD_NAMES = ["=1+1", "<b>x</b>", "../x", "A*B_[c]", "@SUM(A1)", "NA"]


@pytest.fixture
def run(monkeypatch, capsys):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["varlp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code, *capsys.readouterr())

    return command


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "closes.csv"
    random_prices().frame.round(4).set_axis(ODD_NAMES, axis=1).to_csv(path, index_label="Date")
    return path


def test_analyze_prints_what_the_library_finds(run, file):
    status, out, err = run("analyze", file, *SMALL, "--threshold", 0, "--json")
    settings = varlp.Settings(window=60, lags=1, validation=10, test=12, threshold=0)
    printed, expected = json.loads(out), varlp.analyze(varlp.read_prices(file), settings)
    assert (status, printed["selected"], printed["test_error"]) == (0, expected.selected, expected.test_error)
    assert printed["edges"] == expected.network.edges.to_dict("records") != []
    assert "not stationary" in err
    assert printed["leads"] == expected.leads.found.to_dict("records")
    passing = json.loads(
        run("analyze", file, *SMALL, "--threshold", 0, "--fdr", 0.01, "--only-passing", "--json")[1]
    )
    assert passing["edges"] == []


def test_analyze_uses_the_sample_and_stands_beside_no_change_and_chance(run):
    status, out, err = run("analyze", "--top", 5, "--lags", "2-3", "--series", "volatility")
    assert status == 0
    assert re.match("No stock leads another|.* leads? ", out.splitlines()[0])
    assert "No change" in out
    assert "chance alone" in " ".join(out.split())
    assert "34 splits or changes of unit were repaired" in err


def test_exports_hold_the_results_and_keep_tickers_as_text(run, file, tmp_path):
    folder = tmp_path / "new" / "out"
    printed = json.loads(run("analyze", file, *SMALL, "--threshold", 0, "--json", "--out", folder)[1])
    tables = {path.stem: pd.read_csv(path, keep_default_na=False) for path in folder.glob("*.csv")}
    assert list(tables["edges"]["weight"]) == pytest.approx([edge["weight"] for edge in printed["edges"]])
    assert tables["errors"]["lp"].mean() == pytest.approx(printed["test_error"]["lp"])
    assert len(tables["forecasts"]) == 3 * 6 * 5
    for stocks in (tables["forecasts"]["stock"], tables["coefficients"]["source"]):
        assert set(stocks) == {"'=1+1", "<b>x</b>", "../x", "A*B_[c]", "'@SUM(A1)", "NA"}
    sums, latest = tables["connectedness"], tables["connectedness_through_time"].iloc[-1]
    assert set(sums["stock"]) == set(tables["forecasts"]["stock"]) < set(tables["connectedness_table"])
    assert sums["from"].mean() == pytest.approx(latest["total"])
    *bands, whole = tables["connectedness_bands"]["total"]
    assert sum(bands) == pytest.approx(whole)
    graph = nx.read_graphml(folder / "network.graphml")
    assert (set(graph), graph.number_of_edges()) == (set(ODD_NAMES), len(printed["edges"]))
    report = (folder / "report.html").read_text(encoding="utf-8").split("</head>")[-1]
    assert "<b>x</b>" not in report
    for recorded in ("&lt;b&gt;x&lt;/b&gt;", "closes.csv", "<td>Window</td>", "chance alone"):
        assert recorded in report


def test_prices_prints_a_clean_table_that_reads_back_the_same(run, file, tmp_path):
    status, out, _ = run("prices", file)
    assert (status, out[:5]) == (0, "date,")
    (again := tmp_path / "again.csv").write_text(out)
    assert run("prices", again)[1] == out


def test_an_ambiguous_file_names_the_flag_that_settles_it(run, tmp_path):
    (path := tmp_path / "a.csv").write_text("Date,A,B\n01/02/2024,10,20\n02/02/2024,11,21\n")
    status, out, err = run("prices", path)
    assert (status, out) == (2, "")
    assert "--date-order" in err
    assert "2024-01-02,10.0,20.0" in run("prices", path, "--date-order", "month-first")[1]


def test_splits_are_repaired_only_when_asked(run, tmp_path):
    frame = random_prices().frame.copy()
    frame.iloc[100:, 0] /= 2
    frame.to_csv(path := tmp_path / "split.csv")
    for flags, first in (((), frame.iloc[0, 0]), (("--repair-splits",), frame.iloc[0, 0] / 2)):
        _, out, err = run("prices", path, *flags)
        assert pd.read_csv(io.StringIO(out))["S00"][0] == pytest.approx(first)
        assert "S00" in err
        assert "2015-05-25" in err


def test_fetch_fills_the_cache_and_names_the_ticker_that_failed(run, yahoo, cache_dir):
    yahoo.fail("NOPE", "unknown")
    status, out, err = run(
        "fetch", "AAPL,msft", "NOPE", "--start", "2024-01-02", "--end", "2024-03-01", "--csv"
    )
    assert (status, out.splitlines()[0], out.splitlines()[-1][:10]) == (0, "date,AAPL,MSFT", "2024-03-01")
    assert "NOPE was dropped" in err
    assert len(list(cache_dir.rglob("*.parquet"))) == 2


def test_replay_prints_table_14(run):
    printed = json.loads(run("replay", "--lags", 1, "--json")[1])
    assert set(printed["rows"][0]) == {"convention", "method", "lags", "penalty", "mean", "sd"}
    assert len(printed["rows"]) == len(printed["final_day"]) == 6
    assert printed["no_change"]["mean"] == pytest.approx(10.017, abs=1e-3)
    assert "published" in run("replay", "--lags", 1, "--convention", "paper")[1]
    assert "published" not in run("replay", "--lags", 1, "--convention", "paper", "--end", "2006-06-30")[1]


def test_simulate_prints_mean_errors(run):
    printed = json.loads(run("simulate", "--dim", 8, "--lags", 2, "--replicates", 1, "--json")[1])
    assert list(printed["errors"]) == ["lp", "lasso", "ridge", "zero"]
    assert printed["errors"]["zero"]["l2"] == pytest.approx(0.1 * 2**0.5)
    assert "published 1.16 (0.115)" in run("simulate", "--table", 3, "--replicates", 1)[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("analyze missing.csv", "missing.csv"),
        ("analyze --lags two", "--lags"),
        ("analyze --lags 3-1,5", "--lags"),
        ("analyze --lags 1\u00a03", "--lags"),
        ("analyze --stock GS --sector Energy", "one or the other"),
        ("simulate --rho 0.2", "toeplitz"),
        ("analyze --series volume", "volume"),
        ("analyze --window 5000", "need 5090"),
        ("analyze --out pyproject.toml", "--out"),
        ("replay --end 2003-02-01", "111 rows"),
        ("replay --convention raw", "raw"),
        ("simulate --table 13", "1 to 12"),
        ("simulate --table 1 --dim 5", "--dim"),
        ("simulate --norm 1.1", "not stationary"),
        ("simulate --replicates 0", "replicates"),
        ("analyze --weighting heavy", "heavy"),
        ("leads AAPL AAPL", "two different"),
        ("leads AAPL NOPE", "NOPE"),
        ("risk --horizon 23", "1 to 22"),
        ("risk --holdings AAPL:30,KO:70", "--amounts"),
        ("risk --holdings missing.csv", "does not exist"),
        ("risk --market KO", "--holdings"),
        ("fetch --start 01/02/2024", "year-month-day"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(run, arguments, cause):
    status, out, err = run(*arguments.split(" "))
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1]


def test_the_version_is_printed(run):
    assert run("--version") == (0, f"varlp {varlp.__version__}\n", "")


def test_every_setting_is_an_option_with_the_same_default():
    assert {each.name for each in fields(ModelOptions)} == {each.name for each in fields(varlp.Settings)}
    assert ModelOptions().settings() == varlp.Settings()


def test_ctrl_c_stops_with_one_word_and_status_130(run, file, monkeypatch):
    def press(self, share, message):
        raise KeyboardInterrupt

    monkeypatch.setattr("varlp.progress.Pace.note", press)
    for command in ("analyze", "risk"):
        assert run(command, file) == (130, "", "Stopped.\n")


def test_notes_are_summed_up_unless_all_are_asked_for(run, tmp_path):
    frame = random_prices().frame.copy()
    for column in range(6):
        frame.iloc[10 + column :: 12, column] = None
    frame.to_csv(path := tmp_path / "holidays.csv")
    short, full = run("prices", path)[2], run("prices", path, "--notes")[2]
    assert short.splitlines() == [
        "Holidays and short gaps were filled in for S00, S01, S02, S03, S04, S05.",
        "--notes prints every note in full.",
    ]
    assert full.splitlines() == [*map(str, varlp.read_prices(path).notes)]


def test_the_hint_on_notes_comes_once(run, tmp_path):
    frame = random_prices().frame.copy()
    for column in range(6):
        frame.iloc[10 + column :: 12, column] = None
    late = {f"LATE{days}": frame["S00"].iloc[-days:] * days for days in range(20, 25)}
    frame.assign(**late).to_csv(path := tmp_path / "holidays.csv")
    err = run("analyze", path, *SMALL)[2]
    assert "Left out for missing or constant rows" in err
    assert err.count("--notes") == 1


def test_fetch_takes_a_ready_made_list_and_tickers_beside_it(run, yahoo):
    out = run(
        "fetch", "--list", "sector-funds", "spy", "--start", "2024-01-02", "--end", "2024-02-01", "--csv"
    )[1]
    assert out.splitlines()[0] == "date,XLB,XLC,XLE,XLF,XLI,XLK,XLP,XLRE,XLU,XLV,XLY,SPY"
    assert "sp100, world, sector-funds" in run("fetch", "--list", "moon")[2]


def test_returns_are_refused_as_prices_and_analysed_as_given(run, tmp_path):
    random_prices().frame.pct_change().to_csv(path := tmp_path / "returns.csv")
    status, _, err = run("analyze", path, *SMALL)
    assert (status, "--series as-given" in err) == (2, True)
    printed = json.loads(run("analyze", path, *SMALL, "--series", "as-given", "--json")[1])
    settings = varlp.Settings(series="as-given", window=60, lags=1, validation=10, test=12)
    assert printed["test_error"] == varlp.analyze(varlp.read_table(path), settings).test_error
    assert "--repair-splits cannot apply" in run("analyze", path, "--series", "logs", "--repair-splits")[2]


def test_backtest_prints_what_the_library_finds(run, file, tmp_path):
    options = ("--series", "returns", "--lags", 1, "--given", "market", "--memory", "1,5", "--horizon", 3)
    status, out, err = run("backtest", file, *options, "--json", "--fdr", 0.2, "--out", tmp_path)
    settings = varlp.Settings(series="returns", lags=1, given="market", memory=(1, 5))
    record = varlp.backtest(varlp.read_prices(file), settings, 3)
    assert (status, json.loads(out)) == (
        0,
        {"rows": len(record.errors), "methods": record.summary.to_dict("index")},
    )
    assert "ignores --fdr" in err
    assert "'=1+1" in set(pd.read_csv(tmp_path / "track_record_by_stock.csv")["stock"])
    assert "Ratio to own history" in run("backtest", file, *options)[1]
    assert run("backtest", file, "--horizon", 23)[0] == 2


def test_leads_finds_a_planted_lead_and_not_its_reverse(run, tmp_path):
    returns = np.random.default_rng(0).normal(0, 0.01, (300, 4))
    returns[1:, 1] += 0.5 * returns[:-1, 0]
    frame = pd.DataFrame(
        100 * np.exp(returns.cumsum(0)), pd.bdate_range("2020-01-01", periods=300), list("ABCD")
    )
    frame.to_csv(path := tmp_path / "planted.csv")
    printed = json.loads(run("leads", "a,C", "b", path, "--series", "returns", "--lags", 2, "--json")[1])
    series = varlp.series(varlp.read_prices(path), "returns").dropna()
    assert printed["p_value"] == pytest.approx(varlp.granger_test(series, ["A", "C"], "B", 2).p_value, abs=0)
    assert printed["effects"][0]["effect"] == pytest.approx(0.5, abs=0.15)
    assert run("leads", "A", "B", path, "--top", 2)[1].startswith("Yes: A leads B")
    assert run("leads", "B", "A", path)[1].startswith("No: ")


def test_risk_prints_what_the_library_finds_and_what_is_not_covered(run, file, tmp_path):
    listed = "NA:0.5,../x:-0.2,GONE:0.1"
    status, out, err = run("risk", file, "--holdings", listed, "--horizon", 1, "--json", "--out", tmp_path)
    printed, risk = json.loads(out), varlp.forecast_risk(varlp.read_prices(file), 1)
    book = risk.portfolio({"NA": 0.5, "../x": -0.2})
    assert (status, printed["volatility"]) == (0, risk.volatility.to_dict())
    assert printed["portfolio"]["value_at_risk"] == pytest.approx(book.value_at_risk(0.99))
    assert (printed["portfolio"]["missing"], printed["portfolio"]["hedge"]) == ({"GONE": 0.1}, None)
    assert set(printed["record"]) == {"model", "ewma", "trailing"}
    assert "3 positions (1 short)" in err
    assert "No hedge is given" in err
    assert "'=1+1" in set(pd.read_csv(tmp_path / "volatility.csv")["stock"])
    text = run("risk", file, "--holdings", listed)[1]
    assert text.startswith("A typical week moves the portfolio")
    assert "GONE" in text
    assert "RiskMetrics" in run("risk", file)[1]


def test_risk_prints_a_note_once(run, file):
    assert run("risk", file, "--holdings", "NA:0.5", "--horizon", 22)[2].count("Beyond two weeks") == 1


def test_leads_refuses_a_list_of_lags(run):
    status, _, err = run("leads", "JPM", "C", "--lags", "1,3")
    assert (status, "--lags" in err) == (2, True)


def test_risk_takes_the_market_in_any_case_and_advises_no_flag_that_it_lacks(run, file, tmp_path):
    printed = json.loads(run("risk", file, "--holdings", "NA:0.5", "--market", "na", "--json")[1])
    assert printed["portfolio"]["beta"] == pytest.approx(0.5)
    random_prices().frame.pct_change().to_csv(path := tmp_path / "returns.csv")
    status, _, err = run("risk", path)
    assert (status, err.endswith("look like returns; give daily closing prices.\n")) == (2, True)


def test_a_question_on_the_holdings_sheet_names_its_own_flag(run, file, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "books.xlsx") as writer:
        for name in ("Mine", "Hers"):
            pd.DataFrame({"Ticker": ["../x"], "Value": [5]}).to_excel(writer, sheet_name=name)
    assert "(--holdings-sheet)" in run("risk", file, "--holdings", path)[2]
    assert run("risk", file, "--holdings", path, "--holdings-sheet", "Hers", "--json")[0] == 0


def test_a_byte_order_mark_is_added_only_on_request(run, tmp_path):
    frame = random_prices().frame.iloc[:100].rename(columns={"S00": "Nestlé"})
    frame.to_csv(path := tmp_path / "closes.csv")
    assert run("prices", path, "--bom")[1] == "\ufeff" + run("prices", path)[1]
    run("risk", path, "--out", tmp_path / "plain")
    run("risk", path, "--out", tmp_path / "marked", "--bom")
    plain, marked = ((tmp_path / folder / "volatility.csv").read_bytes() for folder in ("plain", "marked"))
    assert plain.startswith(b"stock,")
    assert marked == b"\xef\xbb\xbf" + plain
