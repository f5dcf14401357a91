"""The notes on what looks wrong, and the refusals of what cannot be read."""

import pandas as pd
import pytest

from varlp import VarlpError, read_holdings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Ticker,Value\nAAPL,60\nKO,30\nTotal,100", "add up to 90.00, but the last total given is 100.00"),
        ("Ticker,Value,Weight\nAAPL,60,6%\nKO,30,3%", "only part of a portfolio"),
        ("Ticker,Value\nAAPL,60\nKO,", "no value, no weight and no shares with a price: KO"),
        ("Ticker,Value\nAAPL,30%\nKO,20%", "50.0% cash"),
        ("Ticker,Weight (bps)\nAAPL,150\nKO,100", "97.5% cash"),
        ("Ticker,Value,Currency\nMRK,60,EUR", "in EUR, and its tickers were read as MRK."),
        ("Ticker,Value in EUR\nMRK,60\nSAP,40", "in EUR, and its tickers were read as MRK, SAP.DE."),
        ("Ticker,Shares,Price (CAD)\nMRK,6,100", "in CAD, and its tickers were read as MRK."),
        ("Ticker,Value,Market Currency\nMRK,60,EUR", "no prices for MRK in EUR"),
        ("Code,Value\nAAPL,60\nBA.,40", "no prices for BA.L"),
        ("Ticker,Weight\nAAPL,90%\nKO,60%", "50.0% borrowed"),
        ("Cash balance,500\nTicker,Value\nAAPL,60", "Counted as cash: Cash balance on line 1"),
        ("Ticker,Change,Value\nAAPL,1,60\nCash,,5\nPending Activity,-3,", "with a price: Pending Activity"),
        (
            "Ticker,ISIN,Value\nAAPL,US0000000001,6\nMRK,DE0000000001,4",
            "ISIN or country is not American for MRK;",
        ),
        ("Ticker,Name,Shares,Price\nAAPL,Apple,3,200\n,Treasury bill,1000,98", "a price: Treasury bill"),
        ("Cash: $500\nTicker,Value\nAAPL,60", "line 1 is outside the table"),
        ("Cash,5\nTicker,Value\nAAPL,60\nCash,7", "line 1 is outside the table"),
        ("Ticker,Shares,Weight\nAAPL,1,20%\nZZA,6,70%\nCash,100,", "2 positions and 10.0% cash"),
        ("Cash,5%\nTicker,Value\nAAPL,60", "line 1 is outside the table"),
        ("Cash and investments,560\nTicker,Value\nAAPL,60", "line 1 is outside the table"),
        ("Cash,Securities\n500,60\n\nTicker,Value\nAAPL,60", "line 1 is outside the table"),
    ],
)
def test_what_looks_wrong_gets_a_note(read, text, said):
    assert said in " ".join(map(str, read(text).notes))


def test_old_prices_get_a_note(prices):
    old = prices.frame.set_axis(pd.bdate_range("2008-01-01", periods=3))
    assert "prices end on 2008-01-03" in str(read_holdings("AAPL:100%", old).notes[-1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ticker,Value\nAAPL,100\nKO,-100", "whole above zero"),
        ("Ticker,Value\nAAPL,100\nKO,1.2M", r'"1\.2M", for KO on line 3'),
        ("Ticker,Value\nAAPL,100\nKO,inf", "not a finite number"),
        ("Ticker,Value\nAAPL,100\nKO,1e999", "not a finite number"),
        ("Ticker,Value\nAAPL,1,000\nKO,500", "line 2 has more cells"),
        ('Ticker,Name,Value\nKO,Coke,1\nAAPL,"Apple,1\nJPM,Morgan,2\nXOM,Exxon,3', "never closed"),
        ("Name,Value\nApple Inc,100\nCoca-Cola,50", "names but no tickers"),
        ("Date,Action,Symbol,Quantity,Price\n2024-01-05,Buy,AAPL,5,180", "trades, not holdings"),
        ("Symbol,TradeDate,Quantity,Buy/Sell\nAAPL,20240105,5,BUY", "trades, not holdings"),
        ("Date,Symbol,Type,Amount\n2024-01-05,AAPL,Dividend,$7.20", "trades, not holdings"),
        ("Ticker,Shares,Sell Date\nAAPL,5,\nKO,9,2024-01-05", "KO on line 3 seems to be sold"),
        ("Ticker,Status,Shares\nAAPL,Open,5\nKO,Closed,9", "KO on line 3 seems to be sold"),
        ("Date,Ticker,Close\n2024-01-05,AAPL,180", "prices, not holdings"),
        ("Date,AAPL,KO\n2024-01-05,180,60\n2024-01-08,181,61", "no table of holdings"),
        ("Issuer,Title,Cusip,Value\nApple Inc,COM,037833AB0,5\nCoke Co,COM,191216AB0,5", "CUSIPs but no"),
        ("Ticker,Long,Short\nAAPL,60%,\nKO,,40%", "shorts have a column of their own"),
        ("Ticker,Shares\nZZA,5", "no prices for ZZA"),
        ("Ticker,Account,Value\nAAPL,A,4\n,B,2\nAAPL Total,,6", "line 3 has an amount but no ticker"),
        ("Ticker,Value\nAAPL,7\nTechnology,7\nKO,3\nDrinks,3", '"Technology" on line 3 equals the sum'),
        ("Ticker,Value\nCash,5", "other than cash"),
        ("Ticker,Value\n", "no table of holdings"),
        ("Ticker,Value\n,5\n,7", "no table of holdings"),
        ("Account,Ticker,Weight\nA,AAPL,100%\nB,KO,100%", "2 accounts"),
        ("Ticker,Weight,Shares\nAAPL,50%,\nKO,,10", "all in one way"),
        ("", "is empty"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(VarlpError, match=cause):
        read(text)
