"""Opens, highs and lows: they follow the closes, and are never invented."""

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, VarlpError

DATES = pd.bdate_range("2024-01-01", periods=40)
RATIOS = {"open": 1.004, "high": 1.01, "low": 0.98}


@pytest.fixture
def closes():
    steps = np.random.default_rng(0).normal(0, 0.01, (40, 2))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), DATES, ["AAA", "BBB"])


def bars_of(closes):
    return {name: closes * ratio for name, ratio in RATIOS.items()}


def test_bars_stay_in_the_units_of_the_closes(closes):
    quoted = closes.copy()
    quoted.iloc[:20, 0] *= 4
    prices = Prices.from_frame(quoted[::-1], **bars_of(quoted)).repair_splits().between("2024-01-08")
    for name, ratio in RATIOS.items():
        pd.testing.assert_frame_equal(getattr(prices, name), prices.frame * ratio)
    np.testing.assert_allclose(prices.frame, closes[5:])


def test_a_filled_close_or_a_stock_without_bars_has_none(closes):
    high, low = closes[["AAA"]] * 1.01, closes[["AAA"]] * 0.99
    closes.iloc[7, 0] = np.nan
    prices = Prices.from_frame(closes, high=high, low=low)
    assert prices.open is None
    assert prices.frame.count().tolist() == [40, 40]
    assert prices.high.count().tolist() == prices.low.count().tolist() == [39, 0]
    assert Prices.from_frame(closes, high=high * np.nan).high is None


@pytest.mark.parametrize(
    ("name", "ratio"),
    [("high", 0.99), ("low", 1.002), ("open", 1.02), ("open", 0), ("low", -1), ("high", np.inf)],
)
def test_an_impossible_bar_is_a_gap_with_a_note(closes, name, ratio):
    bars = bars_of(closes)
    bars[name].iloc[9, 1] = closes.iloc[9, 1] * ratio
    prices = Prices.from_frame(closes, **bars)
    [note] = prices.notes
    assert (note.topic, note.ticker, note.date) == ("bar", "BBB", DATES[9])
    assert prices.frame.iloc[9, 1] == closes.iloc[9, 1]
    assert [getattr(prices, name).count().tolist() for name in RATIOS] == [[40, 39]] * 3


def test_rounding_is_no_fault_and_leaves_the_close_in_its_range(closes):
    prices = Prices.from_frame(closes.round(2), high=closes, low=closes * 0.99)
    assert prices.notes == ()
    assert (prices.high >= prices.frame).all(axis=None)


def test_bars_in_other_units_are_named_as_such(closes):
    prices = Prices.from_frame(closes * 0.8, **bars_of(closes))
    assert prices.high is None
    assert "Are its closes adjusted" in str(prices.notes[0])


def test_bars_of_other_stocks_are_refused(closes):
    with pytest.raises(VarlpError, match="highs are of other stocks"):
        Prices.from_frame(closes, high=closes.add_suffix(" high"))
