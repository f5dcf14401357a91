"""``forecast_risk`` on sound prices, on awkward ones, and on what is not daily prices at all."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from testbed.processes import clustered_prices, volatilities
from varlp import Prices, VarlpError, backtest_risk, forecast_risk
from varlp.data.table import Table


def test_volatility_is_from_close_to_close_and_agrees_with_the_covariance(simulated, prices):
    day = forecast_risk(prices, 1)
    ratios = day.volatility / np.sqrt(252 * simulated[1].iloc[-1])
    assert ratios.median() == pytest.approx(1, abs=0.15)
    assert ratios.between(0.6, 1.6).all()
    month = forecast_risk(prices, 22)
    np.testing.assert_allclose(np.diag(month.covariance), month.volatility**2 * 22 / 252)
    assert "no gain" in str(month.notes[0])
    assert not day.notes


def test_the_covariance_is_labelled_positive_definite_and_near_the_true_correlation(prices, risk):
    assert list(risk.covariance.index) == list(risk.covariance) == list(prices.frame)
    np.linalg.cholesky(risk.covariance)
    correlations = (risk.covariance / np.outer(risk.moves, risk.moves)).to_numpy()
    assert correlations[np.triu_indices(26, 1)].mean() == pytest.approx(0.4, abs=0.05)


def test_a_surprise_is_the_last_return_over_the_forecast_made_the_day_before(prices, risk):
    before = forecast_risk(prices.between(end=prices.frame.index[-2]), 1)
    np.testing.assert_allclose(risk.surprises, np.log(prices.frame).diff().iloc[-1] / before.moves)


def test_units_and_the_order_of_stocks_change_nothing_and_a_forecast_survives_pickling(prices, risk):
    tables = {name: 1000 * getattr(prices, name).iloc[:, ::-1] for name in ("frame", "open", "high", "low")}
    other = pickle.loads(pickle.dumps(forecast_risk(replace(prices, **tables))))
    pd.testing.assert_frame_equal(other.covariance.iloc[::-1, ::-1], risk.covariance, atol=0, rtol=1e-8)


@pytest.fixture(scope="module")
def awkward(edited):
    def spoil(table):
        table.iloc[:-90, 0] = np.nan  # listed lately
        table.iloc[:-10, 1] = np.nan  # too lately
        table.iloc[-30:, 2] = np.nan  # delisted
        table.iloc[-120:-60, 3] = np.nan  # suspended, and back
        table.iloc[:, 4] = table.iloc[:, 4].where(np.arange(len(table)) % 4 == 0).ffill()  # seldom traded
        table.iloc[:, 5] = 1.0
        table.iloc[:, 6] = table.iloc[:, 7]

    prices = edited(spoil)
    for table in (prices.high, prices.low):
        table.iloc[::2, 8] = prices.frame.iloc[::2, 8]  # no range on half its days
    return prices


def test_two_quiet_days_after_a_long_halt_do_not_set_the_forecast(edited):
    def halt(table):
        table.iloc[-150:-3, 0] = np.nan
        table.iloc[-3:, 0] = table.iloc[-3, 0] * np.array([1, 1.001, 1.002])

    prices = edited(halt, ["frame"])
    last_year = np.log(prices.frame["S00"]).diff().iloc[-252:]
    made = forecast_risk(Prices(prices.frame))
    assert made.volatility["S00"] == pytest.approx(np.sqrt(252 * (last_year**2).mean()))
    assert "last year's variance" in str(made.notes[0])


def test_awkward_stocks_get_a_sound_figure_or_a_note_and_leave_the_others_alone(awkward, risk):
    made = forecast_risk(awkward)
    assert made.left_out == {
        "S01": "it has fewer than 20 returns in the last year",
        "S02": f"its prices stop on {awkward.frame.index[-31]:%Y-%m-%d}",
        "S05": "its price hardly ever moves",
    }
    notes = {note.ticker: str(note) for note in made.notes}
    assert set(notes) == {*made.left_out, "S04", "S08"}
    assert "seldom traded" in notes["S04"]
    assert "from its closes" in notes["S08"]
    ratios = (made.volatility / risk.volatility).dropna()
    assert ratios[["S00", "S03", "S08"]].between(0.75, 1.33).all()
    assert ratios["S09":].between(0.95, 1.05).all()
    year = np.log(awkward.frame["S04"]).diff().tail(252)
    assert made.volatility["S04"] == pytest.approx(np.sqrt((year**2).sum()))
    np.linalg.cholesky(made.covariance)
    assert made.portfolio({"S06": 1, "S07": -1}).volatility < 0.25 * made.volatility["S06"]


def test_a_stock_with_no_range_on_half_its_days_gets_the_forecast_from_closes_alone(awkward):
    mixed, closes = (
        backtest_risk(each).variances["model"] for each in (awkward, replace(awkward, high=None, low=None))
    )
    np.testing.assert_allclose(mixed["S08"], closes["S08"])
    assert not np.allclose(mixed["S09"], closes["S09"], rtol=0.1)


def test_closes_alone_show_when_a_report_is_due():
    closes = clustered_prices(600, 12)[0].frame
    reporting = (np.arange(600)[:, None] - 5 * np.arange(12) - 14) % 65 == 0  # S00 reports on row 599
    closes *= np.exp((reporting * np.random.default_rng(1).choice([-0.12, 0.12], reporting.shape)).cumsum(0))
    eve, day_before = (forecast_risk(closes.head(rows), 1).volatility for rows in (599, 598))
    assert eve["S00"] > 3 * day_before["S00"]
    assert (eve / day_before).median() < 1.2


@pytest.mark.parametrize(("rows", "stocks"), [(60, 100), (60, 1), (300, 1), (300, 2)])
@pytest.mark.parametrize("horizon", [1, 22])
def test_few_rows_or_few_stocks_give_a_sound_figure_from_ranges_and_from_closes(rows, stocks, horizon):
    prices, truth = clustered_prices(rows, stocks)
    for given in (prices, prices.frame):
        risk = forecast_risk(given, horizon)
        np.linalg.cholesky(risk.covariance)
        assert 0.6 < (risk.volatility / np.sqrt(252 * truth.tail(22).mean())).median() < 1.6
        assert any("rough" in str(note) for note in risk.notes) == (rows == 60)
    assert risk.portfolio({"S00": 1}).contributions["share"].tolist() == [1]


def test_a_split_that_was_not_repaired_is_named(prices):
    closes = prices.frame.copy()
    closes.iloc[-20:, 0] /= 2
    assert "split" in str(*forecast_risk(closes).portfolio({"S00": 1}).notes)


@pytest.mark.parametrize("call", [forecast_risk, backtest_risk])
def test_what_cannot_be_forecast_is_refused_with_its_cause_and_its_fix(call, prices):
    closes = prices.frame
    volatility = np.exp(volatilities(np.random.default_rng(0), 300, 3))
    for given, message in [
        (closes.head(40), "days of prices, but there are 40; load a longer history"),
        (closes.iloc[::5], "these are weekly; load a row a day"),
        (closes.pct_change(), "look like returns; give daily closing prices"),
        (volatility, "move like volatilities; give daily closing prices"),
        (Table.from_frame(closes), "this is a Table; give daily closing prices"),
        ("prices.csv", "this is a str"),
        (Prices(closes * 0 + 1), "stocks that trade"),
    ]:
        with pytest.raises(VarlpError, match=message):
            call(given)
    for horizon in (0, 23, 2.5, "5"):
        with pytest.raises(VarlpError, match="horizon is"):
            call(prices, horizon=horizon)


@pytest.mark.parametrize("call", [forecast_risk, backtest_risk])
def test_progress_rises_and_can_stop_the_work(call, prices):
    shares = []
    call(prices, horizon=2, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert len(set(shares)) > 3
    assert shares[-1] == 1

    def stop(share, _):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(prices, horizon=2, progress=stop)
