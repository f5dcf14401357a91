import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from testbed.workbooks import workbook
from varlp.data.files import AmbiguousFile, read_files, read_prices
from varlp.errors import VarlpError


def test_files_join_on_dates_and_one_stock_merges(upload, table, said):
    reading = read_files(
        [
            upload("Date,Adj Close,Open\n2024-01-16,10,1\n2024-01-17,11,1\n2024-01-17,11,1", "A_2024.csv"),
            upload("Date,Adj Close,Open\n17/01/2024,11.0,1\n18/01/2024,12,1", "a.csv"),
            upload("Date;B\n18.01.2024;2,5", "more.csv"),
        ]
    )
    assert table(reading.prices) == {
        "A": {"2024-01-16": 10, "2024-01-17": 11, "2024-01-18": 12},
        "B": {"2024-01-18": 2.5},
    }
    assert [preview.layout for preview in reading.previews] == ["one stock", "one stock", "wide"]
    assert "A_2024.csv, a.csv: the prices are the adjusted closes" in said(reading.prices)


def test_files_that_disagree_are_both_named(upload):
    files = upload("Date,A\n2024-01-16,10.5", "one.csv"), upload("Date,A\n2024-01-16 16:00,10.75", "two.csv")
    with pytest.raises(
        VarlpError, match=r"A has two prices for 2024-01-16, 10.5 in one.csv and 10.75 in two"
    ):
        read_prices(*files)


def test_a_table_named_for_volumes_is_not_prices(upload, said):
    volumes = upload("Date,A,B\n2024-01-16,900,800", "volume.csv")
    prices = read_files([volumes, upload("Date,A\n2024-01-16,1.5", "close.csv")]).prices
    assert prices.frame.iloc[0].to_dict() == {"A": 1.5}
    assert "volume.csv was left out" in said(prices)
    with pytest.raises(AmbiguousFile) as asked:
        read_files([volumes])
    assert list(read_files([volumes], price_column=asked.value.choices[0]).prices.frame) == ["A", "B"]


@pytest.mark.parametrize("as_table", [False, True])
def test_sheets_that_disagree_are_asked_about(read, frame, as_table):
    book = workbook({"Shares": frame, "Capitalizations": frame * 2100})
    with pytest.raises(AmbiguousFile, match=r"^book\.xlsx: AAPL has two .* in \[Shares\].*--sheet") as asked:
        read(book, "book.xlsx", as_table=as_table)
    assert (asked.value.option, asked.value.choices) == ("sheet", ("Shares", "Capitalizations"))
    assert_frame_equal(read(book, sheet="shares", as_table=as_table).frame, frame)


def test_sheets_are_joined_end_to_end_but_not_on_alternating_dates(read, said, frame):
    prices = read(workbook({"Early": frame[:2], "Late": frame[2:]}), "book.xlsx")
    assert_frame_equal(prices.frame, frame)
    assert "in book.xlsx [Late] were joined to those in book.xlsx [Early]" in said(prices)
    with pytest.raises(AmbiguousFile, match="alternating dates"):
        read(workbook({"Quotes": frame[::2], "Payouts": frame[1:2] / 100}))


def test_a_sheet_applies_to_the_workbooks_that_have_it(upload, frame):
    book = upload(workbook({"Shares": frame, "Caps": frame * 2100}), "book.xlsx")
    other = upload(workbook({"Sheet1": frame.add_suffix("X")}), "other.xlsx")
    assert list(read_prices(book, other, sheet="Shares").frame) == ["AAPL", "NA", "AAPLX", "NAX"]
    with pytest.raises(
        VarlpError, match='No file has a sheet named "Prices"; choose one of "Shares", "Caps"'
    ):
        read_prices(book, sheet="Prices")


def test_a_faulty_sheet_is_named_and_the_others_are_offered(read, frame):
    book = workbook({"Prices": frame, "Trades": pd.concat([frame, frame + 1])})
    with pytest.raises(
        AmbiguousFile, match=r"\[Trades\]: AAPL has two prices.*Or read only another"
    ) as asked:
        read(book)
    assert asked.value.choices == ("Prices",)


def test_a_sheet_that_adds_other_stocks_is_named(read, said, frame):
    prices = read(workbook({"Prices": frame, "PE": frame.add_suffix("X") / 5}), "book.xlsx")
    assert said(prices).count("was read as") == 1
    assert "book.xlsx [PE] was read as the prices of 2 more series" in said(prices)
