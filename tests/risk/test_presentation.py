"""The sentences, charts and files of risk say what the results hold, and keep users' names as text."""

import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import varlp
from varlp.data.holdings import Holdings
from varlp.exports.risk import risk_files
from varlp.findings import portfolio, risk

ODD = "=<script>$x"
HOLDINGS = Holdings(weights={ODD: 0.5, "S01": 0.4, "S02": -0.1, "FUND": 0.1}, value=2e5, unvalued=("ZZ",))


@pytest.fixture(scope="module")
def made(prices):
    closes = prices.frame.rename(columns={"S25": ODD})
    closes.iloc[-1, [3, 4]] *= [0.8, 1.1]
    forecast = varlp.forecast_risk(closes)
    book = forecast.portfolio(HOLDINGS)
    return SimpleNamespace(
        risk=forecast, book=book, hedge=book.hedge(), record=varlp.backtest_risk(closes, HOLDINGS, 5)
    )


def test_the_portfolios_sentences_give_its_figures_in_percent_and_in_money(made):
    book = made.book
    loss = f"{book.value_at_risk():.1%}, or {round(2e5 * book.value_at_risk(), -2):,.0f}"
    assert portfolio.on_portfolio(book).startswith(f"A typical week moves the portfolio {book.move:.1%}, or ")
    assert portfolio.on_portfolio(book).endswith(f"one week in a hundred loses over {loss}.")
    share = book.contributions["share"][ODD]
    assert portfolio.on_sources(book) == (
        f"{ODD} is 50% of the money and {share:.0%} of the risk. S02 offsets some of it."
    )
    for text in (
        portfolio.on_coverage(book),
        portfolio.on_hedge(made.hedge),
        risk.record_limits(made.record),
    ):
        assert "10.0% of the whole is not covered" in text
        assert "ZZ" in text
    half = made.risk.portfolio({ODD: 0.25})
    assert portfolio.on_coverage(half) == "Every holding is covered; the other 75% is cash."
    assert "lowers" in portfolio.on_change(book, half)
    assert "leaves" in portfolio.on_change(book, book)


def test_unusual_moves_are_named_with_the_holdings_first(made, risk_of_a_quiet_day):
    assert risk.on_surprises(made.risk).index("S03") < risk.on_surprises(made.risk).index("S04")
    assert ", S04 (+" in risk.on_surprises(made.risk, ["S04"])[:22]
    assert risk.on_surprises(made.risk, ["S09"]).endswith("None of your holdings did.")
    assert "unusual" in risk.on_stock(made.risk, "S03")
    assert risk.on_surprises(risk_of_a_quiet_day).startswith("No stock moved unusually")
    assert "ordinary" in risk.on_stock(risk_of_a_quiet_day, "S03")


@pytest.fixture
def risk_of_a_quiet_day(made):
    return replace(made.risk, surprises=made.risk.surprises.clip(-1, 1))


def test_a_hedge_is_credited_only_with_what_it_gains(made):
    def said(market_only, hedged):
        whole = made.hedge.returns["unhedged"]
        returns = made.hedge.returns.assign(market_only=market_only * whole, hedged=hedged * whole)
        return portfolio.on_hedge(replace(made.hedge, returns=returns))

    assert "left 25% of the variance, and the market alone 64%. Costs" in said(0.8, 0.5)
    for little in (said(0.5, 0.495), said(0.5, 0.6)):
        assert little.startswith(f"To hedge it, short the market ({-made.hedge.market_alone:.0%}). Since")
        assert "no real gain" in little
    assert said(1.0, 1.1).startswith("No hedge has helped")


def test_the_record_says_when_the_model_wins_nothing_or_is_breached_too_often(record):
    def with_model(variances):
        return replace(record, variances={**record.variances, "model": variances})

    assert "risk better than RiskMetrics" in risk.on_record(record)
    assert "no better than RiskMetrics" in risk.on_record(with_model(record.variances["ewma"]))
    assert "S01’s risk" in risk.on_record(record.portfolio({"S01": 1}))
    reckless = with_model(record.variances["model"] / 4)
    assert "worse than" in risk.on_record(reckless)
    assert "too often" in risk.on_breaches(reckless)
    assert "safe side" in risk.on_breaches(with_model(record.variances["model"] * 4))


