import html
import json

import pandas as pd
import pytest

from testbed.pages import press, text, words_shown
from testbed.processes import random_prices
from varlp.analysis.pipeline import Analysis
from varlp.ui.sections import display, overview
from varlp.ui.state import jobs, params

SMALL = {"top": 6, "lags": 1}


@pytest.fixture
def offered(monkeypatch):
    """The files in the Export menu, by name."""
    files = {}
    monkeypatch.setattr(display, "downloads", lambda more, *names, **options: files.update(more))
    return files


def headlines(app):
    shown = [element.value.replace("\\", "") for element in app.main.markdown]
    found = [line.split("**")[1] for line in shown if line.startswith("**")]
    questions = {f"{element.value}." for element in app.subheader}  # which the fold repeats
    return [line for line in found if line not in questions]


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def upload(visit, frame, **parameters):
    """The Overview of a file."""
    app = visit("Data", source="files", **parameters)
    app.file_uploader[0].set_value([("own.csv", frame.to_csv().encode(), "text/csv")]).run()
    return visit("Overview", **dict(app.query_params))


def test_it_answers_each_question_with_no_click_in_200_words(visit):
    app = visit("Overview")
    day, forecasts, leads, links = headlines(app)
    assert day.startswith("No stock moved unusually on 2007-12-31")
    assert forecasts == "Returns could not be forecast. Weekly volatility can be forecast."
    assert leads == "No stock leads another beyond chance in prices."
    assert links.startswith("NSC–UNP, CVX–XOM")
    for said in ("loses to “no change”", "Lasso scored", "The LP-VAR picks", "less squared error than"):
        assert said in text(app.markdown)
    assert "chance alone would give about" in text(app.caption)
    standing, *others = charts(app)
    assert [trace["name"] for trace in standing["data"][::2]] == [
        "Market volatility",
        "Average correlation",
        "Connectedness",
    ]
    assert len(others) == 3
    assert len(words_shown(app)) <= 200
    assert len(app.get("popover")) == 1
    assert not app.query_params


def test_its_answers_are_the_other_pages_own(visit, small_sample):
    app = visit("Overview", **SMALL)
    _, _, leads, links = headlines(app)
    network = text(visit("Network", **SMALL).markdown)
    assert leads in network
    assert links in network
    assert text(visit("Spillovers", **SMALL).main.markdown[:1]) in text(app.markdown)


def test_the_report_says_the_same_and_its_button_starts_no_long_work(visit, offered, monkeypatch):
    monkeypatch.setattr(overview, "_QUICK_WEIGHTS", 0)
    held = {"holdings": "AAPL:0.3,KO:0.6,NOPE:0.1", "worth": 50_000, params.MARKET.key: "GE"}
    app = visit("Overview", **SMALL, **held)
    monkeypatch.setattr(jobs, "MEMORY", None)
    monkeypatch.setattr(Analysis, "forecast", None)
    report = html.unescape(offered["report.html"]().split("</head>")[1])
    assert len(headlines(app)) == 5
    for headline in headlines(app):
        assert f"<b>{headline}</b>" in report
    for part in ("NOPE", "Share of the risk", "GE alone", "the model has forecast", "holdings stand out"):
        assert part in report


def test_an_unusual_holding_is_named_before_a_larger_move(visit):
    crash = SMALL | {"as_of": "2007-02-27"}
    assert "KO" not in headlines(visit("Overview", **crash))[0]
    assert headlines(visit("Overview", **crash, holdings="KO:1"))[0].startswith("On 2007-02-27, KO (−")


def test_holdings_that_cannot_be_read_spoil_nothing_else(visit, small_sample):
    app = visit("Overview", **SMALL, holdings="AAPL:lots")
    assert "lots" in text(app.markdown)
    assert len(charts(app)) == 4


def test_dates_too_short_for_a_fit_keep_the_map_and_offer_the_history(visit):
    app = visit("Overview", **SMALL, start="2007-02-01", end="2007-06-29")
    assert "need 190" in text(app.info)
    assert "2007-06-29" in headlines(app)[0]
    assert len(charts(app)) == 2
    press(app, "Use the history up to 2007-06-29")
    assert len(charts(app)) == 4


def test_one_click_puts_the_question_of_leads_to_returns(visit, small_sample):
    app = visit("Overview", **SMALL)
    press(app, "Use returns")
    assert "Log returns of 6 stocks" in text(app.markdown)
    assert "Use returns" not in [button.label for button in app.button]


@pytest.mark.parametrize(
    ("spacing", "rows", "series", "title"),
    [("ME", 100, "returns", "The latest month"), ("B", 340, "logs", "The latest day")],
)
def test_data_with_no_risk_forecast_open_with_connectedness(visit, offered, spacing, rows, series, title):
    frame = random_prices(rows=rows, stocks=3).frame
    frame.index = pd.date_range("2001-01-31", periods=len(frame), freq=spacing)
    app = upload(visit, frame, series=series, lags=1)
    assert app.subheader[0].value == title
    assert headlines(app)[0].startswith("Connectedness is")
    assert not app.error
    assert "Connectedness is" in offered["report.html"]()
