from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from testbed.processes import labelled, noise, planted, random_prices, var_series, volatilities
from varlp import LPVAR, Settings, VarlpError, analyze, backtest, load_sample
from varlp.findings.track_record import can_be_forecast, in_brief, on_gains, summary_table

GIVEN = Settings(series="as-given", lags=1, window=120, memory=(1, 5))
METHODS = ["no_change", "window_mean", "own", "market", "lp", "lasso", "ridge", "market_lp"]


def chain(rows=400, seed=0):
    """Each of the even series leads the next."""
    edges = [(1, source, source + 1, 0.5) for source in (0, 2, 4)]
    return 5 + var_series(
        planted(6, edges, 0.5), noise(np.random.default_rng(seed), rows + 50, 6, correlation=0)
    )


@pytest.mark.parametrize("horizon", [1, 7])
@pytest.mark.parametrize("change", ["values", "gaps", "length"])
def test_later_rows_change_no_earlier_forecast_choice_or_stock(horizon, change):
    frame, settings, cut = chain(320), replace(GIVEN, top=4, lags=2), 240  # a refit is due at the cut
    other = frame.copy()
    if change == "values":
        other.iloc[cut:] *= np.random.default_rng(1).uniform(0.1, 50, other.iloc[cut:].shape)
    elif change == "gaps":
        other.iloc[cut:, :2] = np.nan
    else:
        other = other.iloc[: cut + horizon]
    before, after, date = (
        backtest(frame, settings, horizon),
        backtest(other, settings, horizon),
        frame.index[cut],
    )
    assert after.stocks == before.stocks
    for method in METHODS:
        pd.testing.assert_frame_equal(
            after.forecasts[method][:date], before.forecasts[method][:date], rtol=1e-12
        )
    assert after.forecasts["lp"].loc[date].notna().all()
    pd.testing.assert_frame_equal(
        *(each.choices.set_index("date").loc[lambda t: t.index <= date] for each in (before, after))
    )
    assert not after.forecasts["own"].equals(before.forecasts["own"])


@pytest.mark.parametrize("horizon", [1, 5])
def test_the_baselines_are_a_har_the_last_row_and_the_windows_mean(horizon):
    frame = chain()
    record, series, refit, row = backtest(frame, GIVEN, horizon), frame["S01"], 300, 313
    terms = sm.add_constant(pd.concat([series.shift(), series.rolling(5).mean().shift()], axis=1).to_numpy())
    ahead, known = (
        series.rolling(horizon).mean().shift(1 - horizon),
        slice(refit - 120 + 5, refit - horizon + 1),
    )
    made = {method: table.loc[frame.index[row], "S01"] for method, table in record.forecasts.items()}
    assert made["own"] == pytest.approx(
        terms[row] @ sm.OLS(ahead.to_numpy()[known], terms[known]).fit().params
    )
    assert made["no_change"] == pytest.approx(series.iloc[row - 1])
    assert made["window_mean"] == pytest.approx(series.iloc[row - 120 : row].mean())
    np.testing.assert_allclose(record.actual["S01"], ahead[record.actual.index])
    assert record.actual.index[-1] == frame.index[-horizon]
    np.testing.assert_allclose(
        record.errors["lp"], ((record.forecasts["lp"] - record.actual) ** 2).mean(axis=1)
    )


def test_a_forecast_is_that_of_a_plain_fit_at_the_chosen_penalty_and_the_figures_agree():
    frame = chain()
    record = backtest(frame, GIVEN)
    choice = record.choices.query("method == 'lp'").iloc[3]
    row = frame.index.get_loc(choice["date"])
    fit = LPVAR(choice["lags"], choice["penalty"], given="own", memory=(1, 5)).fit(frame[row - 120 : row])
    np.testing.assert_allclose(record.forecasts["lp"].loc[choice["date"]], fit.forecast(1).iloc[0])
    assert list(record.summary.index) == METHODS
    assert list(record.summary.columns) == ["error", "ratio", "p_value"]
    np.testing.assert_allclose(record.gains().iloc[-1], 1 - record.summary["ratio"], atol=1e-12)
    assert record.by_stock()["lp"].iloc[1::2].max() < 0.9 < record.by_stock()["lp"].iloc[::2].min()
    assert list(record.by_year().index) == [2015, 2016]
    assert backtest(frame, GIVEN, threads=1).errors.equals(record.errors)


