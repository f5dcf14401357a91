"""Typed lists, mappings and tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from varlp import VarlpError, read_holdings
from varlp.data.holdings import parse_holdings


@pytest.mark.parametrize(
    "holdings",
    [
        "AAPL:0.4,KO:0.6",
        " aapl : 40% , ko : 60% ,",
        "AAPL=0,4; KO=0,6",
        "AAPL:0,4,KO:0,6",
        "AAPL .4 KO .6",
        "NASDAQ:AAPL:0.4 $KO:0.6",
        "40% AAPL, 60% KO",
        "AAPL $4,000.00, KO $6,000.00",
        "AAPL 10 shares, KO 60 shares",
        "AAPL 40%, KO 60%, Total 100%",
        "AAPL:0.1,KO:0.6,AAPL:0.3",
        "AAPL\t40%\r\nKO\t60%\r\n",
        "Ticker,Shares\nAAPL,10\nKO,60",
        {"AAPL": 0.4, "ko": np.float64(0.6)},
        pd.Series({"AAPL": 0.4, "KO": 0.6}),
        pd.DataFrame({"Ticker": ["AAPL", None, "KO"], "Weight (%)": [40, np.nan, 60]}),
        pd.DataFrame({"Ticker": ["AAPL", "KO"], "Weight": [None, None], "Shares": [10, 60]}),
        pd.DataFrame({"weight": [0.4, 0.6]}, ["AAPL", "KO"]),
    ],
    ids=repr,
)
def test_each_way_of_writing_a_portfolio_gives_the_same(prices, holdings):
    assert read_holdings(holdings, prices).weights.to_dict() == approx({"AAPL": 0.4, "KO": 0.6})


def test_weights_are_not_rescaled_and_need_no_prices():
    holdings = read_holdings("AAPL:0.3,7203.T:0.2,BRK B:-0.5,cash:1")
    assert holdings.weights.to_dict() == {"AAPL": 0.3, "7203.T": 0.2, "BRK-B": -0.5}
    assert (holdings.cash, holdings.value) == (1, None)


@pytest.mark.parametrize(
    ("holdings", "cause"),
    [
        ("AAPL:0.3,MSFT,KO:0.7", 'from "MSFT,KO:0.7" on'),
        ("AAPL:nan", "cannot be read"),
        ("AAPL:0,KO:0", "every position is zero"),
        ("AAPL 10 shares, KO 50%", "mix shares"),
        ("AAPL (40%), KO (60%)", "every holding a short"),
        ("  ", "No holdings"),
        ("missing file.csv", "does not exist"),
        ({"AAPL": np.nan}, "AAPL is nan"),
        ({"AAPL": np.inf}, "not a finite number"),
        ({}, "no position|no table"),
        (["AAPL"], "a list"),
        (pd.DataFrame(), "no columns"),
    ],
    ids=repr,
)
def test_a_mistake_is_named(prices, holdings, cause):
    with pytest.raises(VarlpError, match=cause):
        read_holdings(holdings, prices)


@pytest.mark.parametrize("name", ["SUM", "A private fund", "Total Bond Market", "My portfolio"])
def test_a_list_loses_no_row_that_equals_the_others(name):
    weights = {"AAPL": 0.2125, "KO": 0.125, name: 0.3375}
    assert read_holdings(weights).weights.to_dict() == weights
    assert read_holdings(f"AAPL:0.2125,KO:0.125,{name}:0.3375").weights.to_dict() == approx(weights)


def test_parsing_text_never_opens_a_file(tmp_path):
    (path := tmp_path / "mine.csv").write_text("Ticker,Weight\nAAPL,100%")
    assert list(read_holdings(str(path)).weights.index) == ["AAPL"]
    with pytest.raises(VarlpError, match="cannot be read"):
        parse_holdings(str(path))


def test_a_notebook_shows_users_text_as_text():
    shown = read_holdings({"<b>x</b>": 1})._repr_html_()
    assert "&lt;b&gt;x" in shown
    assert "<b>x" not in shown


NAMES = [
    "AAPL",
    "BRK-B",
    "7203.T",
    "^GSPC",
    "EURUSD=X",
    "NA",
    "SUM",
    "AAPL 06/21/2024 200.00 C",
    "A private fund",
    "MRK in EUR",
    "AAPL derivative",
]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from(NAMES), st.floats(1e-6, 2) | st.floats(-2, -1e-6), min_size=1))
def test_weights_survive_being_written_as_a_list(weights):
    text = ",".join(f"{name}:{weight!r}" for name, weight in weights.items())
    assert parse_holdings(text, amounts="fractions").weights.to_dict() == approx(weights)


CELLS = [
    "Ticker",
    "Value",
    "Shares",
    "Weight",
    "Date",
    "AAPL",
    "KO",
    "Cash",
    "Total",
    "",
    "5",
    "-1",
    "0",
    "30%",
]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3), min_size=1, max_size=4))
def test_any_table_gives_finite_weights_or_a_message(read, rows):
    try:
        weights = read("\n".join(map(",".join, rows))).weights
    except VarlpError:
        return
    assert np.isfinite(weights).all()
    assert len(weights)
