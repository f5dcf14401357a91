"""Choosing and changing the data, on the Data page and from the others."""

import io
from datetime import date

import pandas as pd
import pytest

from testbed.pages import press, text
from testbed.processes import random_prices
from tests.ui.test_pages import SMALL
from varlp import Prices, download_prices
from varlp.ui.state.prices import _fingerprint

TODAY = "Use today's S&P 100"


def upload(app, **frames):
    files = [(f"{name}.csv", frame.to_csv().encode(), "text/csv") for name, frame in frames.items()]
    app.file_uploader[0].set_value(files).run()
    assert not app.exception
    return app


@pytest.fixture
def small_index(tmp_path, monkeypatch):
    (path := tmp_path / "members.csv").write_text("ticker,name,sector\nAAPL,,\nMSFT,,\nJPM,,\nNOPE,,\n")
    monkeypatch.setenv("VARLP_UNIVERSE", str(path))


def test_one_button_brings_ten_years_up_to_today_to_the_same_page(visit, yahoo, small_index):
    yahoo.fail("NOPE", "unknown")
    app = visit("Forecast", **SMALL, stock="JPM")
    press(app, TODAY)
    assert app.title[0].value == "Forecast"
    assert "Yahoo Finance" in text(app.sidebar.caption)
    assert "NOPE was dropped" in text(app.warning)
    assert app.query_params["start"] == f"{date.today() - pd.DateOffset(years=10):%Y-%m-%d}"
    assert app.query_params["stock"] == "JPM"
    assert TODAY not in [button.label for button in app.button]


@pytest.mark.parametrize("cached", [False, True], ids=["no cache", "an old cache"])
def test_offline_the_button_says_why_not_and_the_sample_stays(visit, yahoo, small_index, cached):
    if cached:
        download_prices(start="2024-01-02", end="2024-03-01")
    yahoo.fail("*", "offline")
    app = visit("Data", **SMALL)
    press(app, TODAY)
    assert "cannot be reached" in text(app.error)
    assert "91 stocks" in text(app.markdown)
    assert dict(app.query_params).keys() == SMALL.keys()


def test_a_ready_made_list_is_downloaded_and_can_be_refreshed(visit, yahoo):
    app = visit("Data", source="yahoo", start="2024-01-02", end="2024-02-01", stocks=["GS", "JPM"])
    app.selectbox(key="widget_list").set_value("sector-funds")
    press(app, "Download")
    assert "11 stocks" in text(app.markdown)
    assert "Opens, highs and lows were found for every stock" in text(app.markdown)
    assert "stocks" not in app.query_params
    yahoo.requests.clear()
    press(app, "Download")
    assert not yahoo.requests
    press(app, "Refresh")
    assert len(yahoo.requests) >= 11


def test_a_link_warns_until_all_its_files_are_back(visit):
    closes = random_prices().frame
    parts = {name: closes.iloc[:, at::3] for at, name in enumerate("abc")}
    app = visit("Data", source="files", file=["a.csv", "b.csv", "c.csv"], date_order="day-first")
    upload(app, a=parts["a"], b=parts["b"])
    assert "also used c.csv" in text(app.warning)
    assert "4 stocks" in text(app.markdown)
    assert not upload(app, c=parts["c"]).warning
    assert "date_order" in app.query_params

    app = upload(visit("Data", source="files", file=["a.csv", "b.csv"]), a=parts["a"])
    press(app, "Go on without")
    assert not app.warning
    assert not upload(visit("Data", source="files", file=["a.csv"]), c=parts["c"]).warning


def test_a_workbook_asks_which_sheet_and_the_answer_outlasts_the_visit(visit, use_browser):
    use_browser(1)
    closes = random_prices(rows=30, stocks=3).frame
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        closes.to_excel(writer, sheet_name="First")
        (3 * closes.iloc[::-1, :2].set_axis(closes.index)).to_excel(writer, sheet_name="Second")
    app = visit("Data", source="files")
    app.file_uploader[0].set_value([("book.xlsx", book.getvalue(), "application/zip")]).run()
    press(app, next(button.label for button in app.button if "Second" in button.label))
    assert "2 stocks from book.xlsx" in text(visit("Data").markdown)


def test_the_same_closes_with_other_highs_are_other_data():
    closes = random_prices().frame
    ranges = [Prices.from_frame(closes, high=closes * up, low=closes * 0.99) for up in (1.01, 1.01, 1.02)]
    first, same, other = map(_fingerprint, ranges)
    assert first == same != other


@pytest.mark.parametrize(("looks_like", "series"), [("returns", "as-given"), ("volatilities", "logs")])
def test_a_table_that_is_not_prices_is_offered_as_what_it_is_with_a_way_back(visit, looks_like, series):
    returns = random_prices().frame.pct_change().iloc[1:]
    app = visit("Data", source="files", window=60, **SMALL)
    upload(app, table=returns if looks_like == "returns" else returns**2)
    assert f"they look like {looks_like}" in text(app.warning)
    press(app, f"Use them as {looks_like}")
    assert app.query_params["series"] == series
    assert "6 series from table.csv" in text(app.markdown)
    assert (len(app.get("plotly_chart")), len(app.warning), len(app.error)) == (2, 0, 0)
    press(app, "Read them as prices")
    assert f"they look like {looks_like}" in text(app.warning)
