import networkx as nx
import numpy as np
import pytest

from varlp.exports.graphml import graphml


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_a_graph_reads_back_with_an_unsigned_strength(kind):
    graph = kind()
    graph.add_node("Nestlé <&>", sector="Food", group=np.int64(2), name=None)
    graph.add_edge("Nestlé <&>", "B", weight=np.float64(-0.5), q_value=np.nan, passes=np.True_)
    graph.add_edge("B", "C", weight=0.25)
    read = nx.parse_graphml(graphml(graph))
    assert read.is_directed() == graph.is_directed()
    assert read.nodes["Nestlé <&>"] == {"sector": "Food", "group": 2}
    assert read.edges["Nestlé <&>", "B"] == {"weight": -0.5, "strength": 0.5, "passes": True, "id": "0"}
    assert min(nx.pagerank(read, weight="strength").values()) > 0


def test_edges_between_one_pair_stay_apart():
    graph = nx.MultiDiGraph([("A", "B", {"lag": 1}), ("A", "B", {"lag": 2})])
    assert [lag for *_, lag in nx.parse_graphml(graphml(graph)).edges(data="lag")] == [1, 2]


def test_any_character_leaves_the_xml_well_formed_and_the_names_distinct():
    names = [f"A{chr(code)}" for code in (*range(0x21), 0x7F, 0x85, 0xD800, 0xFFFE, 0xFFFF, 0x1F600)]
    graph = nx.path_graph(names)
    nx.set_node_attributes(graph, {name: name for name in names}, "name")
    read = nx.parse_graphml(graphml(graph))
    assert (len(read), read.number_of_edges()) == (len(names), len(names) - 1)
    assert read.nodes["A\\x01"] == {"name": "A\\x01"}
