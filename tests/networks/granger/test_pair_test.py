import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import chi2

from testbed.processes import drifting, labelled, noise, planted, var_series
from varlp import VarlpError, granger_test, plot

CHAIN = planted(6, [(1, 0, 1, 0.5), (1, 1, 2, 0.5)], 0.4)


@pytest.fixture(scope="module")
def chain():
    """S00 leads S01, which leads S02."""
    return var_series(CHAIN, noise(np.random.default_rng(0), 550, 6, "garch")) * [1, 30, 0.01, 1, 1, 1] + 5


def by_statsmodels(frame, sources, target, lags, histories, controls=()):
    """The robust regression, and the score statistic from its auxiliary regressions."""
    tested = [frame[name].shift(lag) for name in sources for lag in range(1, lags + 1)]
    terms = [frame[name].shift(lag) for name in (target, *controls) for lag in range(1, lags + 1)]
    terms += [each.rolling(5).mean().shift() for each in histories] + [each.shift() for each in histories[1:]]
    table = pd.concat([frame[target], *tested, *terms], axis=1).dropna().to_numpy()
    outcome, tested, terms = np.split(table, [1, 1 + len(tested)], axis=1)
    terms = sm.add_constant(terms)
    fit = sm.OLS(outcome, np.hstack([tested, terms])).fit(cov_type="HC1")
    scores = np.column_stack(
        [sm.OLS(outcome, terms).fit().resid * sm.OLS(x, terms).fit().resid for x in tested.T]
    )
    statistic = len(scores) - sm.OLS(np.ones(len(scores)), scores).fit().ssr
    return fit, statistic * (1 - terms.shape[1] / len(scores))


@pytest.mark.parametrize("given", ["nothing", "own"])
@pytest.mark.parametrize("sources", [["S00"], ["S03", "S00"]])
def test_with_no_control_it_is_the_robust_regression_of_statsmodels(chain, given, sources):
    frame = chain[[*sources, "S01"]]
    test = granger_test(frame, sources, "S01", 2, given=given, memory=(1, 5))
    fit, statistic = by_statsmodels(frame, sources, "S01", 2, [frame["S01"]] * (given == "own"))
    count = 2 * len(sources)
    assert test.controls == []
    assert list(test.effects.index) == [(name, lag) for name in sources for lag in (1, 2)]
    np.testing.assert_allclose(test.effects, np.column_stack([fit.params, fit.conf_int()])[:count])
    total = fit.t_test(np.arange(len(fit.params)) < count)
    np.testing.assert_allclose(test.total, [total.effect[0], *total.conf_int()[0]])
    assert test.statistic == pytest.approx(statistic)
    assert test.p_value == pytest.approx(chi2.sf(statistic, count), rel=1e-6, abs=0)


def test_the_market_leaves_the_sources_out_and_the_controls_enter_the_regression(chain):
    test = granger_test(chain, "S00", "S03", given="market", memory=(1, 5))
    histories = [chain["S03"], chain.drop(columns="S00").mean(axis=1)]
    fit, statistic = by_statsmodels(chain, ["S00"], "S03", 1, histories, test.controls)
    assert test.controls
    assert test.effects["effect"].item() == pytest.approx(fit.params[0])
    assert test.statistic == pytest.approx(statistic, rel=0.1)  # the controls' leverage is taken row by row


def test_a_target_with_long_memory_gets_its_longer_means_whatever_memory_says():
    frame = drifting(np.random.default_rng(0), 600, 2)
    means = [frame["S01"].rolling(rows, min_periods=1).mean() for rows in (1, 5, 22)]
    regressors = sm.add_constant(np.column_stack([frame["S00"], *means])[:-1])
    expected = sm.OLS(frame["S01"].to_numpy()[1:], regressors).fit().params[1]
    assert granger_test(frame, "S00", "S01").total.effect == pytest.approx(expected)


def test_a_lead_through_a_third_series_is_not_taken_for_a_direct_one(chain):
    assert granger_test(chain, "S00", "S01").p_value < 1e-6
    assert granger_test(chain[["S00", "S02"]], "S00", "S02", 2).p_value < 0.001
    indirect = granger_test(chain, "S00", "S02", 2)
    assert "S01" in indirect.controls
    assert indirect.p_value > 0.05


