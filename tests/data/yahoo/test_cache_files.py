"""The cache on disk: its format, and the accidents that it must survive."""

import errno
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from filelock import FileLock

from varlp import download_prices
from varlp.data.yahoo import cache, cached_prices
from varlp.data.yahoo.history import History, Span

VERSION_1 = Path(__file__).with_name("version-1.parquet")  # made-up prices; never write it again
WEEK = ("2024-01-08", "2024-01-12")  # its dates
MARCH = ("2024-03-04", "2024-03-28")
TO_APRIL = ("2024-03-04", "2024-04-30")

DIE_IN_MID_WRITE = """
import os, sys
from pathlib import Path
from varlp.data.yahoo import cache

def die(descriptor):
    os.ftruncate(descriptor, 100)
    os._exit(9)

os.fsync = die
folder = Path(sys.argv[1])
cache.store(folder, cache.load(folder, "AAPL"))
"""


def history(days):
    dates = pd.date_range("2024-01-01", periods=days)
    closes = pd.DataFrame({"close": float(days), "adj_close": float(days)}, dates)
    return History("A", closes, Span(dates[0].date(), dates[-1].date()), datetime.now(UTC))


@pytest.fixture
def file(yahoo, cache_dir):
    """The cache file of AAPL's prices for March."""
    download_prices("AAPL", *MARCH)
    return cache_dir / "yahoo-AAPL.parquet"


def test_a_file_is_plain_parquet_with_a_version_and_the_time_of_the_fetch(file):
    table = pq.read_table(file)
    about = json.loads(table.schema.metadata[b"varlp"])
    assert table.column_names == ["date", "close", "adj_close", "open", "high", "low"]
    assert datetime.fromisoformat(about.pop("fetched")) <= datetime.now(UTC)
    assert about == {"version": 2, "symbol": "AAPL", "start": MARCH[0], "end": MARCH[1]}


@pytest.fixture
def old_file(cache_dir):
    return Path(shutil.copy(VERSION_1, cache_dir / "yahoo-DEMO.parquet"))


def test_a_version_1_file_keeps_opening(yahoo, old_file, cache_dir):
    prices = cached_prices("DEMO", *WEEK)
    assert list(prices.frame["DEMO"]) == [50, 50.5, 51, 50.75, 52]
    assert (prices.high, prices.notes) == (None, ())
    assert list(cached_prices("DEMO", *WEEK, adjusted=False).frame["DEMO"]) == [100, 101, 102, 101.5, 104]
    assert cache.load(cache_dir, "DEMO").fetched == datetime(2024, 1, 13, 12, tzinfo=UTC)
    assert yahoo.requests == []


def test_a_version_1_file_is_fetched_again_once(yahoo, old_file):
    for _ in range(2):
        prices = download_prices("DEMO", *WEEK, adjusted=False)
        assert list(prices.high["DEMO"]) == list(yahoo.bars("DEMO")["high"].loc[WEEK[0] : WEEK[1]])
    assert yahoo.fetched == ["DEMO"]


@pytest.mark.parametrize("fault", ["offline", "rate_limit", "unknown", "empty", "one row"])
def test_a_version_1_file_serves_its_closes_when_that_fails(yahoo, old_file, fault):
    download_prices("AAPL", *WEEK)
    if fault == "one row":
        yahoo.edit("DEMO", lambda table: table.loc[WEEK[1] :])
    else:
        yahoo.fail("DEMO", fault)
    prices = download_prices("AAPL DEMO", *WEEK)
    assert list(prices.frame["DEMO"]) == [50, 50.5, 51, 50.75, 52]
    assert prices.high.count().to_dict() == {"AAPL": 5, "DEMO": 0}
    assert "no highs and lows" in str(prices.notes[0])
    assert old_file.read_bytes() == VERSION_1.read_bytes()


def test_a_newer_format_is_neither_read_nor_overwritten(file):
    table = pq.read_table(file)
    pq.write_table(table.replace_schema_metadata({"varlp": '{"version": 3}'}), file)
    before = file.read_bytes()
    [note] = download_prices("AAPL", *MARCH).notes
    assert "a newer varlp" in str(note)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: pd.DataFrame({"other": [1]}).to_parquet(),
    ],
    ids=["empty", "cut short", "zeroed", "another table"],
)
def test_a_corrupt_file_is_fetched_again(yahoo, file, corrupt):
    good = cached_prices("AAPL", *MARCH).frame
    file.write_bytes(corrupt(file.read_bytes()))
    pd.testing.assert_frame_equal(download_prices("AAPL", *MARCH).frame, good)
    pd.testing.assert_frame_equal(cached_prices("AAPL", *MARCH).frame, good)
    assert yahoo.fetched == ["AAPL", "AAPL"]


def test_a_flipped_byte_never_becomes_a_wrong_price(file, cache_dir):
    data, good = file.read_bytes(), cache.load(cache_dir, "AAPL").table
    for at in range(0, len(data), 13):
        file.write_bytes(data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :])
        loaded = cache.load(cache_dir, "AAPL")
        assert loaded is None or loaded.table.equals(good)


def test_a_kill_in_mid_write_loses_nothing_and_leaves_no_lock(file, cache_dir):
    before = file.read_bytes()
    assert subprocess.run([sys.executable, "-c", DIE_IN_MID_WRITE, cache_dir], check=False).returncode == 9
    assert file.read_bytes() == before
    assert list(cache_dir.glob("*.tmp"))

    assert download_prices("AAPL", *TO_APRIL).notes == ()
    assert cache.load(cache_dir, "AAPL").asked.end == date(2024, 4, 30)
    assert not list(cache_dir.glob("*.tmp"))


def test_a_full_disk_loses_nothing_and_the_prices_still_arrive(file, cache_dir, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = file.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    prices = download_prices("AAPL MSFT", *TO_APRIL)
    assert prices.frame.loc["2024-04-30"].count() == 2
    [note] = prices.notes
    assert "No space left on device" in str(note)
    assert file.read_bytes() == before
    assert not list(cache_dir.glob("*.tmp"))


def test_a_folder_that_cannot_be_made_costs_only_the_cache(yahoo, tmp_path):
    (tmp_path / "file").touch()
    [note] = download_prices("AAPL", *MARCH, cache_dir=tmp_path / "file" / "cache").notes
    assert "set VARLP_CACHE_DIR" in str(note)


def test_a_writer_respects_the_lock_and_a_reader_needs_none(file, cache_dir, monkeypatch):
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0.05)
    before = file.read_bytes()
    with FileLock(cache_dir / ".lock"):
        assert download_prices("AAPL", *MARCH).notes == ()
        [note] = download_prices("AAPL", *TO_APRIL).notes
    assert "it is locked" in str(note)
    assert file.read_bytes() == before


def test_writers_at_once_leave_the_longest_history_and_readers_see_whole_ones(cache_dir):
    def write_then_read(days):
        cache.store(cache_dir, history(days))
        closes = cache.load(cache_dir, "A").table[["close", "adj_close"]]
        assert len(closes) >= days
        assert (closes == len(closes)).all(axis=None)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write_then_read, [5, 30, 10, 40, 20, 35, 15, 25]))
    assert len(cache.load(cache_dir, "A").table[["close", "adj_close"]]) == 40


def test_two_downloads_at_once_both_succeed(yahoo):
    tickers = "A B C D E F"
    with ThreadPoolExecutor(2) as pool:
        short, long = pool.map(lambda dates: download_prices(tickers, *dates), [MARCH, TO_APRIL])
    assert short.notes == long.notes == ()
    pd.testing.assert_frame_equal(cached_prices(tickers, *TO_APRIL).frame, long.frame)
