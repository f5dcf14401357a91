import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from varlp.data.files import read_prices
from varlp.data.sample import load_sample
from varlp.text import to_csv


@pytest.mark.parametrize(
    ("name", "stock"),
    [
        ("aapl_us_d.csv", "AAPL"),
        ("AAPL Historical Data (1).csv", "AAPL"),
        ("BRK.B_2024.CSV", "BRK.B"),
        ("exports/msft.txt", "MSFT"),
        ("NA.csv", "NA"),
        ("LOW.csv", "LOW"),
        ("open.csv", "OPEN"),
        ("=1+1.csv", "=1+1"),
        ("../x.csv", "../x"),
        ("<b>x</b>.csv", "<b>x</b>"),
        ("A*B_[c].csv", "A*B_[c]"),
    ],
)
def test_file_names(read, name, stock):
    assert list(read("Date,Close\n2024-01-16,183.5", name).frame) == [stock]


@pytest.mark.parametrize(
    "stocks",
    [
        ["LOW", "OPEN"],
        ["LOW"],
        ["LOW", "OPEN", "NA", "C", "V", "O", "T", "PX", "DATE", "TRUE"],
        ["O", "H", "L", "C", "V"],
        ["NAV", "LOW", "AAPL", "TIME", "DAY", "TIC", "ID", "NAN", "NULL"],
        ["7203", "6758"],
        ["Stock 1", "Stock 2"],
        ["Price 1", "Price 2"],
        ["T. Rowe Price", "Fix Price", "Apple"],
        ["Close Brothers", "Open Text", "Barclays"],
        ["NA"],
        ["YEAR", "MAR", "USD"],
        ["=1+1", "<b>x</b>", "../x", "A*B_[c]", "-x", "@a", "+", 'a "b", c'],
    ],
    ids=str,
)
@pytest.mark.parametrize("shape", ["wide", "long"])
def test_awkward_tickers_survive_an_export(read, stocks, shape):
    values = 10.0 * np.arange(1, len(stocks) + 1) + [[0.0], [1.0], [2.0]]
    frame = pd.DataFrame(values, columns=stocks).assign(date=["2024-01-16", "2024-01-17", "2024-01-18"])
    frame = frame[["date", *stocks]]
    if shape == "long":
        frame = frame.melt("date", var_name="ticker", value_name="close")
    got = read(to_csv(frame)).frame
    assert list(got) == stocks
    np.testing.assert_array_equal(got, values)


def test_an_export_reads_back_to_the_last_digit(read):
    frame = load_sample("sp100").frame.iloc[:60] / 3
    frame.iloc[:20, 0] = np.nan
    assert_frame_equal(read(to_csv(frame.reset_index())).frame, frame, check_exact=True)


@pytest.mark.parametrize(
    ("stock", "respelled"),
    [
        ("Nestlé", "Nestle\u0301"),
        ("AAPL", "ＡＡＰＬ"),
        ("AAPL", " aapl "),
        ("GOOGL", "Googl"),
        ("KO", "KO."),
        ("KO", "KO\0"),
        ("INFOSYS", "ＩＮＦＯＳＹＳ"),
    ],
)
def test_two_spellings_of_a_name_are_one_stock(read, stock, respelled):
    prices = read(f"date,ticker,close\n2024-01-16,{stock},1.5\n2024-01-17,{respelled},1.75")
    assert prices.frame.to_dict("list") == {stock: [1.5, 1.75]}


def test_a_file_named_on_macos_joins_its_column(upload):
    wide = upload("Date,Nestlé\n2024-01-16,1.5")
    single = upload("Date,Close\n2024-01-17,1.75", "Nestle\u0301.csv")
    assert read_prices(wide, single).frame.to_dict("list") == {"Nestlé": [1.5, 1.75]}


def test_compustat_keys_keep_their_zeros(read):
    rows = [f"{key},2024011{day},{key[-1]}.5" for key in ("001690", "012141") for day in (6, 7)]
    prices = read("\n".join(["gvkey,datadate,prccd", *rows]))
    assert prices.frame.iloc[0].to_dict() == {"001690": 0.5, "012141": 1.5}


@pytest.mark.parametrize(
    ("headers", "stocks"),
    [
        (["Zorvath Inc. (ZRVT-US)", "Lowe's Companies, Inc. (LOW-US)"], ["ZRVT", "LOW"]),
        (["T. Rowe Price (TROW-US)", "BRK.B-US", "SAP SE (SAP-DE)"], ["TROW", "BRK.B", "SAP-DE"]),
        (["Zorvath Inc. (NasdaqGS:ZRVT)", "NYSE:KO"], ["ZRVT", "KO"]),
        (["Zorvath (XNAS:ZRVT)", "Yelkin (NYSE:YLKN) - Share Pricing"], ["ZRVT", "YLKN"]),
        (["Zorvath Inc. (ZRVT)", "Yelkin Corp. (YLKN)"], ["ZRVT", "YLKN"]),
        (["Close (ZRVT-US)", "Close (YLKN-US)"], ["ZRVT", "YLKN"]),
        (["Shell plc (ADR)", "Alphabet Inc. (A)", "Gold (USD)", "World ex-US"], None),
    ],
    ids=str,
)
def test_vendors_headers_give_their_tickers(read, headers, stocks):
    frame = pd.DataFrame([40.5 * np.arange(1, len(headers) + 1)], ["2024-01-16"], headers)
    assert list(read(frame.to_csv()).frame) == (stocks or headers)