def test_the_sentence_names_the_source_of_the_gain():
    leads = backtest(chain(), GIVEN)
    assert in_brief(leads).endswith("own past, the average of all the series and other series’ past.")
    assert on_gains(leads).count("(better, p") == 3
    assert "does not improve" not in in_brief(leads)
    shared = backtest(volatilities(np.random.default_rng(0), 900, 12), replace(GIVEN, window=300))
    assert "own past and the average of all the series." in in_brief(shared)
    assert in_brief(shared).endswith("other series’ past does not improve on the average of all the series.")
    gain = 1 - shared.summary["ratio"].min()
    assert f"and {gain:.1%} less than each one’s own past." in in_brief(shared)
    nothing = backtest(random_prices(rows=700), Settings(series="returns", lags=1))
    assert in_brief(nothing).startswith("Returns could not be forecast")
    assert not can_be_forecast(nothing)
    assert not nothing.forecasts["no_change"].abs().max().max() > 1e-15
    assert (nothing.choices["penalty"] == np.inf).any()


def test_the_verdict_says_when_the_risk_model_beats_every_var():
    record = backtest(chain(260), GIVEN)
    closer = (record.forecasts["market_lp"] + record.actual) / 2
    assert "risk model" not in in_brief(record)
    record = replace(record, forecasts={**record.forecasts, "risk_model": closer})
    assert "the risk model did better than every VAR" in in_brief(record)
    assert "with the risk model, -7" in on_gains(record)


def test_edges_get_no_credit_for_undoing_the_harm_of_pooled_slopes():
    echoes = np.diag([0.8, -0.8, 0.8, -0.8])[None]
    record = backtest(5 + var_series(echoes, noise(np.random.default_rng(0), 450, 4)), GIVEN)
    assert record.against("market").loc["lp", "ratio"] < 0.7
    assert on_gains(record).count("(better, p") == 1
    assert in_brief(record).endswith("Knowing other series’ past does not improve on each one’s own past.")


def test_a_gain_within_noise_is_not_called_one():
    record = backtest(chain(260), GIVEN)
    wobble = np.random.default_rng(0).normal(size=(len(record.actual), 1))
    misses = dict.fromkeys(METHODS, 1.0) | {"lp": np.sqrt(0.95 + 0.28 * (wobble - wobble.mean()).clip(-2))}
    record = replace(record, forecasts={name: record.actual + miss for name, miss in misses.items()})
    assert 0.05 < record.summary.loc["lp", "p_value"] < 0.2
    assert in_brief(record).endswith("by more than luck.")
    assert "within noise" in summary_table(record).iloc[METHODS.index("lp"), -1]


def test_the_market_beats_own_history_on_the_samples_volatility():
    record = backtest(load_sample(), Settings(series="volatility", lags=1))
    assert record.summary.loc["market", "ratio"] < 0.97
    assert (record.plan.window, record.plan.every, record.settings.memory) == (117, 4, (1, 4, 13))


