import pickle

import pandas as pd
import pytest

from varlp.data.files import AmbiguousFile
from varlp.errors import VarlpError


def column(dates, spelling=None):
    cells = dates.strftime(spelling) if spelling else dates
    return "Date\tA\n" + "".join(f"{cell}\t{100 + row / 4}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-15", "2024/3/15", "20240315", "15/03/2024", "3/15/24", "15.03.2024", "15-Mar-24"),
        *("15MAR2024", "March 15th, 2024", "Fri, 15 Mar 2024", "15. März 2024", "15 de marzo de 2024"),
        *("2024年3月15日", "2024. 3. 15.", "45366", "45366.75", "1710460800", "1710460800000"),
        *(
            "2024-03-15T23:30:00-05:00",
            "2024-03-15 00:00:00+09:00",
            "3/15/2024 4:00\u202fPM",
            "2024-03-15T00:00Z",
        ),
    ],
)
def test_date_spellings(read, cell):
    assert list(read(column([cell])).frame.index) == [pd.Timestamp("2024-03-15")]


@pytest.mark.parametrize(
    ("dates", "spelling"),
    [
        (pd.bdate_range("2024-01-02", periods=30), "%d/%m/%Y"),
        (pd.bdate_range("2024-01-02", periods=30)[::-1], "%m/%d/%y"),
        (pd.bdate_range("1998-12-21", periods=30), "%d-%m-%y"),
        (pd.bdate_range("2024-01-02", periods=30), "%y/%m/%d"),
        (pd.bdate_range("2024-01-02", periods=4), "%d.%m.%Y"),
        (pd.date_range("2020-01-01", periods=30, freq="MS"), "%d/%m/%Y"),
        (pd.date_range("2020-01-01", periods=30, freq="MS"), "%m/%d/%Y"),
        (pd.date_range("2020-01-01", periods=30, freq="MS"), "%b %y"),
        (pd.date_range("2020-01-01", periods=30, freq="MS"), "%Y-%m"),
        (pd.to_datetime(["2024-02-07", "2024-02-08", "2024-03-04", "2024-03-05"]), "%d/%m/%Y"),
    ],
)
@pytest.mark.parametrize("date_order", [None, "day-first", "month-first"])
def test_the_whole_column_settles_the_order(read, dates, spelling, date_order):
    assert list(read(column(dates, spelling), date_order=date_order).frame.index) == sorted(dates)


def test_dates_that_hold_both_ways_are_asked_about(read):
    text = column(["01/02/2024", "01/03/2024", "01/04/2024"])
    with pytest.raises(AmbiguousFile, match=r'"01/02/2024" on line 2.*date_order=.*--date-order') as asked:
        read(text)
    error = pickle.loads(pickle.dumps(asked.value))
    assert (error.file, error.option, error.choices) == (
        "prices.csv",
        "date_order",
        ("day-first", "month-first"),
    )
    assert read(text, date_order="day-first").frequency == "monthly"
    assert read(text, date_order="month-first").frequency == "daily"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2024-02-28", "2024-02-30"], '"2024-02-30" on line 3 is not a possible date'),
        (["28/02/2024", "30/02/2024"], '"30/02/2024" on line 3 is not a possible date'),
        (["13/01/2024", "01/14/2024"], "line 2 has the day first, but .* line 3 has the month first"),
        (["Jan 16", "Jan 17", "Jan 18"], "lacks a year"),
    ],
)
def test_faulty_dates_are_named(read, cells, message):
    with pytest.raises(VarlpError, match=message):
        read(column(cells))


def test_a_date_in_the_future_is_flagged(read, said):
    assert '"2124-01-17" on line 3 lies in the future' in said(read(column(["2024-01-16", "2124-01-17"])))


def test_dates_that_a_spreadsheet_swapped_are_restored(read, said):
    prices = read(column(["2024-11-01", "2024-12-01", "15/01/2024", "16/01/2024"]))
    assert list(prices.frame.index) == list(pd.bdate_range("2024-01-11", periods=4))
    assert "swapped back" in said(prices)


