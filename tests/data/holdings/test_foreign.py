"""Stocks from other markets, and amounts in other currencies."""

import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

from varlp import VarlpError, read_holdings


def test_a_foreign_stock_is_not_taken_for_the_american_one_of_its_ticker(read):
    holdings = read(
        "Ticker,Market Value,Currency,Market Currency\nMRK,5,USD,USD\nMRK,3,USD,EUR\nSAP,2,USD,EUR"
    )
    assert holdings.weights.to_dict() == approx({"MRK": 0.5, "MRK in EUR": 0.3, "SAP.DE": 0.2})


def test_the_exchange_tells_a_foreign_stock_from_the_american_one(read):
    holdings = read("Ticker,Exchange,Weight\nMRK,NYSE,50%\nMRK,Xetra,30%\nSAP,XETR,20%")
    assert holdings.weights.to_dict() == approx({"MRK": 0.5, "MRK in EUR": 0.3, "SAP.DE": 0.2})


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Market Value,Market Value Currency\n7203.T,300000,JPY\nAAPL,2000,USD",
        "Ticker,Value,Security Currency\n7203.T,300000,JPY\nAAPL,2000,USD",
        "Ticker,Value,Crncy\n7203.T,300000,JPY\nAAPL,2000,USD",
        "Ticker,Shares,Value\n7203.T,100,300000\nAAPL,10,2000",
    ],
)
def test_yen_are_not_added_to_dollars(read, text):
    with pytest.raises(VarlpError, match="in JPY and USD"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Shares,Value\n7203.T,100,2000\nAAPL,10,2000",
        "Ticker,Shares,Price,Value\nSAP.DE,10,180,2000\nAAPL,10,200,2000",
    ],
)
def test_values_that_were_converted_are_added_up(read, text):
    assert read(text).value == 4000


def test_pence_are_not_added_to_pounds(prices):
    london = prices.frame.rename(columns={"KO": "SHEL.L"})
    with pytest.raises(VarlpError, match=r"SHEL\.L is in pence, and the amount of CASH"):
        read_holdings("SHEL.L 100 shares, cash 50", london)
    assert read_holdings("SHEL.L 100 shares", london).weights["SHEL.L"] == 1


def test_values_in_pounds_are_not_added_to_dollars(prices):
    london = prices.frame.rename(columns={"KO": "SHEL.L"})  # at 50 pence
    table = pd.DataFrame({"Ticker": ["AAPL", "SHEL.L"], "Shares": [10, 1000], "Value": [2000, 500]})
    with pytest.raises(VarlpError, match="GBP"):
        read_holdings(table, london)
    assert read_holdings(table.tail(1), london).value == 500


def test_a_pound_sign_in_an_old_code_page_gives_the_currency(read):
    assert "in GBP" in str(read("Code,Value (£)\nMRK,60".encode("cp1252")).notes[1])


@pytest.mark.parametrize(("country", "is_flagged"), [("DE", True), ("Germany", True), ("US", False)])
def test_a_foreign_country_beside_an_american_ticker_is_flagged(read, country, is_flagged):
    held = read(f"Ticker,Country,Weight\nAAPL,US,60%\nMRK,{country},40%")
    assert any("not American for MRK" in str(note) for note in held.notes) == is_flagged
