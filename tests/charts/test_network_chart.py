import numpy as np
import pytest

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, granger_network
from varlp.charts.network import network_chart, ring
from varlp.charts.style import NEGATIVE, POSITIVE

SECTORS = {"<b>x</b>": "Energy", "B": "Utilities", "C": "Energy", "D": "Other"}


@pytest.fixture(scope="module")
def network():
    frame = var_series(planted(4, [(1, 0, 1, 0.7), (1, 2, 3, -0.5)]), noise(np.random.default_rng(0), 400, 4))
    return granger_network(LPVAR(1, 0.0).fit(frame.set_axis(list(SECTORS), axis=1)), fdr=0.05)


def curves(figure):
    return [trace for trace in figure.data if trace.mode == "lines" and trace.showlegend is False]


def test_arrows_run_from_leader_to_follower_in_the_colour_of_their_sign(network):
    places, figure = ring(SECTORS), network_chart(network.keep(0.2), SECTORS, 0.05)
    ends = {}
    for curve in curves(figure):
        points = (curve.x + 1j * curve.y)[:-1]
        ends[curve.line.color] = tuple((places - point).abs().idxmin() for point in points[[0, -1]])
        heads = next(trace for trace in figure.data if trace.marker.symbol == "arrow")
        at = list(heads.marker.color).index(curve.line.color)
        pointing = np.exp(1j * np.radians(90 - heads.marker.angle[at]))
        to_follower = places[ends[curve.line.color][1]] - complex(heads.x[at], heads.y[at])
        assert pointing == pytest.approx(to_follower / abs(to_follower))
    assert ends == {POSITIVE: ("<b>x</b>", "B"), NEGATIVE: ("C", "D")}


def test_edges_that_could_be_chance_are_dotted(network):
    solid = [
        curve for curve in curves(network_chart(network.keep(), SECTORS, 0.05)) if curve.line.dash == "solid"
    ]
    assert sum(np.isnan(curve.x).sum() for curve in solid) == len(network.edges) < len(network.keep().edges)


def test_nodes_stay_put_and_their_names_stay_text(network):
    loose, empty = (network_chart(network.keep(threshold), SECTORS, 0.05) for threshold in (0, 9))
    assert loose.layout.annotations == empty.layout.annotations
    assert "<b>x</b>" not in str(loose.to_plotly_json())
    assert "&lt;b&gt;x&lt;/b&gt;" in [label.text for label in loose.layout.annotations]
