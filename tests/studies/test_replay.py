import numpy as np
import pytest

from testbed.processes import random_prices
from varlp import LPVAR, VarlpError, load_sample
from varlp.findings import replay as replay_findings
from varlp.studies.replay import across_end_dates, replay


@pytest.fixture(scope="module")
def steps():
    return list(replay(load_sample(raw=True), max_lag=2))


def test_rows_arrive_one_lag_order_at_a_time(steps):
    assert [len(step.table()) for step in steps] == [6, 12]


def test_the_protocol_is_section_5_3(steps):
    closes = load_sample(raw=True).frame
    kept = closes[closes.std().nlargest(50).index]
    centred = (kept - kept.mean()).to_numpy()
    model = steps[0].best("paper", "lp")

    def error(day):  # counted from 1, as in the paper
        forecast = LPVAR(1, model.penalty, "paper").fit(centred[day - 101 : day - 1]).forecast(1)
        return np.linalg.norm(forecast.to_numpy() - centred[day - 1])

    errors = [error(day) for day in range(1248, 1258)]
    row = steps[0].table().query("convention == 'paper' and method == 'lp'").iloc[0]
    final = steps[0].final_day().query("convention == 'paper' and method == 'lp'").iloc[0]
    assert (row["mean"], row["sd"]) == pytest.approx((np.mean(errors), np.std(errors, ddof=1)))
    assert final["error"] == pytest.approx(error(1258))


def test_figures_agree_with_an_independent_implementation(steps):
    lp = steps[-1].table().query("method == 'lp'").set_index(["convention", "lags"])["mean"]
    np.testing.assert_allclose(lp["standardized"], [10.34, 10.78], atol=0.1)
    np.testing.assert_allclose(lp["paper"], [27.89, 29.43], atol=0.3)
    assert steps[-1].no_change == pytest.approx({"mean": 10.017, "sd": 3.44, "final_day": 7.408}, abs=0.005)


def test_the_findings_say_what_does_not_reproduce(steps):
    text = " ".join(replay_findings.findings(steps[-1], as_published=True))
    for phrase in (
        "does not reproduce the published 11.88",
        "no method beats it",
        "(published: 15.67 and 15.63)",
        "reconstruction",
        "same ten days",
    ):
        assert phrase in text
    table = replay_findings.table_14(steps[-1], as_published=True).set_index(["Method", "Figures"])
    assert list(table.loc["Ridge", "published"]) == ["17.68 (2.49)", "15.63 (3.01)", "11.94"]


def test_other_prices_are_never_set_beside_the_published_figures():
    (result,) = replay(random_prices(), max_lag=1)
    assert "published" not in " ".join(replay_findings.findings(result, as_published=False))
    assert "published" not in set(replay_findings.table_14(result, as_published=False)["Figures"])


def test_end_dates_span_the_history():
    prices = random_prices()
    errors = across_end_dates(prices, "standardized", count=3)
    assert list(errors.index) == list(prices.frame.index[[110, 204, 299]])
    (last,) = replay(prices, ["standardized"], 1)
    assert list(errors.iloc[-1]) == [*last.table()["mean"], last.no_change["mean"]]
    assert "from 3 end dates" in replay_findings.on_ranking(errors)


def test_too_short_a_history_is_refused():
    with pytest.raises(VarlpError, match="needs 111 rows"):
        next(replay(random_prices(rows=110)))
