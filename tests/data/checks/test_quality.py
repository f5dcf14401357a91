"""The policy for gaps, impossible prices, stale runs and twins."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from varlp import VarlpError
from varlp.data.checks.quality import clean
from varlp.limits import MAX_STOCKS


def walks(rows=60, frequency="B"):
    steps = np.random.default_rng(0).normal(0, 0.01, (rows, 3))
    dates = pd.date_range("2024-01-01", periods=rows, freq=frequency, name="date").as_unit("ns")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, ["AAA", "BBB", "CCC"])


def findings(notes):
    """Each note's action, topic, stock and date, once its sentence is seen to name the last two."""
    for note in notes:
        assert note.ticker in str(note)
        assert f"{note.date:%Y-%m-%d}" in str(note)
    return [(note.action, note.topic, note.ticker, note.date) for note in notes]


@pytest.fixture
def frame():
    return walks()


def test_sound_prices_pass_untouched_in_any_order_or_zone(frame):
    cleaned, notes = clean(frame.shift(16, freq="h").tz_localize("Asia/Tokyo").iloc[::-1])
    pd.testing.assert_frame_equal(cleaned, frame, check_freq=False)
    assert notes == []


@pytest.mark.parametrize(
    ("rows", "named", "words"),
    [(slice(0, 2), 2, "late listing"), (slice(40, 60), 39, "delisted"), (slice(20, 26), 20, "too long")],
)
def test_missing_history_is_flagged_unfilled_and_costs_nobody_a_date(frame, rows, named, words):
    frame.iloc[rows, 0] = np.nan
    cleaned, notes = clean(frame)
    pd.testing.assert_frame_equal(cleaned, frame, check_freq=False)
    assert findings(notes) == [("flagged", "gap", "AAA", frame.index[named])]
    assert words in str(notes[0])


@pytest.mark.parametrize(("start", "stop"), [(20, 21), (20, 25), (58, 60)])
def test_a_short_gap_takes_the_last_price(frame, start, stop):
    frame.iloc[start:stop, 0] = np.nan
    cleaned, notes = clean(frame)
    assert (cleaned.iloc[start:stop, 0] == frame.iloc[start - 1, 0]).all()
    assert findings(notes) == [("repaired", "gap", "AAA", frame.index[start])]
    assert frame["AAA"].isna().any(), "the caller's table must stay as it was"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sets(st.integers(0, 59), max_size=30))
def test_no_price_ever_comes_from_the_future(holes):
    frame = walks()
    frame.iloc[sorted(holes), 0] = np.nan
    cleaned = clean(frame)[0]["AAA"].dropna()
    assert cleaned.equals(frame["AAA"].ffill()[cleaned.index])
    assert len(cleaned) >= 60 - len(holes)


def test_each_exchanges_holidays_are_filled_and_named(frame):
    frame.loc[["2024-01-15", "2024-02-19"], "AAA"] = np.nan
    frame.loc["2024-02-12", "BBB"] = np.nan
    cleaned, notes = clean(frame)
    assert cleaned.count().tolist() == [60, 60, 60]
    assert [finding[2] for finding in findings(notes)] == ["AAA", "BBB"]
    assert "2024-01-15, 2024-02-19" in str(notes[0])


def test_weekly_data_has_one_row_filled_at_most():
    frame = walks(frequency="W-FRI")
    frame.iloc[10, 0] = frame.iloc[20:22, 1] = np.nan
    assert clean(frame)[0].count().tolist() == [60, 58, 60]


def test_a_weekly_stock_among_daily_ones_is_not_filled(frame):
    frame.loc[frame.index.day_of_week != 0, "AAA"] = np.nan
    cleaned, notes = clean(frame)
    assert cleaned["AAA"].count() == 12
    assert findings(notes) == [("flagged", "gap", "AAA", frame.index[1])]


