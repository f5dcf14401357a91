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


def test_days_since_1970_are_not_silently_a_spreadsheets_serials(read, said):
    assert "if they count days from 1970" in said(read(column([18631, 18632, 18633])))
    assert not read(column([45307, 45308, 45309])).notes
