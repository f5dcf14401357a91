"""The bundled sample, against figures taken from the R package's own data."""

import pandas as pd
import pytest

from varlp import VarlpError, load_sample


@pytest.fixture(scope="module")
def raw():
    return load_sample(raw=True)


@pytest.fixture(scope="module")
def repaired():
    return load_sample()


def move(prices, ticker, date):
    return prices.frame[ticker].pct_change()[date]


@pytest.mark.parametrize(
    ("name", "stocks", "total"), [("sp100", 91, 5_739_788.65), ("sp500", 452, 26_355_104.76)]
)
def test_the_raw_prices_are_those_of_the_source(name, stocks, total):
    prices = load_sample(name, raw=True)
    assert prices.frame.shape == (1258, stocks)
    assert prices.frame.to_numpy().sum() == pytest.approx(total, abs=0.005)
    assert list(prices.frame.index[[0, -1]]) == [pd.Timestamp("2003-01-02"), pd.Timestamp("2007-12-31")]
    assert set(prices.sectors) == set(prices.names) == set(prices.frame.columns)
    assert prices.sectors["XOM"] == "Energy"


def test_the_known_splits_are_repaired_and_listed(raw, repaired):
    repairs = [str(note) for note in repaired.notes if note.action == "repaired"]
    assert (len(repairs), sum("2-for-1" in text for text in repairs)) == (34, 33)
    assert move(raw, "MSFT", "2003-02-18") == pytest.approx(-0.483, abs=0.001)
    assert move(repaired, "MSFT", "2003-02-18") == pytest.approx(0.034, abs=0.001)
    assert move(repaired, "CMCSA", "2007-02-22") == pytest.approx(-0.012, abs=0.001)


def test_no_other_return_changes(raw, repaired):
    changed = (raw.frame.pct_change() - repaired.frame.pct_change()).abs() > 1e-9
    assert changed.to_numpy().sum() == 34
    assert repaired.frame.iloc[-1].equals(raw.frame.iloc[-1])


@pytest.mark.parametrize(
    ("ticker", "date", "size", "words"),
    [
        ("MRK", "2004-09-30", -0.27, "a real move"),
        ("BIIB", "2005-02-28", -0.43, "a real move"),
        ("BIIB", "2007-12-13", -0.24, "a real move"),
        ("BAX", "2003-03-13", -0.21, "a real move"),
        ("AMZN", "2006-07-26", -0.22, "a real move"),
        ("AMZN", "2007-04-25", 0.27, "a real move"),
        ("MO", "2007-04-02", -0.22, "a spin-off"),
    ],
)
def test_real_moves_stay_with_a_note(repaired, ticker, date, size, words):
    assert move(repaired, ticker, date) == pytest.approx(size, abs=0.005)
    [note] = (note for note in repaired.notes if (note.ticker, note.date) == (ticker, pd.Timestamp(date)))
    assert note.action == "info"
    assert words in str(note)


def test_only_the_larger_sample_keeps_doubtful_jumps(repaired):
    larger = load_sample("sp500")
    assert not any(note.action == "flagged" for note in repaired.notes)
    assert any(note.action == "flagged" for note in larger.notes)
    pd.testing.assert_frame_equal(larger.frame[repaired.frame.columns], repaired.frame)


def test_repairing_the_raw_sample_gives_the_default(raw, repaired):
    pd.testing.assert_frame_equal(raw.repair_splits().frame, repaired.frame)


def test_an_unknown_sample_is_refused():
    with pytest.raises(VarlpError, match="sp100, sp500"):
        load_sample("dax")