def test_a_series_that_trades_all_week_gives_stocks_no_weekends():
    frame = walks(frequency="D")
    assert len(clean(frame)[0]) == 60
    frame.loc[frame.index.day_of_week >= 5, ["AAA", "BBB"]] = np.nan
    cleaned, notes = clean(frame)
    assert cleaned.index.day_of_week.max() == 4
    assert findings(notes) == [("dropped", "weekend", "CCC", pd.Timestamp("2024-01-06"))]


@pytest.mark.parametrize("price", [0, -1.5, np.inf])
def test_an_impossible_price_is_a_gap(frame, price):
    frame.iloc[20, 1] = price
    cleaned, notes = clean(frame)
    assert cleaned.iloc[20, 1] == frame.iloc[19, 1]
    date = frame.index[20]
    assert findings(notes) == [("dropped", "impossible", "BBB", date), ("repaired", "gap", "BBB", date)]


def test_returns_are_not_taken_for_prices(frame):
    with pytest.raises(VarlpError, match="look like returns"):
        clean(frame.pct_change())
    assert list(clean(frame.assign(BBB=frame["BBB"].diff()))[0].columns) == ["AAA", "CCC"]


def test_empty_stocks_and_rows_are_dropped(frame):
    frame["AAA"] = frame.iloc[10] = np.nan
    cleaned, notes = clean(frame)
    assert cleaned.shape == (59, 2)
    assert "AAA has no usable price from 2024-01-01" in str(notes[0])
    assert "No stock has a price on 2024-01-15" in str(notes[1])


@pytest.mark.parametrize(("start", "stop"), [(20, 27), (45, 60), (0, 60)])
def test_a_constant_run_is_flagged_and_kept(frame, start, stop):
    frame.iloc[start:stop, 2] = 100.0
    cleaned, notes = clean(frame)
    assert cleaned["CCC"].equals(frame["CCC"])
    assert findings(notes) == [("flagged", "stale", "CCC", frame.index[start])]
    assert f"to {frame.index[stop - 1]:%Y-%m-%d}" in str(notes[0])


@pytest.mark.parametrize("split", [1, 2])
def test_twins_are_flagged_even_if_one_of_them_splits(split):
    frame = walks(300)
    frame["CCC"] = 3 * frame["AAA"] * (1 + np.random.default_rng(1).normal(0, 0.0003, 300))
    frame.iloc[200:, 2] /= split
    notes = clean(frame)[1]
    assert findings(notes) == [("flagged", "twin", "CCC", frame.index[-251])]
    assert "CCC and AAA" in str(notes[0])


def test_splitting_on_one_day_does_not_make_twins(frame):
    frame.iloc[30:] /= 10
    assert clean(frame)[1] == []


def test_a_few_days_in_common_do_not_make_twins(frame):
    frame.iloc[:-2, :2] = np.nan
    frame.iloc[-2:, :2] = [[10, 20], [10.1, 20.5]]
    assert {note.topic for note in clean(frame)[1]} == {"gap"}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda frame: frame.reset_index(), "no dates"),
        (lambda frame: frame.to_numpy(), "no dates"),
        (lambda frame: frame.iloc[:0], "no usable price"),
        (lambda frame: frame.iloc[[0, 1, 1]], "2024-01-02 has several rows"),
        (lambda frame: frame[["AAA", "AAA"]], "AAA has several columns"),
        (lambda frame: frame.assign(Name="Apple"), "not numbers"),
        (lambda frame: frame.set_axis(frame.index.insert(0, pd.NaT)[:-1]), "has no date"),
        (lambda frame: frame[:2].set_axis(np.array(["0224", "2024"], "datetime64[s]")), "year 224 to 2024"),
        (lambda frame: frame.reindex(columns=range(MAX_STOCKS + 1)), "the limit is 5,000"),
    ],
)
def test_what_is_not_a_price_table_is_refused(frame, spoil, message):
    with pytest.raises(VarlpError, match=message):
        clean(spoil(frame))