@pytest.mark.parametrize(
    "cell",
    [
        *("1234.5", "1,234.50", "1.234,5", "1234,5", "1 234,5", "1\u202f234,5", "1'234.5", "1.2345E+03"),
        *("$1,234.50", "1.234,50 €", "USD 1234.5", "１２３４．５", "+1234.5"),
    ],
)
@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_number_spellings(read, cell, decimal):
    assert read(f"Date;A\n2024-01-16;{cell}", decimal=decimal).frame.iloc[0, 0] == 1234.5


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("Date,A\n2024-01-16,1.234", 1.234),
        ("Date;A\n2024-01-16;1.234\n2024-01-17;1.233,5", 1234),
        ("Date;A;B\n2024-01-16;1,234;0,125", 1.234),
        ('Date,Price,Vol.\n2024-01-16,"1,234",32.94M', 1234),
        ('Datum,Zuletzt,+/- %\n2024-01-16,"1.234","0,5%"', 1234),
    ],
)
def test_other_numbers_settle_the_decimal_mark(read, text, price):
    assert read(text).frame.iloc[0, 0] == price


@pytest.mark.parametrize(("cell", "by_point", "by_comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_a_number_that_holds_both_ways_is_asked_about(read, cell, by_point, by_comma):
    text = f"Date;A\n2024-01-16;{cell}"
    with pytest.raises(AmbiguousFile, match=rf'"{cell}" on line 2.*decimal=.*--decimal'):
        read(text)
    assert read(text, decimal=".").frame.iloc[0, 0] == by_point
    assert read(text, decimal=",").frame.iloc[0, 0] == by_comma


@pytest.mark.parametrize("cell", ["about 2", "#DIV/0!", "2.1.3", "5%", "1.5M"])
def test_an_unreadable_cell_is_noted(read, cell):
    prices = read(f"Date,A\n2024-01-16,1.5\n2024-01-17,{cell}\n2024-01-18,1.6")
    note = prices.notes[0]
    assert (note.ticker, note.date) == ("A", pd.Timestamp("2024-01-17"))
    assert f'"{cell}" for 2024-01-17 on line 3 is not a number' in note.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    text = "Date;Nestlé;Münchener Rück\r\n2024-01-16;1,5;2,5\r\n"
    assert list(read(text.encode(encoding)).frame) == ["Nestlé", "Münchener Rück"]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Data;Otwarcie;Zamknięcie", "cp1250"),
        ("Дата;Открытие;Закрытие", "cp1251"),
        ("日付;始値;終値", "cp932"),
        ("日期;开盘;收盘", "gbk"),
    ],
)
def test_known_headers_reveal_the_code_page(read, header, encoding):
    assert read(f"{header}\n2024-01-16;1,5;2,5".encode(encoding)).frame.to_numpy().tolist() == [[2.5]]


def test_an_unknown_code_page_is_asked_about(read):
    data = "Date;Газпром\n2024-01-16;1,5".encode("cp1251")
    with pytest.raises(AmbiguousFile, match=r"line 1.*--encoding") as asked:
        read(data)
    assert "cp1251" in asked.value.choices
    assert list(read(data, encoding="cp1251").frame) == ["Газпром"]
    assert list(read(data.decode("cp1251"), encoding="cp1251").frame) == ["Газпром"]


@pytest.mark.parametrize(
    "option", [{"date_order": "dmy"}, {"decimal": ";"}, {"encoding": "hex"}, {"price_column": 4}]
)
def test_unknown_options_are_refused(read, option):
    with pytest.raises(VarlpError):
        read("Date,A\n2024-01-16,1.5", **option)


@pytest.mark.parametrize("start", ["1965-03-01", "1969-12-22", "1970-08-10", "1979-06-25", "2001-09-03"])
@pytest.mark.parametrize(("header", "unit"), [("time", 1), ("date", 10**3), ("t", 10**6), ("", 10**9)])
def test_unix_time_of_any_year_and_unit(read, start, header, unit):
    dates = pd.bdate_range(start, periods=15)
    stamps = [(int(date.timestamp()) + 52_200) * unit for date in dates]
    assert list(read(column(stamps).replace("Date", header)).frame.index) == list(dates)


def test_digits_in_another_order_are_not_unix_time(read):
    with pytest.raises(VarlpError, match="no rows with a date"):
        read(column(pd.bdate_range("2020-05-11", periods=15), "%d%m%Y"))


@pytest.mark.parametrize("spelling", ["%Y%m", "%Y%m%d"])
def test_a_run_of_numbers_is_dates_under_any_header(read, spelling):
    dates = pd.date_range("2019-11", periods=4, freq="MS")
    rows = (f"{100.5 + at},{cell}" for at, cell in enumerate(dates.strftime(spelling)))
    assert list(read("\n".join(["A title", "A,Hónap", *rows])).frame.index) == list(dates)
