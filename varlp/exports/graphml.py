"""Any networkx graph as GraphML that Gephi and networkx open."""

import io
import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:  # imported where it is used, since it is slow to load
    import networkx as nx

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def graphml(graph: "nx.Graph") -> str:
    """The graph, directed or not, with the attributes of its nodes and edges.

    An edge with a ``weight`` also gets its absolute value as ``strength``, for the layouts and rankings that
    take no negative weights. Missing values are left out, and a character that XML forbids is spelt as its
    escape, such as ``\\x01``.
    """
    import networkx as nx

    plain = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    for node, attributes in graph.nodes(data=True):
        plain.add_nodes_from([(_text(node), _plain(attributes))])
    for number, (source, target, attributes) in enumerate(graph.edges(data=True)):
        values = _plain(attributes)
        if "weight" in values:
            values["strength"] = abs(values["weight"])
        plain.add_edges_from([(_text(source), _text(target), number, values)])  # an edge's id must be unique
    nx.write_graphml_xml(plain, buffer := io.BytesIO())
    return buffer.getvalue().decode()


def _plain(attributes: Mapping[str, Any]) -> dict[str, Any]:
    values = {
        name: cell.item() if isinstance(cell, np.generic) else cell for name, cell in attributes.items()
    }
    return {
        _text(name): value if isinstance(value, int | float) else _text(value)
        for name, value in values.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


def _text(value: object) -> str:
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), str(value))
