from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from testbed.processes import random_prices, volatilities
from varlp import LPVAR, Prices, Settings, VarlpError, analyze, granger_network, load_sample
from varlp.findings.cautions import cautions
from varlp.findings.forecasts import on_forecasts
from varlp.findings.networks import on_network

SMALL = Settings(top=4, lags=2, window=60, validation=15, test=20)


@pytest.fixture(scope="module")
def sample():
    return analyze(load_sample())


def test_the_default_analysis_is_honest_about_the_sample(sample):
    closes = load_sample().frame[sample.stocks]
    assert len(sample.stocks) == 50
    assert sample.test_error["no_change"] == pytest.approx(np.linalg.norm(closes.diff()[-60:], axis=1).mean())
    assert sample.test_error["no_change"] < sample.test_error["lp"] < sample.test_error["ridge"]
    assert "loses to “no change”" in on_forecasts(sample)
    assert "No edge passes" in on_network(sample.network, 0.1)
    assert sample.network.chance == pytest.approx(len(sample.network.edges), rel=0.3)
    assert "not stationary" in cautions(sample)[0]
    assert sample.fallbacks == 0


@pytest.mark.parametrize("series", ["prices", "returns", "volatility"])
@pytest.mark.parametrize("convention", ["standardized", "paper"])
def test_the_test_rows_change_no_choice(series, convention):
    prices, settings = random_prices(rows=600, stocks=8), replace(SMALL, series=series, convention=convention)
    before = analyze(prices, settings)
    frame, first = prices.frame.copy(), before.panel.frame.index[before.panel.test_rows.start - 1]
    later = frame.index > first
    frame.loc[later] *= np.random.default_rng(1).uniform(0.2, 5, (later.sum(), 8))
    after = analyze(replace(prices, frame=frame), settings)
    assert (after.stocks, after.selected) == (before.stocks, before.selected)
    for method in ("lp", "lasso", "ridge", "own_ar", "window_mean", "no_change"):
        assert after.comparison.forecasts[method].iloc[0].equals(before.comparison.forecasts[method].iloc[0])
    assert after.test_error["lp"] > 2 * before.test_error["lp"]


@pytest.mark.parametrize("method", ["lp", "lasso", "ridge"])
def test_errors_are_those_of_plain_fits_to_the_days_before(method):
    prices = random_prices()
    result = analyze(prices, SMALL)
    frame, tuning = prices.frame[result.stocks], result.tunings[method]
    errors = [
        np.linalg.norm(tuning.estimator.fit(frame[row - 60 : row]).forecast(1).iloc[0] - frame.iloc[row])
        for row in range(265, 300)
    ]
    assert tuning.error == pytest.approx(np.mean(errors[:15]))
    assert tuning.error == pytest.approx(tuning.errors.min().min())
    np.testing.assert_allclose(result.comparison.errors[method], errors[15:])


@pytest.mark.parametrize("convention", ["standardized", "paper"])
@pytest.mark.parametrize("toward", ["zero", "random-walk"])
def test_the_fits_forecast_in_the_datas_units(convention, toward):
    result = analyze(random_prices(), replace(SMALL, convention=convention, toward=toward))
    fit, centre = result.fits["lp"], result.panel.centre
    centred = fit.estimator.fit(random_prices().frame[result.stocks][-60:] - centre)
    np.testing.assert_allclose(fit.forecast(3), centred.forecast(3) + centre)
    np.testing.assert_allclose(fit.residuals, centred.residuals, atol=1e-9)
    again = granger_network(fit, fdr=0.1, levels=True).keep().edges
    np.testing.assert_allclose(again["q_value"], result.network.keep().edges["q_value"])


@pytest.mark.parametrize("given", ["own", "market"])
def test_with_a_given_and_fewer_refits_errors_are_still_those_of_plain_fits(given):
    frame = volatilities(np.random.default_rng(0), 600, 5)
    result = analyze(np.exp(frame), Settings(series="logs", lags=1, given=given))
    spans, date = result.panel.spans, result.comparison.actual.index[5]
    start = len(frame) - spans.test + 3  # the second fit of the test, which serves three rows
    assert (spans.every, list(result.test_error)[-2:]) == (3, ["own", "market"])
    models = {"ridge": result.fits["ridge"].estimator, given: LPVAR(1, 1.0, given=given, memory=(1, 5, 22))}
    for name, model in models.items():
        fit = replace(model.fit(frame[start - spans.window : start]), frame=frame[: start + 2])
        np.testing.assert_allclose(result.comparison.forecasts[name].loc[date], fit.forecast(1).iloc[0])
    np.testing.assert_allclose(result.forecast(3).forecast, result.fits["lp"].forecast(3))


def test_equation_3_1_is_kept_from_the_penalties_that_zero_every_forecast():
    result = analyze(
        load_sample(),
        Settings(series="returns", convention="paper", window=40, lags=1, validation=30, test=5),
    )
    assert result.selected["lp"]["penalty"] > 0.1 * result.fits["lp"].frame.var().mean()
    assert len(result.network.keep().edges) < 1000


