from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from testbed.processes import labelled, linked_shocks, noise, random_prices, recovery
from varlp import Prices, VarlpError, load_sample, same_day_network, series
from varlp.analysis.same_day import links_of, snapshots
from varlp.cli import cli
from varlp.data.table import Table
from varlp.findings.same_day import on_held, on_links, on_partners, on_sectors, on_snapshots, strays


def test_prices_are_linked_by_their_last_500_returns():
    prices = load_sample()
    expected = same_day_network(series(prices, "returns").iloc[-500:])
    pd.testing.assert_frame_equal(links_of(prices).edges, expected.edges)


@pytest.mark.parametrize("held", [lambda x: x, lambda x: x.cumsum(), lambda x: np.exp(x.ewm(10).mean())])
def test_a_table_is_linked_by_its_shocks_whatever_it_holds(held):
    frame, truth = linked_shocks(np.random.default_rng(0), 600, 20)
    links = links_of(Table.from_frame(held(frame).assign(FLAT=0.1, TREND=-np.arange(600) / 7)), 0.01)
    assert recovery(links.edges, truth) == (1, 0)
    assert list(links.left_out) == ["FLAT", "TREND"]


def test_sentences_count_the_links_and_point_out_a_stray():
    frame, _ = linked_shocks(np.random.default_rng(0), 2000, 15)
    sectors = {stock: "ABC"[number // 5] for number, stock in enumerate(frame)} | {"S02": "B", "S14": "A"}
    links = replace(same_day_network(frame, 0.001), sectors=sectors)
    found = strays(links).set_index("stock")["trades_with"]
    assert found.drop(["S01", "S03"], errors="ignore").to_dict() == {"S02": "A", "S14": "C"}  # those are torn
    unsure = replace(links, pairs=links.edges.assign(q_value=0.05), fdr=0.1)
    assert list(strays(unsure)["stock"]) == ["S02"]
    strongest = "–".join(links.edges.loc[0, ["source", "target"]])
    assert on_links(links).startswith(strongest)
    assert on_links(unsure).endswith(
        "the closest of 12 pairs that move together directly; about 1 may be chance."
    )
    assert on_sectors(links) == "75% of the links lie within a sector, where chance would put 30%."
    assert on_held(links, ["S00", "S01", "S09"]) == "Among the holdings, S00–S01 move together directly."
    assert on_held(links, ["S00", "S09"]).startswith("No two holdings")
    assert on_held(links, ["S00", "NOPE"]).startswith("Fewer than two")
    assert on_partners(links, "S00") == "S00 moves with S01."
    assert "It trades with A" in on_partners(links, "S02")


def test_two_dates_are_measured_on_the_same_stocks_and_as_many_rows():
    random = np.random.default_rng(0)
    returns = labelled(np.vstack([noise(random, 300, 6, correlation=c) for c in (0.1, 0.7)])) / 100
    closes = 50 * np.exp(returns.cumsum())
    closes.iloc[:150, 0] = np.nan  # listed too late for the first date
    now, then = Prices.from_frame(closes), Prices.from_frame(closes[:300])
    wild, calm = snapshots(now, then)
    assert wild.links.nodes == calm.links.nodes == tuple(closes.columns[1:])
    assert (wild.date, calm.date) == (closes.index[-1], closes.index[299])
    pairs = np.corrcoef(returns.iloc[-250:, 1:].T)[np.triu_indices(5, 1)]
    assert wild.correlation == pytest.approx(pairs.mean())
    assert wild.connectedness.total > 50 > 10 > calm.connectedness.total > calm.connectedness.chance
    assert f"more up to {wild.date:%Y-%m-%d} than" in on_snapshots(calm, wild, now.words)
    assert "about as much" in on_snapshots(wild, wild, now.words)
    assert [len(each.links.scores) for each in snapshots(now, Prices.from_frame(closes[:100]))] == [99, 99]
    with pytest.raises(VarlpError, match="too little history up to"):
        snapshots(now, Prices.from_frame(closes[:8]))


def analyze_to(folder, *arguments):
    options = ["--top", "4", "--lags", "1", "--validation", "5", "--test", "5", "--out", str(folder)]
    result = CliRunner().invoke(cli, ["analyze", *arguments, *options], catch_exceptions=False)
    assert result.exit_code == 0
    return result


def test_the_command_writes_the_links_of_all_stocks_and_which_edges_pass(tmp_path):
    analyze_to(tmp_path, "--fdr", "0.3", "--threshold", "0")
    links = links_of(load_sample(), 0.3)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "same_day.csv"), links.edges)
    assert pd.read_csv(tmp_path / "same_day_groups.csv", index_col="stock")["group"].to_dict() == links.groups
    graph = nx.read_graphml(tmp_path / "same_day.graphml")
    assert (graph.is_directed(), len(graph), len(graph.edges)) == (False, 91, len(links.edges))
    assert graph.nodes["JPM"].items() >= {"group": links.groups["JPM"], "sector": "Financials"}.items()
    edges = pd.read_csv(tmp_path / "edges.csv")
    assert list(edges["passes"]) == list(edges["q_value"] <= 0.3) != []


def test_data_too_short_for_links_still_get_their_other_files(tmp_path):
    random_prices(rows=28).frame.to_csv(file := tmp_path / "short.csv")
    assert "No same-day files" in analyze_to(tmp_path, str(file), "--window", "15").stderr
    assert (tmp_path / "edges.csv").exists()
