import numpy as np
import pandas as pd
import pytest

from varlp import limits
from varlp.data.files import read_files, read_prices
from varlp.errors import VarlpError


@pytest.mark.parametrize(
    ("step", "frequency"),
    [("B", "daily"), ("W-MON", "weekly"), ("W-SUN", "weekly"), ("MS", "monthly"), ("BME", "monthly")],
)
def test_rows_keep_their_own_dates(upload, step, frequency):
    closes = pd.Series(
        100.0 + np.arange(30), pd.date_range("2020-01-01", periods=30, freq=step), name="Close"
    )
    reading = read_files([upload(closes.to_csv(date_format="%m/%d/%Y"), "A.csv")])
    assert reading.prices.frame["A"].to_dict() == closes.to_dict()
    assert reading.previews[0].frequency == reading.prices.frequency == frequency
    assert all(note.action == "info" for note in reading.prices.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Close\n1/16/2024 1:00 PM,3\n1/16/2024 12:00 PM,2\n1/16/2024 9:30 AM,1\n1/16/2024 2:00 PM,",
        "Date,Time,Close\n2024-01-16,16:00,3\n2024-01-16,9:30,1",
        "<DATE>,<TIME>,<CLOSE>\n20240116,160000,3\n20240116,93000,1",
        "Date,Close\n2024-01-16 01:00:00-05:00,3\n2024-01-16 01:30:00-04:00,1",
        "Date,Time,A\n2024-01-16,1600,3\n2024-01-16,930,1",
        "Date,Close\n20240116 16:00:00,3\n20240116 09:30:00,1",
    ],
)
def test_intraday_rows_give_the_last_price(read, table, said, text):
    prices = read(text, "A.csv")
    assert table(prices) == {"A": {"2024-01-16": 3}}
    assert "intraday" in said(prices)


def test_each_stock_has_its_own_last_price(read, table):
    prices = read(
        """time,symbol,price
2024-01-16 15:00,A,1.5
2024-01-16 15:00,B,2.5
2024-01-16 16:00,A,1.75
2024-01-17 10:00,B,2.75
2024-01-17 09:30,B,2.25
2024-01-17 09:30,A,1.625"""
    )
    assert table(prices) == {
        "A": {"2024-01-16": 1.75, "2024-01-17": 1.625},
        "B": {"2024-01-16": 2.5, "2024-01-17": 2.75},
    }


def test_two_prices_at_one_moment_conflict(read):
    with pytest.raises(VarlpError, match="A has two prices for 2024-01-16"):
        read("Date,A\n2024-01-16 16:00,1.5\n2024-01-16 16:00,1.75")


def long_table(stocks):
    return "date,ticker,close\n" + "".join(f"2024-01-16,S{stock},1.5\n" for stock in stocks)


def wide_table(stocks):
    return "date" + "".join(f",S{stock}" for stock in stocks) + "\n2024-01-16" + ",1.5" * len(stocks)


@pytest.mark.parametrize("write", [long_table, wide_table])
def test_the_limit_on_stocks_counts_all_files(monkeypatch, upload, write):
    assert limits.MAX_STOCKS == 5000
    monkeypatch.setattr(limits, "MAX_STOCKS", 50)
    most = upload(write(range(50)))
    assert read_prices(most).frame.shape == (1, 50)
    for files in ([upload(write(range(51)))], [most, upload(write([50]))]):
        with pytest.raises(VarlpError, match="51 stocks; the limit is 50"):
            read_prices(*files)
