import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from testbed.processes import labelled, linked_shocks, noise, recovery
from varlp import LPVAR, VarlpError, load_sample, same_day_network
from varlp.networks.same_day.precision import partial_correlations, sparse_inverse
from varlp.solvers.reference import dantzig_by_highs


@pytest.fixture(scope="module")
def returns():
    return load_sample("sp500").frame.pct_change()


def shocks(seed=0, rows=500, series=10):
    return linked_shocks(np.random.default_rng(seed), rows, series)


def pairs(links):
    return set(map(frozenset, links.graph.edges))


def test_the_inverse_is_that_of_highs(returns):
    scores = same_day_network(returns.iloc[-500:, :25]).scores.to_numpy()
    correlations, penalty = np.corrcoef(scores.T), np.sqrt(np.log(25) / 500)
    expected = np.column_stack([dantzig_by_highs(correlations, unit, penalty) for unit in np.eye(25)])
    assert np.count_nonzero(expected) > 100
    assert sparse_inverse(scores) == pytest.approx(expected, abs=1e-7)


def test_with_many_rows_weights_are_the_partial_correlations_of_the_plain_inverse():
    values = noise(np.random.default_rng(0), 20_000, 6) + shocks(0, 20_000, 6)[0].clip(-2, 2).to_numpy()
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    inverse = np.linalg.inv(np.corrcoef(values.T))
    plain = -inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    assert partial_correlations(values)[0] == pytest.approx(plain, abs=0.005)


def test_q_values_are_benjamini_and_hochbergs():
    links = same_day_network(shocks()[0])
    p_values = partial_correlations(links.scores.to_numpy())[1][np.triu_indices(10, 1)]
    assert sorted(links.pairs["q_value"]) == pytest.approx(sorted(false_discovery_control(p_values)))


def test_planted_links_with_heavy_tails_are_found_within_the_rate():
    drawn = (shocks(seed, series=60) for seed in range(40))
    power, false = np.mean([recovery(same_day_network(x).edges, truth) for x, truth in drawn], axis=0)
    assert power >= 0.95
    assert 0.05 < false <= 0.13


def test_the_sample_gives_known_pairs_with_more_stocks_than_rows(returns):
    recent = returns.iloc[-300:].copy()
    recent["JPM.B"] = recent["JPM"] + np.random.default_rng(0).normal(0, 0.1 * recent["JPM"].std(), 300)
    links, sectors = same_day_network(recent), load_sample("sp500").sectors | {"JPM.B": "Financials"}
    assert {frozenset(pair.split()) for pair in ("CVX XOM", "HD LOW", "JPM JPM.B")} <= pairs(links)
    assert (links.edges["source"].map(sectors) == links.edges["target"].map(sectors)).mean() > 0.85


def test_edges_graph_and_groups_agree():
    frame, truth = shocks(rows=1000, series=20)
    frame["S00"] *= -1
    links = same_day_network(frame, 0.001)
    assert list(links.edges.columns) == ["source", "target", "weight", "q_value"]
    assert links.edges["weight"].abs().is_monotonic_decreasing
    assert pairs(links) == set(map(frozenset, truth))
    assert links.graph["S01"]["S00"]["weight"] == -links.graph["S00"]["S01"]["strength"] < 0
    assert list(links.groups.values()) == [4, *[3] * 4, *[0] * 5, *[1] * 5, *[2] * 5]
    assert set(links.closest("S01")["stock"][:2]) == {"S00", "S02"}
    assert links.keep(0.4).edges.equals(same_day_network(frame, 0.4).edges)


def test_neither_units_nor_the_order_of_columns_matter(returns):
    frame = returns.iloc[-500:, :80]
    links, other = same_day_network(frame), same_day_network(np.log1p(frame).iloc[:, ::-1] * 100)
    assert pairs(links) == pairs(other) != set()
    assert links.groups == other.groups


def test_residuals_and_arrays_will_do():
    frame, truth = shocks()
    assert recovery(same_day_network(LPVAR(1, 0.1).fit(frame).residuals).edges, truth)[0] == 1
    assert same_day_network(frame.to_numpy()).graph.has_edge(0, 1)


def test_late_listings_are_not_linked_by_their_gaps():
    found = []
    for seed in range(10):
        frame = labelled(noise(np.random.default_rng(seed), 500, 40, "t", correlation=0.6))
        frame["S01"] += frame["S00"]
        frame.iloc[:240, :6] = np.nan
        found.append(same_day_network(frame).graph.subgraph(frame.columns[:6]))
    assert all(graph.has_edge("S00", "S01") for graph in found)
    assert sum(len(graph.edges) - 1 for graph in found) <= 3


def test_unusable_series_are_left_out_by_name_and_change_nothing():
    frame, _ = shocks()
    more = frame.assign(FLAT=0.0, NEW=frame["S00"].iloc[-100:], EMPTY=np.nan)
    with pytest.warns(UserWarning, match=r"FLAT \(it hardly ever moves\), NEW \(it has 100 of the 500 rows"):
        links = same_day_network(more)
    assert list(links.left_out) == ["FLAT", "NEW", "EMPTY"]
    assert links.edges.equals(same_day_network(frame).edges)


def test_a_twin_is_linked_to_its_original_alone():
    frame, _ = shocks()
    links = same_day_network(frame.assign(COPY=frame["S03"], SHORT=-2 * frame["S07"]))
    twins = {frozenset(("S03", "COPY")), frozenset(("S07", "SHORT"))}
    assert pairs(links) == pairs(same_day_network(frame)) | twins
    assert links.graph["SHORT"]["S07"]["weight"] == pytest.approx(-1)
    assert len(same_day_network(frame[["S00"]].assign(COPY=frame["S00"])).edges) == 1


def test_short_histories_and_price_levels_give_a_warning(recwarn):
    same_day_network(shocks(rows=250)[0])
    assert not recwarn
    with pytest.warns(UserWarning, match="only 249 rows.*at least 250"):
        same_day_network(shocks(rows=249)[0])
    with pytest.warns(UserWarning, match="wander as prices do"):
        same_day_network(shocks()[0].cumsum())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.iloc[:20], "at least 30 rows"),
        (lambda frame: pd.DataFrame(), "at least 30 rows"),
        (lambda frame: frame[["S00"]].assign(FLAT=1), "1 can be used.*FLAT was left out"),
        (lambda frame: frame.assign(S01=np.inf), "S01 is infinite"),
        (lambda frame: frame.reset_index(), "index holds datetime"),
        (lambda frame: frame.rename(columns={"S01": "S00"}), "Two columns are named S00"),
        (lambda frame: load_sample(), "Cannot link this Prices"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    with pytest.raises(VarlpError, match=message):
        same_day_network(change(shocks()[0]))
