import re
from dataclasses import replace

import numpy as np
import pytest

from testbed.processes import random_prices
from varlp import Prices, Settings, VarlpError, analyze, backtest_risk, forecast_risk
from varlp.analysis.briefing import attempt, brief
from varlp.charts.overview import standing_chart
from varlp.exports.report import report
from varlp.findings import overview
from varlp.findings.leads import on_leads
from varlp.findings.track_record import in_brief

MARKUP = "</script><i>x"
SETTINGS = Settings(series="returns", lags=1, window=200, validation=20, test=20)


@pytest.fixture(scope="module")
def briefing():
    """Four stocks with markup in their names and source. The first leads the second."""
    returns = np.log(random_prices(rows=320, stocks=4).frame).diff().fillna(0)
    returns.iloc[:, 1] += returns.iloc[:, 0].shift(fill_value=0)
    frame = 50 * np.exp(returns.cumsum()).add_prefix(MARKUP)
    prices = Prices(frame, source=MARKUP)
    made = brief(prices, analyze(prices, SETTINGS))
    weights = {frame.columns[0]: 0.5, frame.columns[1]: 0.3, MARKUP: 0.2}
    book = made.risk.portfolio(weights)
    return replace(made, book=book, hedge=attempt(book.hedge), book_record=backtest_risk(prices, weights, 5))


@pytest.fixture(scope="module")
def body(briefing):
    return report(briefing).split("</head>")[1]


def test_the_answers_come_first_and_the_settings_last(briefing, body):
    assert re.findall("<h2>(.*?)</h2>", body) == [
        "The latest day",
        "Your portfolio",
        "Who moves with whom",
        "Who leads whom",
        "What can be forecast",
        "The paper’s test",
        "Notes on the data",
        "Settings",
    ]
    verdict = on_leads(briefing.analysis.leads)[0].replace(MARKUP, "&lt;/script&gt;&lt;i&gt;x")
    assert "leads" in verdict
    assert verdict in body[: body.index("<h2>")]


def test_headers_are_plain_words(body):
    headers = re.findall("<th>(.*?)</th>", body)
    assert {"Leader", "Share of the risk", "Move in a week", "In 5 days"} <= set(headers)
    assert [header for header in headers if "_" in header or header.islower()] == ["q-value"]


def test_users_text_stays_text_and_nothing_is_fetched(body):
    assert "<i>" not in body
    assert body.count("</script>") == body.count("<script")
    assert not re.search(r'(src|href)="(?!#)', body)


def test_each_part_that_fails_gives_its_reason(briefing):
    fields = ("risk", "market", "links", "path", "book")
    failed = replace(
        briefing, records=[VarlpError("No record.")], **{f: VarlpError(f"No {f}.") for f in fields}
    )
    body = report(failed).split("</head>")[1]
    for reason in ("No risk.", "No links.", "No book.", "No record."):
        assert reason in body
    assert body.count("<figure>") == 2


def test_a_claim_to_forecast_returns_is_never_cut_to_its_headline(briefing):
    returns, volatility = briefing.records
    answer = overview.forecasts(briefing.records, briefing.risk)
    assert answer.details[0] == in_brief(returns)
    assert answer.details[0].startswith("Returns can be forecast: ")
    assert (answer.headline, answer.evidence) == ("", [str(volatility)])  # too few weeks to test


def test_a_possible_split_on_the_last_day_is_not_left_to_pass_for_news():
    frame = random_prices().frame.copy()
    frame.iloc[-1, 0] /= 2.3
    prices = Prices.from_frame(frame)
    answer = overview.latest_day(prices, forecast_risk(prices))
    assert answer.headline.startswith(f"On {frame.index[-1]:%Y-%m-%d}, S00 (−5")
    assert "split" in answer.details[0]


@pytest.mark.filterwarnings("error")
def test_a_last_day_after_a_gap_has_no_moves_to_name(briefing):
    risk = replace(briefing.risk, surprises=briefing.risk.surprises * np.nan)
    assert "it follows a gap" in report(replace(briefing, risk=risk))


def test_the_standing_chart_labels_each_measure_with_its_last_value(briefing):
    labels = [note.text for note in standing_chart(briefing.market, briefing.path).layout.annotations]
    volatility, correlation = briefing.market.iloc[-1]
    assert f"volatility {volatility:.0%}" in labels[0]
    assert f"correlation {correlation:.2f}" in labels[1]
    assert f"Connectedness {briefing.path.total.iloc[-1]:.0f}%" in labels[2]
    assert "chance gives about" in labels[2]
    assert len(standing_chart(briefing.market.assign(correlation=np.nan), None).layout.annotations) == 1
