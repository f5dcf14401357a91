"""Spans in which a whole table has no rows."""

import numpy as np
import pandas as pd
import pytest

from varlp import Prices, series
from varlp.data.series import SERIES
from varlp.data.table import Table


def walks(step="B", rows=400, stocks=("QA.PA", "QB.PA")):
    steps = np.random.default_rng(0).normal(0, 0.01, (rows, len(stocks)))
    dates = pd.date_range("2021-01-04", periods=rows, freq=step)
    return pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), dates, list(stocks))


def with_hole(frame, start=120, stop=310):
    """The frame without some rows, over which its prices halve."""
    return pd.concat([frame[:start], frame[stop:] / 2])


@pytest.mark.parametrize("make", [Prices.from_frame, Table.from_frame])
@pytest.mark.parametrize("stocks", [("QA.PA", "QB.PA"), ("AAPL", "KO")])
@pytest.mark.parametrize("blank_rows", [False, True])
def test_a_hole_gets_one_short_note(make, stocks, blank_rows):
    whole = walks(stocks=stocks)
    [note] = make(with_hole(whole).reindex(whole.index) if blank_rows else with_hole(whole)).notes
    assert "between 2021-06-18 and 2022-03-14" in str(note)
    assert len(str(note)) < 120


@pytest.mark.parametrize(("step", "missing"), [("B", 16), ("W-FRI", 3), ("ME", 2), ("QE", 2)])
def test_no_return_and_no_split_is_taken_across_a_hole(step, missing):
    whole = walks(step, 80)
    prices = Prices.from_frame(with_hole(whole, 40, 40 + missing)).repair_splits()
    returns = series(prices, "returns")
    assert returns.loc[whole.index[40 + missing]].isna().all()
    assert [note.topic for note in prices.notes] == ["hole"]
    np.testing.assert_allclose(returns.dropna(), np.log(whole).diff().loc[returns.dropna().index])


@pytest.mark.parametrize("name", ["returns", "volatility"])
def test_models_get_the_rows_on_both_sides(name):
    prices = Prices.from_frame(with_hole(walks()))
    modelled = SERIES[name].of(prices)
    assert modelled.notna().all(axis=None)
    assert len(modelled) == len(series(prices, name)) - 1


def test_no_price_is_carried_over_a_hole():
    frame = with_hole(walks())
    frame.iloc[120, 0] = np.nan
    assert series(frame, "returns").abs().max(axis=None) < 0.1


def test_several_holes_share_a_note():
    [note] = Prices.from_frame(with_hole(with_hole(walks()), 30, 60)).notes
    assert "between 2021-06-18 and 2022-03-14, the longest of 2 holes" in str(note)


@pytest.mark.parametrize(("step", "missing"), [("B", 13), ("W-FRI", 2), ("ME", 1)])
def test_a_long_holiday_is_no_hole(step, missing):
    whole = walks(step, 80)
    prices = Prices.from_frame(whole.drop(whole.index[40 : 40 + missing]))
    assert not prices.notes
    assert series(prices, "returns").notna().all(axis=None)


@pytest.mark.parametrize("make", [Prices.from_frame, Table.from_frame])
def test_the_note_goes_when_the_hole_is_left_out(make):
    data = make(with_hole(walks()))
    assert data.between("2021-02-01").notes == data.notes
    assert not data.between("2022-03-14").notes
