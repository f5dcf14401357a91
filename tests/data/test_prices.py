"""The table that every source returns."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, VarlpError
from varlp.data.notes import Note


def table(*tickers, frequency="B"):
    dates = pd.date_range("2024-01-01", periods=15, freq=frequency)
    return pd.DataFrame({ticker: np.linspace(100, 114, 15) for ticker in tickers}, dates)


def test_members_get_a_sector_however_they_are_spelled():
    prices = Prices.from_frame(table("aapl", "BRK-B", "BRK.B", "=1+1", 7203))
    assert list(prices.frame.columns) == ["aapl", "BRK-B", "BRK.B", "=1+1", "7203"]
    assert prices.sectors == {"aapl": "Information Technology", "BRK-B": "Financials", "BRK.B": "Financials"}
    assert set(prices.names) == set(prices.sectors)


def test_the_sources_notes_come_first_and_outlive_a_repair():
    note = Note("dropped", "download", "XYZ was dropped.", "XYZ")
    frame = table("A")
    frame.iloc[8:] /= 2
    prices = Prices.from_frame(frame, source="A test", notes=[note]).repair_splits()
    assert (prices.source, prices.notes[0], len(prices.notes)) == ("A test", note, 2)


@pytest.mark.parametrize(
    ("spacing", "name"), [("B", "daily"), ("W-FRI", "weekly"), ("ME", "monthly"), ("QE", "irregular")]
)
def test_frequency(spacing, name):
    assert Prices.from_frame(table("A", frequency=spacing)).frequency == name


@pytest.mark.parametrize(
    ("start", "end", "rows"),
    [
        ("2024-01-03", date(2024, 1, 9), 5),
        (None, "2024-01-07", 5),
        ("2024-01-19", None, 1),
        ("0001-01-01", "9999-12-31", 15),
    ],
)
def test_between_includes_both_ends(start, end, rows):
    assert len(Prices.from_frame(table("A")).between(start, end).frame) == rows


def test_between_keeps_only_the_jumps_inside():
    frame = table("A")
    frame.iloc[8:] *= 0.6
    prices = Prices.from_frame(frame)
    assert prices.between("2024-01-08").notes == prices.notes != ()
    assert prices.between(end="2024-01-08").notes == ()


@pytest.mark.parametrize(
    ("start", "message"), [("2025-01-01", "from 2024-01-01 to 2024-01-19"), ("01/02/2024", "year-month-day")]
)
def test_between_says_which_dates_would_do(start, message):
    with pytest.raises(VarlpError, match=message):
        Prices.from_frame(table("A")).between(start)


def test_prices_can_be_pickled_and_print_briefly():
    prices = pickle.loads(pickle.dumps(Prices.from_frame(table("A", "B"))))
    assert repr(prices) == "<Prices: 2 stocks, 2024-01-01 to 2024-01-19, 0 notes>"


def test_between_names_only_the_dates_that_were_asked_for():
    with pytest.raises(VarlpError, match="no prices up to 1990-01-01;"):
        Prices.from_frame(table("A")).between(end="1990-01-01")
