import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from varlp.data.files import AmbiguousFile
from varlp.data.files.parsing.numbers import _plain_values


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


def test_a_column_that_is_a_slice_of_the_grid_gives_its_own_numbers():
    cells = pa.array([*["999999"] * 500, "40.25", "", "41.5", "NA", *["777777"] * 500])
    np.testing.assert_array_equal(_plain_values(cells.slice(500, 4), (1, 4)), [[40.25, np.nan, 41.5, np.nan]])