def test_plot_draws_each_effect_with_its_interval(chain):
    test = granger_test(chain, ["S00", "S03"], "S01", 2)
    (points,) = plot(test).data
    assert points.y[1] == "S00, lag 2"
    np.testing.assert_allclose(points.x + points.error_x.array, test.effects["upper"])


def test_levels_are_tested_on_their_changes(chain):
    levels = granger_test(chain.cumsum(), "S00", "S01", levels=True)
    assert levels.statistic == pytest.approx(granger_test(chain[1:], "S00", "S01").statistic)


def test_near_twins_are_named_and_the_group_holds_the_lead(chain):
    twin = chain["S00"] + 0.05 * np.random.default_rng(1).normal(size=len(chain))
    frame = chain.assign(twin=twin, flat=0.1)
    alone = granger_test(frame, "twin", "S01")
    assert alone.twins == ["S00"]
    assert alone.p_value > 0.05 > 1e-6 > granger_test(frame, ["twin", "S00"], "S01").p_value
    assert "worth testing with it as a group: S00" in alone._repr_html_()


def test_with_more_series_than_rows_it_finds_a_lead_and_seldom_a_false_one():
    random = np.random.default_rng(0)
    frames = [var_series(planted(120, [(1, 0, 1, 0.8)]), noise(random, 150, 120, "t")) for _ in range(4)]
    assert max(granger_test(frame, "S00", "S01").p_value for frame in frames) < 0.05
    unrelated = [
        granger_test(each, f"S{at:02}", f"S{at + 1:02}") for each in frames for at in range(2, 42, 2)
    ]
    assert np.mean([test.p_value < 0.05 for test in unrelated]) < 0.1


def test_controls_never_take_over_half_of_the_rows():
    frame = labelled(noise(np.random.default_rng(0), 50, 200, correlation=0.8))
    test = granger_test(frame, list(frame.columns[:4]), "S09", 3)
    assert 0 < len(test.controls) <= 15
    assert np.isfinite(test.effects.to_numpy()).all()


@pytest.mark.parametrize(
    ("source", "target", "options", "message"),
    [
        ("S99", "S01", {}, "no series 'S99' here; choose one of S00"),
        ("S00", None, {}, "no series None here"),
        (["S00", "S01"], "S01", {}, "both a source and the target; choose two different"),
        ([], "S01", {}, "No source is named"),
        ("S00", "S01", {"lags": 0}, "lags is 0"),
        ("S00", "S01", {"given": "sector"}, "nothing, own, market"),
        ("S00", "S01", {"memory": [490]}, "500 rows, too few for this test, which needs 514; give more rows"),
        ("flat", "S01", {}, "flat is constant"),
        ("S00", "flat", {}, "choose another target"),
        ("S03", "S01", {}, "S03 is constant, or other series explain it exactly; leave out its copy"),
        (["S03", "copy"], "S01", {}, "a copy or a mix of the others"),
    ],
)
def test_mistakes_name_their_cause_and_fix(chain, source, target, options, message):
    with pytest.raises(VarlpError, match=message):
        granger_test(chain.assign(flat=0.1, copy=2 * chain["S03"]), source, target, **options)


def test_levels_that_were_not_declared_get_a_warning_and_slow_series_none(chain):
    walks = (chain - chain.mean()).cumsum()
    with pytest.warns(UserWarning, match="set levels=True"):
        granger_test(walks, "S03", "S04")
    slow = var_series(planted(3, [], 0.92), noise(np.random.default_rng(1), 1000, 3))
    with warnings.catch_warnings(action="error"):
        granger_test(walks, "S03", "S04", levels=True)
        granger_test(slow, "S00", "S01")


@pytest.mark.parametrize("names", [pd.RangeIndex(6), pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]])])
def test_columns_may_be_numbers_or_tuples(chain, names):
    expected = granger_test(chain, ["S03", "S00"], "S01", 2)
    frame = chain.set_axis(names, axis=1)
    test = granger_test(frame, [names[3], names[0]], names[1], 2)
    np.testing.assert_allclose(test.effects, expected.effects)
    assert granger_test(frame, names[0], names[1]).sources == [names[0]]
