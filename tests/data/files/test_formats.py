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
from varlp.data.files import read_files, read_prices
from varlp.data.files.sources import Budget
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


def test_paths_and_open_files_are_read_whole(tmp_path):
    path = tmp_path / "KO.csv"
    path.write_text("Date,Close\n2024-01-16,60.5\n")
    with path.open("rb") as file:
        file.read()
        for given in (path, str(path), file, file):
            assert read_prices(given).frame["KO"].tolist() == [60.5]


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


def test_splits_are_left_as_they_are(read):
    closes = [100.0, 101.0, 100.5, 50.0, 50.5, 50.25]
    text = pd.DataFrame({"A": closes}, index=pd.bdate_range("2024-01-15", periods=6)).to_csv()
    assert read(text).frame["A"].tolist() == closes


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


def test_arguments_that_are_not_files(tmp_path):
    cases = {
        (): "No file",
        (tmp_path,): "folder",
        (tmp_path / "x.csv",): "does not exist",
        (3,): "not a file",
    }
    for files, message in cases.items():
        with pytest.raises(VarlpError, match=message):
            read_prices(*files)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_size_limit_counts_all_files_unpacked(monkeypatch, upload, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    data = pack(b"Date,A\n2024-01-16,1.5" + b" " * 600_000)
    assert read_prices(upload(data)).frame.shape == (1, 1)
    with pytest.raises(VarlpError, match="limit of 1 MB"):
        read_prices(upload(data), upload(data))


def test_a_file_over_200_mb_is_refused_unread(tmp_path, monkeypatch):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    monkeypatch.delattr(Budget, "read")
    with pytest.raises(VarlpError, match=r"large\.csv passes the limit of 200 MB"):
        read_prices(path)


@pytest.mark.parametrize("write", [lambda frame: workbook({"Sheet1": frame}), pd.DataFrame.to_parquet])
def test_workbooks_and_parquet_count_unpacked(monkeypatch, read, frame, write):
    data = write(frame.assign(remarks=[letter * 30_000 for letter in "abc"]))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2 * len(data))
    with pytest.raises(VarlpError, match="passes the limit"):
        read(data)


def long_table(stocks):
    return "date,ticker,close\n" + "".join(f"2024-01-16,S{stock},1.5\n" for stock in stocks)


def wide_table(stocks):
    return "date" + "".join(f",S{stock}" for stock in stocks) + "\n2024-01-16" + ",1.5" * len(stocks)


@pytest.mark.parametrize("write", [long_table, wide_table])
def test_the_limit_on_stocks_counts_all_files(upload, write):
    most = upload(write(range(5000)))
    assert read_prices(most).frame.shape == (1, 5000)
    for files in ([upload(write(range(5001)))], [most, upload(write([5000]))]):
        with pytest.raises(VarlpError, match="5,001 stocks; the limit is 5,000"):
            read_prices(*files)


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