def test_the_markets_standing_is_its_rank_in_its_own_history():
    rising = np.linspace(0.1, 0.3, 21)[[*range(19), 20, 19]]
    history = pd.DataFrame(
        {"volatility": rising, "correlation": 0.4 - rising}, pd.bdate_range("2020-03-02", periods=21)
    )
    assert risk.on_market(history) == (
        "The market’s volatility is 29% a year, higher than it was 95% of the time since March 2020. "
        "The average correlation is 0.11, lower than it was 95% of the time."
    )


@pytest.mark.parametrize(
    ("share", "text"), [(0.171, "17%"), (0.0996, "10%"), (-0.021, "−2.1%"), (0.0004, "0.04%"), (-1e-9, "0%")]
)
def test_percentages_keep_the_digits_that_matter(share, text):
    assert risk.percent(share) == text


def test_tables_have_a_row_for_each_thing(made):
    assert list(portfolio.contributions_table(made.book)["Share of the money"]) == ["50%", "40%", "−10%"]
    assert len(portfolio.contributions_table(made.book, "group")) == len(made.book.by_group)
    assert list(portfolio.hedge_table(made.hedge)["Shares"]) == [
        "",
        *map("{:,}".format, made.hedge.shares.abs()),
    ]
    tables = (risk.volatility_table(made.risk), risk.record_table(made.record), risk.worst_table(made.record))
    assert list(map(len, tables)) == [26, 3, 5]


def test_each_result_draws_its_own_numbers_with_names_as_text(made, prices):
    views = {"risk": [None], "book": [None, "sectors", "groups"], "hedge": [None], "record": [None, "gain"]}
    for name, result in vars(made).items():
        assert "<table" in result._repr_html_()
        for view in views[name]:
            assert "<script>" not in str(varlp.plot(result, view=view).to_dict()) + result._repr_html_()
    assert list(varlp.plot(made.risk, "S01").data[-1].y) == [made.risk.volatility["S01"]]
    money, shares = varlp.plot(made.book).data
    assert (money.y[-1], money.x[-1]) == ("Not covered", 0.1)
    assert list(shares.x[:-1]) == list(made.book.contributions["share"])
    assert varlp.plot(made.hedge).data[0].x[-1] == made.hedge.variance_left
    assert list(varlp.plot(made.record).data[-1].y) == list(made.record.breaches()["return"])
    gain = -made.record.summary["difference"]["model"]
    assert varlp.plot(made.record, view="gain").data[0].y[-1] == pytest.approx(gain, rel=1e-5)
    wide = varlp.plot(made.risk.portfolio(dict.fromkeys(made.risk.moves.index, 0.01))).data[1]
    assert (wide.y[-1], sum(wide.x)) == ("12 others", pytest.approx(1))


def test_the_files_hold_the_results_and_every_holding(made):
    files = risk_files(made.risk, made.book, made.hedge, made.record)
    tables = {name: pd.read_csv(io.StringIO(make()), index_col=0) for name, make in files.items()}
    np.testing.assert_allclose(tables["covariance.csv"], made.risk.covariance)
    assert tables["portfolio.csv"]["value"]["not_covered"] == 0.1
    covered = tables["contributions.csv"]["covered"].to_dict()
    assert covered == {f"'{ODD}": True, "S01": True, "S02": True, "FUND": False, "ZZ": False}
    assert "which is no real gain" in portfolio.on_hedge(made.hedge)
    np.testing.assert_allclose(tables["hedge.csv"]["weight"], [made.hedge.market_alone])
    np.testing.assert_allclose(tables["risk_record.csv"], made.record.summary)
    assert list(risk_files(made.risk)) == ["volatility.csv", "covariance.csv"]
