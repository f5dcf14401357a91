"""Spikes, splits and real crashes: which are flagged, and which repaired."""

import numpy as np
import pandas as pd
import pytest

from varlp import Prices

DATES = pd.bdate_range("2024-01-01", periods=60)
TRUE = 100 * np.exp(np.random.default_rng(0).normal(0, 0.005, 60).cumsum())


def quoted(*changes, dates=DATES):
    """AAA's prices, with each ``(rows, factor)`` applied, beside a stock that never jumps."""
    closes = TRUE.copy()
    for rows, factor in changes:
        closes[rows] *= factor
    return Prices.from_frame(pd.DataFrame({"AAA": closes, "BBB": TRUE[::-1]}, dates))


def assert_only_flagged(prices):
    repaired = prices.repair_splits()
    pd.testing.assert_frame_equal(repaired.frame, prices.frame)
    assert repaired.notes == prices.notes
    assert {note.action for note in prices.notes} == {"flagged"}


@pytest.mark.parametrize(
    ("shares", "terms"),
    [
        (2, "2-for-1"),
        (3, "3-for-1"),
        (20, "20-for-1"),
        (1 / 2, "1-for-2 reverse"),
        (1 / 8, "1-for-8 reverse"),
    ],
)
def test_a_clear_split_is_flagged_and_repaired_only_when_asked(shares, terms):
    prices = quoted((np.s_[:30], shares))
    repaired = prices.repair_splits()
    np.testing.assert_allclose(prices.frame["AAA"].iloc[:30], TRUE[:30] * shares)
    np.testing.assert_allclose(repaired.frame, quoted().frame)
    for action, [note] in {"flagged": prices.notes, "repaired": repaired.notes}.items():
        assert (note.action, note.ticker, note.date) == (action, "AAA", DATES[30])
        assert all(words in str(note) for words in ("AAA", "2024-02-12", terms))


def test_a_repair_keeps_the_days_true_move():
    repaired = quoted((np.s_[:30], 2), (np.s_[30:], 1.05)).repair_splits().frame["AAA"]
    assert repaired.iloc[30] / repaired.iloc[29] == pytest.approx(1.05 * TRUE[30] / TRUE[29])


def test_several_splits_compound_and_a_second_repair_does_nothing():
    once = quoted((np.s_[:20], 2), (np.s_[:40], 1 / 10)).repair_splits()
    twice = once.repair_splits()
    np.testing.assert_allclose(twice.frame["AAA"], TRUE)
    assert len(once.notes) == 2
    assert twice.notes == once.notes


def test_a_split_after_a_holiday_is_repaired():
    repaired = quoted((np.s_[:30], 2), (29, np.nan)).repair_splits()
    np.testing.assert_allclose(repaired.frame["AAA"].iloc[:29], TRUE[:29])


@pytest.mark.parametrize("ratio", [2 / 3, 0.42, 2.4])
def test_a_jump_that_may_be_real_stays(ratio):
    prices = quoted((np.s_[30:], ratio))
    assert_only_flagged(prices)
    [note] = prices.notes
    assert "2024-02-12: a real move, an uneven split or a bad quote" in str(note)


@pytest.mark.parametrize("factor", [0.1, 0.5, 2, 10])
def test_a_spike_is_one_note_and_no_split(factor):
    prices = quoted((30, factor))
    assert_only_flagged(prices)
    [note] = prices.notes
    assert all(words in str(note) for words in ("AAA", "2024-02-12", "spike"))


@pytest.mark.parametrize("rows", [np.s_[30:33], 0, 59], ids=["three days", "first day", "last day"])
def test_a_halving_that_is_not_seen_to_last_is_no_split(rows):
    assert_only_flagged(quoted((rows, 0.5)))


def test_a_doubling_over_a_long_gap_is_no_split():
    assert_only_flagged(quoted((np.s_[15:45], np.nan), (np.s_[45:], 2 * TRUE[14] / TRUE[45])))


def test_what_counts_as_large_depends_on_the_frequency():
    months = pd.date_range("2015-01-31", periods=60, freq="ME")
    assert quoted((np.s_[30:], 1.2)).notes == ()
    assert quoted((np.s_[30:], 1.35)).notes != ()
    assert quoted((np.s_[30:], 1.35), dates=months).notes == ()


@pytest.mark.parametrize("ratio", [0.78, 0.74, 0.57, 1.3, 1.52])
def test_a_jump_far_from_a_splits_ratio_is_no_warning(ratio):
    [note] = quoted((np.s_[30:], ratio)).repair_splits().notes
    assert (note.action, note.date) == ("info", DATES[30])


@pytest.mark.parametrize(
    ("market", "ratio", "action"),
    [
        (0.9, 2 / 3, "info"),
        (0.9, 0.5, "info"),
        (0.95, 0.95 / 2, "repaired"),
        (0.95, 0.95 / 4, "repaired"),
        (1.1, 2 / 3, "flagged"),
        (1.0, 2 / 3, "flagged"),
    ],
)
def test_a_fall_on_a_day_when_all_fall_is_no_split(market, ratio, action):
    frame = pd.DataFrame(dict.fromkeys("ABCDE", TRUE), DATES)
    frame.iloc[30:] *= [ratio, *[market] * 4]
    notes = Prices.from_frame(frame).repair_splits().notes
    assert [note.action for note in notes if note.topic == "jump"] == [action]


@pytest.mark.parametrize("factor", [100, 0.01])
@pytest.mark.parametrize("rows", [30, np.s_[30:33], np.s_[20:40], [10, 12, 40], 0, 1, 58, 59], ids=str)
def test_days_in_pence_among_pounds_are_repaired(rows, factor):
    prices = quoted((rows, factor))
    repaired = prices.repair_splits()
    np.testing.assert_allclose(repaired.frame["AAA"], TRUE)
    assert {note.action for note in prices.notes} == {"flagged"}
    assert {note.action for note in repaired.notes} == {"repaired"}
