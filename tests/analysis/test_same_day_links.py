from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from testbed.processes import linked_shocks, random_prices, recovery
from varlp import load_sample, same_day_network, series
from varlp.analysis.same_day import links_of
from varlp.cli import cli
from varlp.data.table import Table
from varlp.findings.same_day import on_links, on_partners, strays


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
    assert on_links(links).startswith("12 pairs move together")
    assert on_links(links).endswith("75% lie within a sector, where chance would put 30%.")
    assert on_partners(links, "S00") == "S00 moves with S01."
    assert "It trades with A" in on_partners(links, "S02")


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