def test_threads_do_not_change_the_figures():
    one, three = (analyze(random_prices(), SMALL, threads=threads) for threads in (1, 3))
    assert one.test_error == three.test_error
    assert one.network.keep().edges.equals(three.network.keep().edges)


def test_no_change_in_returns_is_a_return_of_zero():
    result = analyze(random_prices(), replace(SMALL, series="returns"))
    np.testing.assert_allclose(result.comparison.forecasts["no_change"], 0, atol=1e-15)


def test_stocks_are_chosen_by_variation_by_sector_or_by_hand():
    prices = replace(random_prices(), sectors={"S00": "Energy", "S03": "Energy", "S05": "Utilities"})
    assert analyze(prices, SMALL).stocks == sorted(prices.frame[:-20].std().nlargest(4).index)
    assert analyze(prices, replace(SMALL, sectors=["Energy"])).stocks == ["S00", "S03"]
    assert analyze(prices, replace(SMALL, sectors=["Energy"], include=["S01"])).stocks == [
        "S00",
        "S01",
        "S03",
    ]
    assert analyze(prices, replace(SMALL, top=2, stocks=["S04", "S01", "S02"])).stocks == [
        "S01",
        "S02",
        "S04",
    ]


def test_a_stock_that_lacks_history_is_left_out_and_named():
    frame = random_prices().frame.copy()
    frame.iloc[:250, 0], frame.iloc[:100, 1], frame.iloc[:, 2] = np.nan, np.nan, 7.0
    result = analyze(frame, replace(SMALL, top=50))
    assert result.stocks == ["S01", "S03", "S04", "S05"]
    assert [note.ticker for note in result.panel.notes] == ["S00", "S02"]
    assert "2015-10-19" in str(result.panel.notes[0])


@pytest.mark.parametrize(("frequency", "rows", "step"), [("W-FRI", 260, "week"), ("ME", 60, "month")])
@pytest.mark.parametrize("series", ["prices", "returns"])
def test_the_defaults_suit_five_years_of_weekly_or_monthly_prices(frequency, rows, step, series):
    frame = random_prices(rows=rows).frame.set_axis(pd.date_range("2019-01-01", periods=rows, freq=frequency))
    assert f"test {step}s" in on_forecasts(analyze(frame, Settings(series=series)))


def test_progress_rises_and_can_stop_the_work():
    shares = []
    analyze(random_prices(), SMALL, progress=lambda share, message: shares.append(share))
    assert shares[-1] == 1
    assert (np.diff(shares) > -1e-12).all()

    def stop(share, message):
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyze(random_prices(), SMALL, progress=stop)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"window": 290}, "There are 300 days of data.*need 380"),
        ({"window": 10, "lags": 10}, "too short for 10 lags"),
        ({"top": 1}, "at least 2"),
        ({"stocks": ["S00"]}, "at least 2 stocks"),
        ({"stocks": ["S00", "NOPE"]}, "no prices for NOPE"),
        ({"sectors": ["Mining"]}, "choose among Other"),
        ({"series": "volume"}, "prices, returns, volatility"),
        ({"lags": []}, "empty"),
        ({"stocks": [["S00", "S01"]]}, "flat list"),
        ({"lags": [0]}, "lags is 0"),
        ({"lags": 10**9}, "limit"),
        ({"test": 1}, "test is 1"),
        ({"fdr": 10}, "between 0 and 1"),
        ({"threshold": -1}, "not negative"),
    ],
)
def test_bad_settings_name_their_cause(choices, message):
    with pytest.raises(VarlpError, match=message):
        analyze(random_prices(), Settings(**choices))


def test_arguments_of_the_wrong_kind_are_refused():
    with pytest.raises(VarlpError, match="give Settings"):
        analyze(random_prices(), {"top": 5})
    for frame in (random_prices().frame[::-1], random_prices().frame.reset_index(drop=True)):
        with pytest.raises(VarlpError, match="from_frame"):
            analyze(Prices(frame))


def test_a_single_stock_is_refused():
    with pytest.raises(VarlpError, match="at least 2 stocks"):
        analyze(Prices.from_frame(random_prices().frame[["S00"]]))


def test_lag_orders_are_skipped_only_where_they_are_dear_and_were_not_listed(monkeypatch):
    def tried(lags):
        tunings = analyze(random_prices(), replace(SMALL, lags=lags, validation=5, test=2)).tunings
        return {method: len(tuning.errors.columns) for method, tuning in tunings.items()}

    monkeypatch.setattr(
        "varlp.analysis.validation.next_lag_order", lambda tried, orders: None if tried else 1
    )
    assert tried(3) == {"lp": 3, "lasso": 3, "ridge": 3}
    monkeypatch.setattr("varlp.analysis.validation._MANY_PREDICTORS", 5)
    assert tried(3) == {"lp": 1, "lasso": 1, "ridge": 3}
    assert tried([1, 2, 3]) == {"lp": 3, "lasso": 3, "ridge": 3}


def test_a_progress_that_is_no_function_is_refused():
    with pytest.raises(VarlpError, match="progress is True; give a function"):
        analyze(random_prices(), progress=True)
