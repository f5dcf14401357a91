"""The Portfolio page: the table, a broker's file, and what is said of them."""

import numpy as np
import pytest

from testbed.pages import press, text, words_shown
from testbed.processes import random_prices
from tests.ui.test_sources import upload
from varlp import forecast_risk, load_sample
from varlp.findings.portfolio import money
from varlp.findings.risk import percent

PAIR = "AAPL:0.3,KO:0.7"
BROKER = b"Symbol,Quantity,Market Value\nAAPL,100,20000\nKO,300,18000\nZZFND,10,2000\nCash,,10000\n"


@pytest.fixture(scope="module")
def risk():
    return forecast_risk(load_sample(), horizon=5)


def rows(app):
    return app.data_editor[0].value.to_numpy().tolist()


def edit(app, edited=None, added=(), deleted=()):
    """As the browser does, send all the edits since the table was given to the editor."""
    edits = {"edited_rows": edited or {}, "added_rows": list(added), "deleted_rows": list(deleted)}
    app.session_state[app.data_editor[0].key] = edits
    app.run()
    assert not app.exception, app.exception[0].stack_trace


def send(app, content):
    app.file_uploader[0].set_value(("positions.csv", content, "text/csv")).run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def test_with_no_holdings_an_example_is_labelled_and_not_stored(visit):
    app = visit("Portfolio")
    assert text(app.main.markdown).startswith("An example. A typical week")
    assert "Example holdings" in text(app.subheader)
    assert not app.query_params
    assert len(words_shown(app)) <= 200
    press(app, "Clear")
    assert app.data_editor[0].value.isna().to_numpy().all()
    assert "Type tickers" in text(app.info)
    edit(app, {0: {"Ticker": " ko", "Amount": 40}}, added=[{"Ticker": "AAPL"}])
    assert app.query_params == {"holdings": "ko:0.4"}
    assert "All of the measured risk is KO’s. Every holding is covered; the other 60%" in text(app.markdown)
    assert "lack of an amount: AAPL" in text(app.caption)


def test_the_answer_is_the_librarys_in_percent_and_money_for_each_period(visit, risk):
    app = visit("Portfolio", holdings=PAIR, worth=50_000)
    book = risk.portfolio({"AAPL": 0.3, "KO": 0.7})
    loss = book.value_at_risk(0.99)
    assert f"of 50,000; one week in a hundred loses over {percent(loss)}, or {money(50_000 * loss)}." in text(
        app.main.markdown[:1]
    )
    assert app.metric[0].value == f"{book.volatility:.1%}"
    app.button_group(key="widget_period").set_value("day").run()
    assert text(app.main.markdown).startswith("A typical day")
    assert app.query_params["period"] == "day"


def test_changed_weights_show_before_and_after_and_are_undone_together(visit, risk):
    app = visit("Portfolio", holdings=PAIR, worth=50_000)
    edit(app, {0: {"Amount": 10}})
    edit(app, {0: {"Amount": 10}, 1: {"Amount": 80}})
    before, after = (risk.portfolio({"AAPL": a, "KO": k}).move for a, k in ((0.3, 0.7), (0.1, 0.8)))
    assert app.query_params == {"holdings": "AAPL:0.1,KO:0.8", "worth": "50000.0"}
    assert "AAPL 30% → 10% and KO 70% → 80%." in text(app.info)
    assert f"from {before:.2%} to {after:.2%}" in text(app.info)
    press(app, "Undo")
    assert rows(app) == [["AAPL", 30], ["KO", 70]]
    assert app.query_params["holdings"] == PAIR
    assert not app.info


def test_edits_outlast_a_visit_to_another_page(visit):
    app = visit("Portfolio", holdings=PAIR)
    edit(app, deleted=[0])
    app.switch_page("pages/1_Data.py").run()
    app.query_params["holdings"] = "KO:0.7"  # as the menu's links carry it
    app.switch_page("pages/8_Portfolio.py").run()
    assert rows(app) == [["KO", 70]]
    assert app.query_params["holdings"] == "KO:0.7"


def test_shares_are_valued_at_the_last_close_and_return_as_typed(visit, risk):
    app = visit("Portfolio", holdings="AAPL:0.3,KO:0.5", worth=50_000)
    app.button_group(key=f"unit_{app.session_state['draft'].edition}").set_value("shares").run()
    closes = risk.prices.frame.iloc[-1]
    assert dict(rows(app)) == pytest.approx(
        {"AAPL": 15_000 / closes["AAPL"], "KO": 25_000 / closes["KO"], "Cash balance": 10_000}, abs=1e-4
    )
    edit(app, {0: {"Amount": 1.125}, 1: {"Amount": 100}}, added=[{"Ticker": "ZZZ", "Amount": 7}])
    again = visit("Portfolio", **app.query_params)
    assert rows(again) == [["AAPL", 1.125], ["KO", 100], ["Cash balance", 10_000], ["ZZZ", 7]]
    whole = 1.125 * closes["AAPL"] + 100 * closes["KO"] + 10_000
    assert f"KO is {percent(100 * closes['KO'] / whole)} of the money" in text(again.markdown)
    assert "of unknown size, for lack of any price: ZZZ" in text(again.markdown)


