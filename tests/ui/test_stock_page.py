import numpy as np

from testbed.pages import press, text, words_shown
from testbed.processes import noise, planted, random_prices, var_series
from tests.ui.test_sources import upload
from varlp import forecast_risk, load_sample
from varlp.findings.risk import percent

SMALL = {"top": 4, "lags": 1, "validation": 5, "test": 5}
FOLDS = [
    "Track record",
    "Beside other stocks",
    "Choose the hedge",
    "How leads were tested",
    "Shocks sent and taken",
]


def test_it_opens_with_the_risk_models_forecast_in_few_words(visit):
    app = visit("Stock", **SMALL, period="day")
    risk = forecast_risk(load_sample(), horizon=1)
    answer = text(app.main.markdown[:2])
    assert answer.startswith(
        f"Expect AAPL to move about {percent(risk.moves['AAPL'])}, up or down, in the day"
    )
    assert f"{percent(risk.volatility['AAPL'])} a year. Its last day (−0.9%) was ordinary." in answer
    assert len(words_shown(app)) <= 200


def test_a_stock_that_was_not_kept_has_every_section_and_tables_only_what_passes(visit):
    app = visit("Stock", **SMALL, stock="VZ", fold=FOLDS)
    assert "VZ · Verizon" in " ".join(app.selectbox(key="widget_stock").options)
    for finding in (
        "VZ moves with T.",
        "To hedge it, short the market",
        "one-in-a-hundred loss was exceeded",
        "No stock leads or follows VZ",
        "VZ was not among those kept",
        "of 5 as a sender",
    ):
        assert finding in text(app.markdown)
    assert [list(table.value["stock"]) for table in app.dataframe] == [["T"]]
    assert not app.info


def test_a_short_history_says_what_it_lacks_and_shows_the_rest(visit):
    app = visit("Stock", **SMALL, stock="NOPE", start="2007-10-15")
    assert "NOPE is not among the stocks loaded" in text(app.warning)
    assert "most links are missed" in text(app.warning)
    assert "A risk forecast needs 60 days" in text(app.info)
    assert not app.error


def test_an_unusual_day_is_flagged_and_a_stock_that_stopped_is_explained(visit):
    closes = random_prices().frame.copy()
    closes.iloc[-1, 0] = closes.iloc[-2, 0] * 0.85
    closes.iloc[-30:, 1] = np.nan
    address = upload(visit("Data", source="files"), mine=closes).query_params | SMALL
    app = visit("Stock", **address)
    assert "Its last day was unusual: −15%" in text(app.markdown)
    assert "A hedge needs 20 stocks" in text(app.info)
    assert "S01 has no forecast: its prices stop on" in text(visit("Stock", **address, stock="S01").markdown)


def test_a_table_shows_the_analysis_forecast_and_its_leads(visit):
    frame = var_series(planted(5, [(1, 3, 0, 0.7)]), noise(np.random.default_rng(0), 400, 5))
    address = upload(visit("Data", source="files", series="as-given"), mine=frame).query_params | SMALL
    address["stocks"] = ["S00", "S01", "S03"]
    app = visit("Stock", **address)
    assert "S00, last at" in text(app.main.markdown[:1])
    assert "S00 is led by S03" in text(app.markdown)
    assert "Over the next" not in [group.label for group in app.button_group]
    app = visit("Stock", **address, stock="S04")
    press(app, "Add it")
    assert "S04, last at" in text(app.markdown)


def test_the_network_page_lists_the_links_of_a_stock_that_is_not_on_the_ring(visit):
    app = visit("Network", **SMALL, stock="VZ", tab="Same-day links")
    assert "VZ moves with T" in text(app.markdown)
    assert app.dataframe[0].value.iloc[0][["stock", "passes"]].tolist() == ["T", True]
