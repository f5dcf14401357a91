from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from statsmodels.tsa.stattools import adfuller

from testbed.processes import drifting, echoing_prices, labelled, long_memory, noise, planted, var_series
from varlp import LPVAR, LassoVAR, Settings, VarlpError, analyze, granger_network
from varlp.findings.networks import on_network
from varlp.networks.granger import evidence, exploring
from varlp.networks.granger.null_models import SignFlipNull, shifts
from varlp.networks.granger.stability import earlier_ends, stability
from varlp.parallel import Workers


def leading(seed=0, rows=450):
    edges = [(2, 0, 1, 0.6), (1, 0, 3, -0.5), (1, 4, 1, 0.5)]
    return var_series(planted(6, edges, lags=2), noise(np.random.default_rng(seed), rows, 6))


def named(network):
    return {(edge.source, edge.target, edge.lag, edge.weight > 0) for edge in network.edges.itertuples()}


@pytest.fixture
def few_draws(monkeypatch):
    """A test that repeats over many seeds needs only a rough measure of chance in each."""
    monkeypatch.setattr(evidence, "DRAWS", 30)


PLANTED = {("S00", "S01", 2, True), ("S00", "S03", 1, False), ("S04", "S01", 1, True)}


@pytest.mark.parametrize("estimator", [LPVAR(2, 0.05), LPVAR(2, 0.05, "paper"), LassoVAR(2, 0.05)])
def test_planted_leads_come_out_with_their_direction_lag_and_sign(estimator):
    network = granger_network(estimator.fit(leading()), threshold=0.15)
    assert named(network) == PLANTED
    assert list(network.edges.columns) == ["source", "target", "lag", "weight"]
    assert network.graph.has_edge("S00", "S01", key=2)
    assert not network.graph.has_edge("S01", "S00")
    assert len(network.graph) == 6


def test_a_threshold_keeps_edges_that_equal_it_and_no_self_loop():
    network = granger_network(LPVAR(2, 0.02).fit(leading()))
    assert (network.edges["source"] != network.edges["target"]).all()
    assert len(network.keep(abs(network.edges["weight"][4])).edges) == 5
    assert network.keep(99).edges.empty


def test_a_rate_keeps_the_planted_edges_with_q_values_and_a_seed_repeats_them():
    fit = LPVAR(2, 0.05).fit(leading())
    network = granger_network(fit, fdr=0.05)
    assert named(network) >= PLANTED
    assert len(network.edges) <= 4 < len(network.keep().edges)
    q_values = network.keep().edges["q_value"]
    assert q_values.is_monotonic_increasing
    assert 0 < q_values.min() <= 0.05 < q_values.max() <= 1
    assert q_values.equals(granger_network(fit, fdr=0.05).keep().edges["q_value"])
    assert not q_values.equals(granger_network(fit, fdr=0.05, seed=1).keep().edges["q_value"])
    assert "edges pass a 5% false discovery rate" in on_network(network, 0.05)


@pytest.mark.parametrize("levels", [True, False])
def test_series_with_no_leads_seldom_show_an_edge(levels, few_draws):
    shown = 0
    for seed in range(20):
        shocks = noise(np.random.default_rng(seed), 150, 10, "t")
        frame = labelled(shocks.cumsum(axis=0)) if levels else var_series(planted(10, [], 0.5), shocks)
        network = granger_network(LPVAR(1, 0.05).fit(frame), fdr=0.1, levels=levels)
        assert len(network.keep().edges) > 5
        shown += not network.edges.empty
    assert shown <= 5


def test_long_memory_is_not_taken_for_leads(few_draws):
    fits = (LPVAR(1, 0.15).fit(long_memory(np.random.default_rng(seed), 150, 40)) for seed in range(12))
    assert sum(not granger_network(fit, fdr=0.1).edges.empty for fit in fits) <= 3


def test_drifts_that_line_up_by_luck_are_not_taken_for_leads(few_draws):
    fits = (LPVAR(1, 0.07).fit(drifting(np.random.default_rng(seed), 600, 10)) for seed in range(12))
    assert sum(not granger_network(fit, fdr=0.1).edges.empty for fit in fits) <= 2