def test_a_stock_that_stops_leaves_one_that_lists_late_never_joins_and_a_gap_is_not_scored():
    frame = chain()
    frame.iloc[250:, 0], frame.iloc[:60, 2], frame.iloc[:2, 3], frame.iloc[300, 4] = (np.nan,) * 4
    record = backtest(frame, GIVEN)
    assert record.stocks == ["S00", "S01", "S03", "S04", "S05"]
    assert [note.ticker for note in record.notes] == ["S02", "S00"]
    assert record.notes[1].date == frame.index[249]
    assert record.actual["S00"].last_valid_index() == frame.index[249]
    assert list(record.actual.index[record.actual["S04"].isna()]) == [frame.index[300]]
    assert record.forecasts["lp"].iloc[-1].isna().tolist() == [True, False, False, False, False]
    assert record.errors.notna().all(axis=None)


@pytest.mark.parametrize("given", ["nothing", "market"])
def test_edges_add_to_the_settings_given(given):
    record = backtest(chain(), replace(GIVEN, given=given, rule="one-se", convention="paper"), 2)
    assert record.forecasts["lp"].equals(record.forecasts["market_lp"]) == (given == "market")
    assert record.summary.loc["lp", "error"] < record.summary.loc["window_mean", "error"]


def test_too_short_a_history_says_how_many_rows_are_needed_and_that_many_do():
    frame, settings = chain(), Settings(series="as-given", lags=1)
    with pytest.raises(VarlpError, match=r"There are 50 days.*needs \d+ rows") as refusal:
        backtest(frame[:50], settings, 5)
    needed = int(str(refusal.value).split("needs ")[1].split()[0])
    assert len(backtest(frame[:needed], settings, 5).errors) >= 20
    with pytest.raises(VarlpError, match=f"needs {needed} rows"):
        backtest(frame[: needed - 1], settings, 5)


def test_a_history_with_no_whole_week_is_too_short():
    with pytest.raises(VarlpError, match="There are 0 weeks"):
        backtest(random_prices().frame[:3], Settings(series="volatility"))


def test_a_window_too_short_for_the_horizon_names_one_that_will_do():
    with pytest.raises(VarlpError, match=r"window of 10 rows .* horizon of 22; .* at least 33 rows"):
        backtest(chain(), replace(GIVEN, window=10), 22)
    assert backtest(chain(120), replace(GIVEN, window=33), 22).summary.notna().all(axis=None)


def test_units_change_no_verdict_and_those_beyond_measuring_are_refused():
    frame = chain(240)
    plain = backtest(frame, GIVEN).summary[["ratio", "p_value"]]
    for scale in (1e-48, 1e48):
        np.testing.assert_allclose(backtest(frame * scale, GIVEN).summary[plain.columns], plain, rtol=1e-5)
    for scale, word in ((1e-90, "small"), (1e90, "large")):
        with pytest.raises(VarlpError, match=f"S00 reaches .* too {word}"):
            backtest(frame * scale, GIVEN)


@pytest.mark.parametrize("horizon", [0, 23, 1.5])
def test_a_horizon_out_of_range_is_refused(horizon):
    with pytest.raises(VarlpError, match="horizon is"):
        backtest(chain(), GIVEN, horizon)


def test_series_that_all_stop_early_are_refused():
    frame = labelled(noise(np.random.default_rng(0), 400, 3))
    frame.iloc[125:, :2] = np.nan
    with pytest.raises(VarlpError, match="Fewer than 2"):
        backtest(frame, GIVEN)


def test_progress_rises_and_can_stop_the_work():
    shares = []
    backtest(chain(), GIVEN, progress=lambda share, message: shares.append(share))
    assert shares[-1] == 1
    assert (np.diff(shares) > -1e-12).all()

    def stop(share, message):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        backtest(chain(), GIVEN, progress=stop)


@pytest.mark.parametrize("run", [analyze, backtest])
def test_a_series_whose_units_swamp_the_others_is_named(run):
    frame, settings = chain(200), replace(GIVEN, window=80, validation=20, test=10)
    assert not run(frame, settings).notes
    frame["S03"] *= 1000
    (note,) = run(frame, settings).notes
    assert (note.ticker, note.topic) == ("S03", "units")
    assert "far less than S03, where 99.9% of all the movement is" in note.text
