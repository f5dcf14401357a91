from dataclasses import replace

import numpy as np
import pytest

from testbed.processes import labelled, noise, planted, random_prices, var_series
from varlp import LPVAR, Settings, analyze, granger_network
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import on_forecasts
from varlp.findings.networks import on_network
from varlp.forecasting.comparison import Comparison

TABLE = Settings(series="as-given", lags=1, window=200, validation=20, test=20)


def leading(edges, rows=450, own=0.0):
    return var_series(planted(6, edges, own), noise(np.random.default_rng(0), rows, 6, correlation=0.0))


@pytest.mark.parametrize(
    ("shift", "verb"), [(-1, "beats"), (-0.02, "cannot be told apart from"), (1, "loses to")]
)
def test_the_verb_follows_the_verdict(shift, verb):
    result = analyze(random_prices(), Settings(top=2, lags=1, validation=5))
    actual, wobble = result.comparison.actual, np.random.default_rng(0).normal(size=(60, 1))
    forecasts = dict.fromkeys(result.test_error, actual + 9) | {
        "lp": actual + 9 + shift + wobble - wobble.mean()
    }
    assert f"LP-VAR {verb} “no change”" in on_forecasts(
        replace(result, comparison=Comparison(actual, forecasts))
    )


def test_a_table_is_never_called_stocks_or_prices_and_what_was_left_out_is_named():
    frame = leading([])
    frame.iloc[:300, 5] = np.nan
    result = analyze(frame, TABLE)
    text = " ".join(
        [data_in_use(result), on_forecasts(result), on_network(result.network, 0.1), *cautions(result)]
    )
    assert "5 of 6 series (S05 left out" in text
    assert "stock" not in text
    assert "price" not in text


def test_many_weak_edges_are_more_than_chance_as_a_whole():
    edges = [(1, source, (source + step) % 30, 0.1) for source in range(30) for step in range(1, 5)]
    frame = var_series(planted(30, edges, 0.0), noise(np.random.default_rng(0), 250, 30, correlation=0.0))
    network = granger_network(LPVAR(1, 0.08).fit(frame), fdr=0.1)
    assert "more than chance as a whole" in on_network(network.keep(0.02), 0.001)
    assert "It does not pass" in on_network(network.keep(network.strongest), 0.001)
    assert on_network(network.keep(9), 0.001).startswith("No edge reaches the threshold of 9")


def test_closing_hours_are_told_by_the_names_or_by_the_leads():
    quiet, leads = leading([]), leading([(1, 0, 1, 0.5)])
    world = quiet.set_axis(["^GSPC", "^N225", "VOD.L", "a", "b", "c"], axis=1)
    assert "different time zones (Americas, Asia-Pacific and Europe)" in " ".join(
        cautions(analyze(world, TABLE))
    )
    assert "S00 leads S01 as strongly as" in " ".join(cautions(analyze(leads, TABLE)))
    assert "closing hours" not in " ".join(cautions(analyze(quiet, TABLE)))


def test_twin_sources_with_opposite_weights_are_pointed_out():
    shocks = noise(np.random.default_rng(0), 400, 4, correlation=0.0)
    shocks[:, 1] = 0.92 * shocks[:, 0] + 0.39 * shocks[:, 1]
    shocks[1:, 2] += 3 * (shocks[:-1, 0] - shocks[:-1, 1])
    text = " ".join(cautions(analyze(labelled(shocks), TABLE)))
    assert "S00 → S02 (+" in text
    assert "come from near twins" in text