@pytest.mark.filterwarnings("ignore:adfuller currently")
def test_copies_have_a_unit_root_where_statsmodels_cannot_rule_one_out():
    frame = drifting(np.random.default_rng(0), 600, 30)
    statistics = np.array([adfuller(frame[name], 11, autolag=None)[0] for name in frame])
    drifts, free = (
        SignFlipNull.of(LPVAR(given=given).fit(frame), False).own.coefficients.sum(axis=0)
        for given in ("nothing", "own")
    )
    assert 3 < np.isclose(drifts, 1).sum() < 27
    np.testing.assert_allclose(drifts, np.where(statistics > -2.86, 1, free))
    assert free.max() < 0.999


def test_prices_whose_changes_echo_are_not_taken_for_leads(few_draws):
    model = LPVAR(2, 0.1, toward="random-walk")
    fits = (model.fit(echoing_prices(np.random.default_rng(seed), 150, 8, 0.5)) for seed in range(10))
    assert sum(not granger_network(fit, fdr=0.1, levels=True).edges.empty for fit in fits) <= 3


def test_chance_is_the_larger_of_the_two_nulls_and_their_fallbacks_are_counted(monkeypatch):
    fit = LPVAR(1, 0.05, given="own", memory=(1, 5)).fit(drifting(np.random.default_rng(0), 300, 8))
    solve = LPVAR._solve_each
    monkeypatch.setattr(LPVAR, "_solve_each", lambda *given: replace(solve(*given), fallbacks=1))
    found, thresholds = evidence.calibrate(fit, False, 0), np.linspace(0, 0.2, 30)
    flipped, shifted = (null.count(thresholds) for null in found.nulls)
    assert (shifted > flipped).any()
    assert (flipped > shifted).any()
    np.testing.assert_array_equal(found.chance(thresholds), np.maximum(flipped, shifted))
    assert found.fallbacks == 200


def test_every_shift_is_far_from_both_ends():
    assert (shifts(1000, 100, 0).min(), shifts(1000, 100, 0).max()) == pytest.approx((65, 935), abs=5)
    assert set(shifts(80, 100, 0)) == set(range(10, 71))


def test_earlier_windows_are_a_tenth_of_a_window_apart_and_end_before_their_row():
    history, seen = leading(rows=310), []
    assert list(earlier_ends(history, 150)) == list(range(245, 149, -15))
    fit = LPVAR().fit(history[-150:])
    spy = SimpleNamespace(frame=fit.frame, weights=fit.weights, refit=lambda rows: seen.append(rows) or fit)
    assert (stability(spy, history, Workers(1))[0] == (fit.weights != 0)).all()
    assert seen[0].equals(history[95:245])


def test_thinning_a_dense_null_errs_on_the_side_of_chance(monkeypatch):
    fit, thresholds = LPVAR(2, 0.0).fit(leading()), np.linspace(0, 0.3, 50)
    exact = evidence.calibrate(fit, False, 0).chance(thresholds)
    monkeypatch.setattr(evidence, "_MOST_KEPT", 20)
    thinned = evidence.calibrate(fit, False, 0).chance(thresholds)
    assert exact[0] == thinned[0] == 60
    assert (thinned >= exact).all()
    assert (thinned - exact).max() <= 5


def test_planted_edges_are_stable_and_others_are_not():
    closes = 100 * np.exp(0.01 * leading(rows=1000).cumsum())
    edges = analyze(closes, Settings(series="returns", lags=2, window=150)).network.keep().edges
    assert list(edges["stability"][:3]) == [1, 1, 1]
    assert edges["stability"][3:].mean() < 0.6


def test_hubs_and_sector_flows():
    network = granger_network(LPVAR(2, 0.05).fit(leading()), threshold=0.15)
    hubs = exploring.hubs(network.edges, network.nodes)
    assert (hubs.index[0], hubs.loc["S00", "leads"], hubs.loc["S01", "follows"]) == ("S00", 2, 2)
    sectors = {stock: "Banks" if stock in ("S00", "S04") else "Oil" for stock in network.nodes}
    assert exploring.sector_flows(network.edges, sectors).to_numpy().tolist() == [[0, 3], [0, 0]]
    assert not exploring.sector_flows(network.keep(99).edges, sectors).to_numpy().any()


@pytest.mark.parametrize("options", [{"threshold": -1}, {"fdr": 0}, {"fdr": 5}, {"seed": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(VarlpError, match=next(iter(options))):
        granger_network(LPVAR().fit(leading()), **options)
