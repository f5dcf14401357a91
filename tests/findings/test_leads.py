import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from testbed.processes import labelled, noise, planted, var_series, volatilities
from varlp import Prices, Settings, VarlpError, analyze
from varlp.analysis.leads import find_leads, network_estimator
from varlp.analysis.pair import answer_pair
from varlp.charts.network import network_chart
from varlp.charts.style import GREY
from varlp.data.series import SERIES
from varlp.data.table import Table
from varlp.exports.files import export_files
from varlp.findings.leads import (
    lead_table,
    on_evidence,
    on_leads,
    on_persistence,
    on_ring,
    on_stock_leads,
    standings,
)
from varlp.findings.pair import effect_table, on_pair

SHORT = {"lags": 1, "validation": 10, "test": 10}
RETURNS = Settings(series="returns", window=400, lags=1, validation=50, test=30)
TABLE = Settings(series="as-given", window=200, **SHORT)
WORLD = ["SP500", "DJ", "FTSE", "DAX", "NIKKEI", "HSI"]


@pytest.fixture(scope="module")
def world():
    """New York, and its near twin, lead Asia. For a month everything swings ever more wildly."""
    random = np.random.default_rng(0)
    returns = noise(random, 490, 6, correlation=0.2)
    returns[:, 1] = 0.98 * returns[:, 0] + 0.2 * returns[:, 1]
    returns[1:, 4:] += returns[:-1, :1] * [0.55, 0.45]
    returns[465:485] = np.geomspace(1.5, 25, 20)[:, None] * noise(random, 20, 6, correlation=0.5)
    return Prices.from_frame(100 * np.exp(0.005 * labelled(returns).cumsum()).set_axis(WORLD, axis=1))


@pytest.fixture(scope="module")
def crashed(world):
    return analyze(world, RETURNS)


@pytest.fixture(scope="module")
def market():
    """Volatilities that share a slow level, so that each forecasts the others through the market alone."""
    frame = volatilities(np.random.default_rng(0), 640, 10)
    return analyze(frame, replace(TABLE, given="own", window=600))


def leads_under(analysis, **changes):
    return find_leads(analysis.tunings["lp"].estimator, analysis.panel, replace(analysis.settings, **changes))


def test_weighting_finds_the_leads_that_a_crash_hides(crashed):
    found = crashed.leads.found
    assert set(found["source"][:2]) <= {"SP500", "DJ"}
    assert set(found["target"][:2]) == {"NIKKEI", "HSI"}
    assert len(found) == 2
    assert set(leads_under(crashed, weighting="equal").edges["target"][:2]) != {"NIKKEI", "HSI"}


def test_only_the_networks_own_fit_is_weighted_and_has_a_floor_on_its_penalty(crashed):
    tuned = crashed.tunings["lp"].estimator
    floor = np.sqrt(np.log(6) / 400)
    assert crashed.fits["lp"].estimator == tuned
    assert tuned.weighting == "equal"
    assert crashed.leads.estimator == replace(
        tuned, penalty=max(floor, tuned.penalty), weighting="volatility"
    )
    small = replace(tuned, penalty=0.001)
    assert network_estimator(small, 400, 6, False, "equal").penalty == pytest.approx(floor)
    assert network_estimator(replace(small, lags=2), 400, 3, False, "equal").penalty == pytest.approx(floor)
    assert network_estimator(small, 400, 6, True, "equal") == small
    assert network_estimator(replace(small, convention="paper"), 400, 6, False, "equal").penalty == 0.001


def test_a_lead_in_stocks_daily_volatility_warns_of_the_calendar(crashed):
    def says_so(kind):
        leads = replace(crashed.leads, panel=replace(crashed.panel, kind=kind))
        return "reports its results" in " ".join(on_leads(leads))

    daily = SERIES["daily-volatility"]
    assert says_so(daily)
    assert not says_so(replace(daily, indices=True))
    assert not says_so(SERIES["returns"])


def test_the_verdict_names_leaders_and_regions(crashed):
    headline, basis, *_ = on_leads(crashed.leads)
    leader = crashed.leads.found["source"].iloc[0]
    assert headline.startswith(f"{leader} leads ")
    assert "by a day" in headline
    assert "beyond chance and beyond the market, in log returns over the 400 days to 2016-11-18" in basis
    assert on_leads(crashed.leads)[2].startswith("By region, the Americas lead Asia-Pacific. That comes from")
    assert on_stock_leads(crashed.leads, "HSI").startswith(("HSI is led by SP500", "HSI is led by DJ"))
    assert list(lead_table(crashed.leads)["Follower"]) == list(crashed.leads.found["target"])
    strongest = crashed.network.keep(crashed.network.strongest)
    assert on_ring(crashed.leads, strongest).endswith("One is a lead. The threshold hides 1 weaker lead.")
    assert "Wild days count less." in on_evidence(crashed.leads)[0]


def test_the_verdict_follows_the_rate_of_the_settings(crashed):
    strict = replace(crashed, settings=replace(RETURNS, fdr=1e-6))
    assert on_leads(strict.leads)[0].endswith("leads another beyond chance.")
    assert lead_table(strict.leads).empty