def test_a_brokers_file_says_what_was_understood_and_what_is_not_covered(visit):
    app = send(visit("Portfolio"), BROKER)
    assert "3 positions and 20.0% cash, worth 50,000" in text(app.success)
    assert "4.0% of the whole is not covered" in text(app.markdown)
    assert rows(app) == [["AAPL", 40], ["KO", 36], ["ZZFND", 4]]
    assert "Worth" not in [field.label for field in app.main.number_input]
    edit(app, {0: {"Amount": 20}})
    assert app.query_params == {"holdings": "AAPL:0.2,KO:0.36,ZZFND:0.04", "worth": "50000.0"}
    press(app, "Undo")
    assert "positions.csv" in text(app.success)


@pytest.mark.parametrize("others", [['"BOND 4,5%: 2030"'], [f"LONGNAME{number}" for number in range(150)]])
def test_holdings_that_a_url_cannot_hold_survive_an_edit(visit, others):
    lines = ["Symbol,Market Value", "AAPL,500", "KO,200", *(f"{name},{300 / len(others)}" for name in others)]
    app = send(visit("Portfolio"), "\n".join(lines).encode())
    edit(app, {0: {"Amount": 10}})
    assert "holdings" not in app.query_params
    again = visit("Portfolio", **app.query_params)
    assert rows(again) == [["AAPL", 10], *rows(app)[1:]]
    assert "30.0% of the whole is not covered" in text(again.markdown)
    assert again.number_input(key="widget_worth").value == 1000


def test_other_prices_get_an_example_of_their_own_and_the_files_that_they_allow(visit):
    data = upload(visit("Data", source="files"), mine=random_prices(rows=150, stocks=2).frame)
    app = visit("Portfolio", **data.query_params, tab="Hedge")
    assert dict(rows(app)) == pytest.approx({"S00": 500 / 9, "S01": 400 / 9})
    assert "A hedge needs 20 stocks" in text(app.info)
    offered = [button.proto.label for button in app.get("download_button")]
    assert offered == ["Risk of the whole", "Risk by holding", "Every stock's forecast", "Covariance"]


def test_a_mistyped_ticker_does_not_pass_for_less_risk(visit):
    app = visit("Portfolio", holdings=PAIR)
    edit(app, {0: {"Ticker": "APPL"}})
    assert "APPL 0% → 30%, which also changes how much is covered" in text(app.info)


def test_a_doubtful_file_gets_a_question_and_a_bad_one_a_reason(visit):
    app = send(visit("Portfolio"), b"AAPL,30\nKO,50\n")
    assert "How should it be read?" in text(app.warning)
    assert not app.metric
    press(app, "Percent")
    assert rows(app) == [["AAPL", 30], ["KO", 50]]
    assert "ISIN" in text(send(app, b"ISIN,Weight\nUS0378331005,0.6\nUS1912161007,0.4\n").error)
    press(app, "Undo")
    assert rows(app) == [["AAPL", 30], ["KO", 50]]


def test_the_map_the_hedge_and_the_track_record(visit, risk):
    address = {"holdings": "KO:0.5,PEP:0.3,AAPL:0.2", "worth": 80_000}
    assert "KO–PEP" in text(visit("Portfolio", **address, tab="Map").markdown)

    app = visit("Portfolio", **address, tab="Hedge", market="GE", hedge_stocks=1)
    hedge = risk.portfolio({"KO": 0.5, "PEP": 0.3, "AAPL": 0.2}).hedge(1, "GE")
    shares = 80_000 * -hedge.market / risk.prices.frame["GE"].iloc[-1]
    trade = app.table[-1].value.iloc[0].str.replace("\\", "")
    assert trade[["Trade", "Position", "Shares"]].tolist() == ["Short", "GE", f"{shares:,.0f}"]
    named = app.table[0].value.iloc[0]["Share of the whole"].replace("\\", "")
    assert f"short GE ({named})" in text(app.markdown)
    app.selectbox(key="widget_market").set_value("SPY").run()
    assert "no recent prices for SPY" in text(app.info)

    app = visit("Portfolio", **address, tab="Track record")
    assert "one-in-a-hundred loss was exceeded" in text(app.markdown)
    assert len(app.table[0].value) == 5


@pytest.mark.parametrize("holdings", ["AAPL:0.5,NEWCO:0.5", "NEWCO:1", "NEWCO:10 shares"])
def test_holdings_with_no_prices_are_offered_for_download(visit, holdings):
    app = visit("Portfolio", holdings=holdings)
    assert any(button.label.startswith("Download NEWCO") for button in app.button)
    assert rows(app)[-1][0] == "NEWCO"


@pytest.mark.parametrize(
    ("change", "series", "message"),
    [
        (lambda closes: np.log(closes).diff().dropna(), "as-given", "read as a table of other series"),
        (lambda closes: closes.iloc[::5], "prices", "needs daily prices, but these are weekly"),
        (lambda closes: closes.iloc[:40], "prices", "needs 60 days of prices, but there are 40"),
    ],
)
def test_data_that_allow_no_forecast_say_why(visit, change, series, message):
    data = upload(visit("Data", source="files", series=series), mine=change(random_prices().frame))
    assert message in text(visit("Portfolio", **data.query_params).error)
