import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from testbed.workbooks import workbook
from varlp import limits
from varlp.data.files import read_prices
from varlp.errors import VarlpError


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def by_field(frame):
    return pd.concat({"Open": frame + 1, "Close": frame}, axis=1, names=["Price", "Ticker"])


def stacked(frame):
    return frame.rename_axis(columns="ticker").stack().to_frame("close")


WRITERS = {
    "gzip": lambda frame: gzip.compress(frame.to_csv().encode()),
    "bzip2": lambda frame: bz2.compress(frame.to_csv().encode(), 1),
    "xz": lambda frame: lzma.compress(frame.to_csv().encode()),
    "zip": lambda frame: zipped(
        {f"all/{stock}.csv": frame[stock].rename("Close").to_csv() for stock in frame}
        | {"README.txt": "Prices, daily.", "__MACOSX/all/._AAPL.csv": b"\0\5"}
    ),
    "Parquet": lambda frame: frame.to_parquet(),
    "Parquet, unnamed index": lambda frame: frame.rename_axis(None).astype("float32").to_parquet(),
    "Parquet, Tokyo": lambda frame: frame.tz_localize("Asia/Tokyo").to_parquet(),
    "Parquet, two levels": lambda frame: by_field(frame).to_parquet(),
    "Parquet, long": lambda frame: stacked(frame).reset_index().astype({"ticker": "category"}).to_parquet(),
    "Excel": lambda frame: workbook({"Sheet1": frame}),
    "Excel, merged headers": lambda frame: workbook({"Sheet1": by_field(frame)}),
    "Excel, merged dates": lambda frame: workbook({"Sheet1": stacked(frame)}),
    "Excel, a sheet a stock": lambda frame: workbook(
        {"About": pd.DataFrame({"note": ["mine"]})} | {s: frame[s].rename("Close") for s in frame}
    ),
    "Excel, a sheet a field": lambda frame: workbook(
        {"Volume": frame * 9, "Close": frame + 1, "Adj Close": frame}
    ),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_the_format_is_known_by_content(read, frame, write):
    assert_frame_equal(read(write(frame), "download.csv", decimal=",").frame, frame)


def test_excel_cells_of_mixed_types(read, table, said):
    book = openpyxl.Workbook()
    for row in (["Date", True, 7203], [45307, 1.234, "1.234,5"], ["2024-01-17", 1.25, "1.235"]):
        book.active.append(row)
    book.create_sheet("old").sheet_state = "hidden"
    prices = read(saved(book), "book.xlsx")
    assert table(prices) == {
        "TRUE": {"2024-01-16": 1.234, "2024-01-17": 1.25},
        "7203": {"2024-01-16": 1234.5, "2024-01-17": 1235},
    }
    assert "book.xlsx [old] is hidden" in said(prices)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\r\n \n", "is empty"),
        (b"Date,AAPL\n", "no rows with a date and a price"),
        (b"AAPL,MSFT\n45000,390.5\n45001,391.5", "no rows with a date and a price"),
        (b"<!DOCTYPE html><p>Too many requests", "web page"),
        (bytes(range(256)), "is not text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (gzip.compress(b"Date,A\n" * 99)[:-9], "damaged"),
        (b"PAR1 and no more", "damaged Parquet"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        (zipped({}), "no files"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "packed too many times"),
    ],
    ids=range(12),
)
def test_unusable_files_get_one_sentence(read, content, message):
    with pytest.raises(VarlpError, match=rf"^prices\.csv .*{message}.*; "):
        read(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_size_limit_counts_all_files_unpacked(monkeypatch, upload, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    data = pack(b"Date,A\n2024-01-16,1.5" + b" " * 600_000)
    assert read_prices(upload(data)).frame.shape == (1, 1)
    with pytest.raises(VarlpError, match="limit of 1 MB"):
        read_prices(upload(data), upload(data))


@pytest.mark.parametrize("write", [lambda frame: workbook({"Sheet1": frame}), pd.DataFrame.to_parquet])
def test_workbooks_and_parquet_count_unpacked(monkeypatch, read, frame, write):
    data = write(frame.assign(remarks=[letter * 30_000 for letter in "abc"]))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2 * len(data))
    with pytest.raises(VarlpError, match="passes the limit"):
        read(data)


def test_a_far_flung_cell_is_refused_before_the_sheet_is_built(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CV1000000"] = "x"
    with pytest.raises(VarlpError, match="1,000,000 rows and 100 columns"):
        read(saved(book))


@pytest.mark.parametrize("visible", [[], ["Year", 2020]], ids=["empty", "a summary"])
def test_a_refusal_names_the_hidden_sheets(read, visible):
    book = openpyxl.Workbook()
    book.active.append(visible)
    sheet = book.create_sheet("Data")
    sheet.append(["2024-01-16", 1.5])
    sheet.sheet_state = "veryHidden"
    with pytest.raises(VarlpError, match=r"hidden sheets are not read: book\.xlsx \[Data\]; unhide"):
        read(saved(book), "book.xlsx")


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_only_values_on_the_sheets_that_are_read_count_towards_the_size(read, state):
    book = openpyxl.Workbook()
    book.active.append(["2024-01-16", 1.5])
    other = book.create_sheet("Other")
    other.sheet_state = state
    for sheet in book:
        sheet["AZ1048576"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    assert read(saved(book)).frame.shape == (1, 1)
    other["AZ1048576"] = "x"
    assert read(saved(book), sheet=None if state == "hidden" else "Sheet").frame.shape == (1, 1)


@pytest.mark.parametrize(("step", "start"), [("D", "2021-01-04"), ("M", "2021-01-01"), ("Q", "1965-04-01")])
@pytest.mark.parametrize("name", [None, "date"])
def test_pandas_periods_are_dated_by_their_first_day(read, step, start, name):
    periods = pd.period_range(start, periods=4, freq=step, name=name)
    got = read(pd.DataFrame({"A": [1.5, 1.6, 1.7, 1.6]}, periods).to_parquet()).frame
    assert got.index[0] == pd.Timestamp(start)
    assert got.index.to_period(step).tolist() == periods.tolist()


@pytest.mark.parametrize("cell", [b"\xff\xfe\x80", [1, 2], pd.Timedelta(days=2), pd.Interval(0, 1)], ids=repr)
def test_a_parquet_column_of_another_type_is_passed_over(read, said, frame, cell):
    prices = read(frame.assign(extra=[cell] * 3).to_parquet())
    assert_frame_equal(prices.frame, frame)
    assert 'left out as neither numbers, dates nor text: "extra"' in said(prices)