def test_edges_that_the_market_explains_are_no_leads_in_words_tables_or_the_ring(market):
    leads = market.leads
    passing = leads.edges[leads.edges["passes"]]
    assert len(passing) > 5
    assert on_leads(leads)[0] == "No series leads another beyond the market."
    assert on_leads(leads)[1].startswith("Some seem to, in ")
    assert on_stock_leads(leads, passing["source"].iloc[0]).startswith("No series leads or follows")
    assert on_ring(leads, leads.network).endswith("None is a lead.")
    assert set(standings(passing)) == {"Not beyond the market"}
    figure = network_chart(leads.network, market.panel.sectors, 0.1, leads=leads)
    solid = [each for each in figure.data if each.line.dash == "solid" and each.showlegend is False]
    assert {each.line.color for each in solid} == {GREY}
    assert " leads " not in figure.to_json()


def test_one_true_lead_is_told_from_the_markets_many(market):
    frame = market.panel.frame.copy()
    frame["S01"] += 0.4 * (frame["S00"] - frame.mean(axis=1)).shift().fillna(0)
    leads = find_leads(market.tunings["lp"].estimator, replace(market.panel, frame=frame), market.settings)
    assert on_leads(leads)[0] == "S00 leads S01 by a day."
    assert leads.edges["passes"].sum() > 5 > len(leads.found)


def test_the_whole_networks_file_holds_every_passing_edge_whatever_the_threshold(market):
    drawn = market.network.keep(market.network.strongest)
    files = export_files(market, drawn)
    whole, thinned = (pd.read_csv(io.StringIO(files[name]())) for name in ("all_edges.csv", "edges.csv"))
    assert whole["passes"].sum() == len(market.network.keep(fdr=0.1).edges) > len(thinned) == 1
    assert not whole["survives"].any()


def test_two_series_have_no_market_so_own_history_is_the_test():
    frame = var_series(planted(2, [(2, 0, 1, -0.5)], lags=2), noise(np.random.default_rng(0), 300, 2))
    headline, basis = on_leads(analyze(frame, replace(TABLE, lags=[2])).leads)
    assert headline == "S00 leads S01 (inversely) by 2 days."
    assert basis.startswith("1 lead is beyond chance and beyond own history")


@pytest.mark.parametrize(("later", "kept"), [(0.5, "100%"), (-0.5, "0%")])
def test_earlier_edges_are_followed_into_a_window_of_their_own(later, kept):
    shocks = noise(np.random.default_rng(0), 250, 6, correlation=0.0)
    halves = [var_series(planted(6, [(1, 0, 1, each), (1, 2, 3, -each)], 0), shocks) for each in (0.5, later)]
    leads = analyze(labelled(np.vstack(halves)), replace(TABLE, memory=[1])).leads
    text = on_persistence(leads.persistence(), 0.02, "day")
    assert f"200 days to 2015-10-09, given own history and the market, {kept} kept their sign" in text


def test_a_pair_is_answered_in_a_sentence_with_its_twins(world):
    before = world.between(None, "2016-02-01")
    answer = answer_pair(before, Settings(series="returns", lags=1), "DJ", "NIKKEI")
    verdict, effect, caveat, basis = on_pair(answer)
    assert verdict == "Yes, as a group: DJ and SP500 lead NIKKEI (p < 0.001)."
    assert f"is followed by {answer.with_twins.total.effect:+.2f}% in NIKKEI the next day" in effect
    assert "cannot be pinned on DJ alone" in caveat
    assert "280 days to 2016-02-01, allowing for the past of NIKKEI and 4 other" in basis
    assert "passes by luck" in basis
    reverse = answer_pair(before, Settings(lags=2), "HSI", "FTSE")
    assert on_pair(reverse)[0].startswith("No: there is no clear sign that HSI leads FTSE (p = ")
    assert "changes in prices" in on_pair(reverse)[-1]
    assert list(effect_table(reverse)["Days ahead"]) == ["1", "2"]


def test_the_sum_of_several_effects_is_not_quoted_against_the_joint_test(world):
    answer = answer_pair(world, Settings(series="returns", lags=3), "HSI", "FTSE")

    def said(p_value, lower):
        total = answer.test.total._replace(effect=0.2, lower=lower, upper=0.4)
        test = replace(answer.test, p_value=p_value, total=total)
        return " ".join(on_pair(replace(answer, test=test, with_twins=None)))

    assert "A rise of" not in said(0.2, 0.1)
    assert "their sum could be zero" in said(0.01, -0.1)
    assert "anything from -0.1% to +0.4%" in said(0.2, -0.1)


def test_a_pair_uses_the_rows_that_both_have_and_controls_that_have_them_all():
    frame = labelled(noise(np.random.default_rng(0), 300, 4))
    frame.iloc[:100, 0] = frame.iloc[250:, 1] = frame.iloc[:240, 2] = np.nan
    table, settings = Table.from_frame(frame), Settings(series="as-given", lags=1, memory=[1])
    answer = answer_pair(table, settings, "S00", "S01")
    assert (answer.dates[0], answer.others) == (frame.index[100], 1)
    assert answer.dates[-1] == frame.index[249]
    with pytest.raises(VarlpError, match="too few for this test"):
        answer_pair(table, settings, "S02", "S01")
    with pytest.raises(VarlpError, match="no series 'S09'"):
        answer_pair(table, settings, "S09", "S01")
