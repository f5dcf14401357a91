import networkx as nx
import numpy as np
import pytest

from varlp import VarlpError
from varlp.model.design import stack_lags
from varlp.studies.patterns import PATTERNS, transition_matrix
from varlp.studies.scenario import Scenario


def graph(pattern, dim, seed=0):
    matrix = transition_matrix(pattern, dim, 0.5, np.random.default_rng(seed))
    return nx.from_numpy_array(matrix - np.diag(matrix.diagonal()))


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("dim", [2, 3, 50])
def test_matrices_are_symmetric_with_the_wanted_norm(pattern, dim):
    matrix = transition_matrix(pattern, dim, 0.3, np.random.default_rng(0))
    np.testing.assert_array_equal(matrix, matrix.T)
    assert np.linalg.norm(matrix, 2) == pytest.approx(0.3)


def test_each_pattern_has_its_shape():
    assert nx.is_isomorphic(graph("band", 50), nx.path_graph(50))
    assert sorted(degree for _, degree in graph("hub", 50).degree)[-4:] == [1, 15, 16, 16]
    assert all(nx.is_connected(graph("cluster", 100).subgraph(range(n, n + 20))) for n in (0, 80))
    assert all(a // 20 == b // 20 for a, b in graph("cluster", 100).edges)
    assert graph("random", 400).number_of_edges() == pytest.approx(600, rel=0.1)
    tree = graph("scale-free", 400)
    assert nx.is_tree(tree)
    assert max(degree for _, degree in tree.degree) > 15


@pytest.mark.parametrize(
    "options", [{}, {"covariance": "toeplitz"}, {"covariance": "identity-noise", "lags": 3, "norm": 0.25}]
)
def test_series_have_the_stationary_covariance_from_their_first_rows_on(options):
    random, scenario = np.random.default_rng(0), Scenario("scale-free", 4, **options)
    process = scenario.draw(random)
    draws = np.array([stack_lags(process.sample(8, random), scenario.lags) for _ in range(6000)])
    for row in (0, 1, -1):
        np.testing.assert_allclose(np.cov(draws[:, row].T), process.stationary, atol=0.08)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"norm": 1.0}, "not stationary"),
        ({"norm": 0.4, "lags": 3, "covariance": "identity-noise"}, "not stationary"),
        ({"norm": 0.9, "pattern": "hub", "covariance": "toeplitz", "rho": 0.9}, "not positive definite"),
        ({"lags": 2}, "one lag only"),
        ({"norm": 0}, "nothing to estimate"),
        ({"rho": 1}, "rho"),
        ({"length": 5}, "at least 6"),
        ({"dim": 1}, "at least 2"),
        ({"pattern": "ring"}, "band, cluster"),
    ],
)
def test_impossible_scenarios_are_refused(options, message):
    with pytest.raises(VarlpError, match=message):
        Scenario(**options).draw(np.random.default_rng(0))
