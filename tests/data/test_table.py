"""Tables that are not prices: kept as given, and not taken for prices."""

import pickle

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, VarlpError
from varlp.data.table import NotPrices, Table


def returns(rows=60):
    values = np.random.default_rng(0).normal(0, 0.01, (rows, 3))
    return pd.DataFrame(values, pd.bdate_range("2024-01-01", periods=rows), ["AAPL", "smb", "hml"])


def test_a_table_keeps_its_numbers_and_its_gaps():
    frame = returns().assign(empty=np.nan)
    frame.iloc[5, :2] = [np.nan, np.inf]
    frame.iloc[6, 0] = 0
    table = Table.from_frame(frame[::-1], source="A test")
    np.testing.assert_array_equal(table.frame, frame.iloc[:, :3].replace(np.inf, np.nan))
    assert [note.ticker for note in table.notes] == ["smb", "empty", "AAPL", "smb"]
    assert (table.frequency, table.sectors) == ("daily", {"AAPL": "Information Technology"})
    assert repr(table.between(end="2024-01-09")) == "<Table: 3 series, 2024-01-01 to 2024-01-09, 4 notes>"


def test_a_table_is_refused_in_its_own_words():
    with pytest.raises(VarlpError, match=r"The values have no dates.*a column a series"):
        Table.from_frame(returns().reset_index())
    with pytest.raises(VarlpError, match="no number"):
        Table.from_frame(returns() * np.nan)


@pytest.mark.parametrize(
    "frame",
    [returns(), returns(5), returns().assign(rf=0.0002), 100 * returns()[["smb"]].assign(rf=0.0002)],
    ids=["plain", "short", "with a rate", "one factor in percent"],
)
def test_returns_are_refused_as_prices_with_the_way_to_use_them(frame):
    with pytest.raises(NotPrices, match=r'--series as-given.*read_table.*series="as-given"') as refusal:
        Prices.from_frame(frame)
    assert pickle.loads(pickle.dumps(refusal.value)).looks_like == "returns"


def test_a_price_with_its_changes_beside_it_is_still_a_price():
    frame = returns().assign(AAPL=lambda frame: 50 * np.exp(frame["AAPL"].cumsum()))
    assert list(Prices.from_frame(frame).frame) == ["AAPL"]


@pytest.mark.parametrize("noise", [0.15, 1.0], ids=["realised volatilities", "variances from ranges"])
def test_volatilities_taken_for_prices_get_one_note_and_no_repair(noise):
    frame = 1e-4 * np.exp(100 * noise * returns(200))
    prices = Prices.from_frame(frame).repair_splits()
    [note] = prices.notes
    assert all(words in str(note) for words in ("do not move like prices", "--series logs", "read_table"))
    np.testing.assert_array_equal(prices.frame, frame)


def test_wild_prices_are_still_prices():
    frame = np.exp(25 * returns(200).cumsum()).set_axis(pd.date_range("2000", periods=200, freq="ME"))
    assert {note.topic for note in Prices.from_frame(frame).notes} == {"jump"}


@pytest.mark.parametrize("prices", [{"A": 50}, {"A": 0.5, "B": 1.1}])
def test_one_large_signed_column_does_not_turn_prices_into_returns(prices):
    frame = (1e6 * returns()[["smb"]]).assign(**prices)
    assert list(Prices.from_frame(frame).frame) == list(prices)


@pytest.mark.parametrize(("level", "noise"), [(1e-4, 0.12), (1e-4, 0.3), (400, 0.3)])
def test_persistent_variances_get_one_note(level, noise):
    logs = (100 * noise * returns(300)).ewm(alpha=0.03, adjust=False).mean()[100:] / 0.03
    [note] = Prices.from_frame(level * np.exp(logs - logs.mean())).notes
    assert 'series="logs"' in str(note)


def test_tiny_prices_are_still_prices():
    assert not Prices.from_frame(1e-5 * np.exp(5 * returns(200).cumsum())).notes
