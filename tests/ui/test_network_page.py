from testbed.pages import press, text, words_shown

SMALL = {"top": 6, "lags": 1, "validation": 5, "test": 5}
EVIDENCE = ["How the leads were tested"]


def test_the_page_opens_with_both_verdicts_in_few_words_and_folds_the_evidence(visit):
    app = visit("Network")
    assert "No stock leads another beyond chance in prices." in text(app.markdown)
    assert "NSC–UNP" in text(app.markdown)
    assert len(words_shown(app)) <= 200
    assert "penalty" not in " ".join(words_shown(app))
    assert "Leader" not in str([table.proto.columns for table in app.dataframe])


def test_the_evidence_comes_from_one_penalty_and_prices_offer_returns(visit):
    app = visit("Network", **SMALL, window=200, fold=EVIDENCE)
    press(app, "Use returns")
    shown = text(app.markdown)
    assert "in log returns over the 200 days" in shown
    assert shown.count("and penalty ") == 1
    assert "Wild days count less" in shown


def test_a_pair_is_answered_and_its_twins_are_offered(visit):
    app = visit("Network", **SMALL, leader=["XOM"], follower="GS")
    assert "allowing for the past of GS and 89 other stocks" in text(app.caption)
    press(app, "Test them together")
    assert app.multiselect(key="widget_leader").value[0] == "XOM"
    assert "CVX" in app.multiselect(key="widget_leader").value
    app.selectbox(key="widget_follower").set_value("XOM").run()
    assert "XOM is both a source and the target" in text(app.info)


def test_with_too_few_rows_for_the_fit_the_map_and_the_pair_are_still_drawn(visit):
    app = visit("Network", start="2007-08-01", leader=["GS", "NOPE"], follower="JPM")
    assert "need 190" in text(app.error)
    assert len(app.get("plotly_chart")) == 1
    assert "GS leads JPM" in text(app.markdown)
    assert "Use the whole history" in [button.label for button in app.button]


def test_daily_volatility_of_closes_offers_returns_and_no_date_is_compared_with_itself(visit):
    app = visit("Network", **SMALL, series="daily-volatility", beside="2019-12-31")
    assert "Both maps would end on 2007-12-31" in text(app.info)
    press(app, "Use returns")
    assert "in log returns over" in text(app.markdown)
