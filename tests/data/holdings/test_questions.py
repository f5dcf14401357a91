"""Input that can be read in two ways gets a question, and each of its choices settles it."""

import io

import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

from varlp import VarlpError, read_holdings
from varlp.data.files import AmbiguousFile


def workbook(**sheets):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows, columns=["Ticker", "Value"]).to_excel(writer, sheet_name=name, index=False)
    return book.getvalue()


# The option that is asked for, the input, and AAPL's weight under each choice.
DOUBTS = {
    "bare numbers": ("amounts", "AAPL,20\nKO,80", {"percent": 0.2, "shares": 0.5, "money": 0.2}),
    "large bare numbers": ("amounts", "Ticker,Position\nAAPL,500\nKO,2000", {"shares": 0.5, "money": 0.2}),
    "small weights": ("amounts", "Ticker,Weight\nAAPL,2\nKO,1.5", {"percent": 0.02, "fractions": 2}),
    "one percent sign": ("amounts", "Ticker,Weight\nAAPL,0.5\nKO,50%", {"percent": 0.005, "fractions": 0.5}),
    "no numbers": ("amounts", "Ticker\nAAPL\nKO", {"equal": 0.5}),
    "two weights": (
        "column",
        "Ticker,Current weight,Target weight\nAAPL,30%,40%",
        {"Current weight": 0.3, "Target weight": 0.4},
    ),
    "two portfolios": ("column", "Ticker,Anna,Ben\nAAPL,0.3,0.4\nKO,0.7,0.6", {"Anna": 0.3, "Ben": 0.4}),
    "currencies": (
        "currency",
        "Ticker,Value,Currency,Weight\nAAPL,100,USD,40%\n7203.T,9900,JPY,60%",
        {"weights": 0.4, "USD": 1, "JPY": 0, "converted": 0.01},
    ),
    "currency signs": (
        "currency",
        "Ticker,Value\nAAPL,$1\nSAP.DE,€3",
        {"USD": 1, "EUR": 0, "converted": 0.25},
    ),
    "shares in two markets": (
        "currency",
        "Ticker,Shares\nAAPL,9\nSAP.DE,10",
        {"USD": 1, "EUR": 0, "converted": 0.5},
    ),
    "dates": (
        "dates",
        "Date,Ticker,Value\n2024-02-29,AAPL,1\n2024-02-29,KO,3\n2024-01-31,AAPL,3\n2024-01-31,KO,1",
        {"latest": 0.25, "all": 0.5},
    ),
    "decimals": ("decimal", "Ticker;Value\nAAPL;1.500\nKO;500", {".": 1.5 / 501.5, ",": 0.75}),
    "sheets": (
        "sheet",
        workbook(Mine=[("AAPL", 1), ("KO", 3)], Hers=[("AAPL", 4)]),
        {"Mine": 0.25, "Hers": 1, "all sheets": 0.625},
    ),
}


@pytest.mark.parametrize(("option", "content", "outcomes"), DOUBTS.values(), ids=DOUBTS)
def test_each_choice_settles_the_question(read, option, content, outcomes):
    with pytest.raises(AmbiguousFile) as asked:
        read(content)
    assert (asked.value.option, asked.value.choices) == (option, tuple(outcomes))
    for choice, weight in outcomes.items():
        assert read(content, **{option: choice}).weights.get("AAPL", 0) == approx(weight)


def test_positions_in_another_currency_are_named_when_they_are_left_out(read):
    assert read("Ticker,Shares\nAAPL,9\nSAP.DE,10", currency="usd").unvalued == ("SAP.DE",)


@pytest.mark.parametrize(
    "answers",
    [{"amounts": "pounds"}, {"dates": "first"}, {"sheet": 1}, {"decimal": ";"}, {"column": "Worth"}],
)
def test_a_senseless_answer_is_refused(read, answers):
    with pytest.raises(VarlpError, match=str(*answers.values())):
        read("Ticker,Value\nAAPL,1", **answers)


def test_the_latest_date_is_never_guessed(read, prices):
    frame = pd.DataFrame(
        {"Date": pd.to_datetime(["2024-02-01", "2024-01-02"]), "Ticker": "KO", "Value": [3, 1]}
    )
    assert read_holdings(frame, prices, dates="latest").value == 3
    book = io.BytesIO()
    frame.to_excel(book, index=False)
    assert read(book.getvalue(), dates="latest").value == 3
    with pytest.raises(VarlpError, match="year-month-day"):
        read("Date,Ticker,Value\n01/02/2024,KO,3\n02/01/2024,KO,1", dates="latest")
