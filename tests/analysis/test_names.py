"""Prices hold column names as text, and a caller may still name a stock by the number that it had."""

import pytest

import varlp
from testbed.processes import random_prices


@pytest.fixture(scope="module")
def closes():
    frame = random_prices(rows=260).frame
    return frame.set_axis(range(7200, 7200 + frame.shape[1]), axis=1)


def test_settings_take_numbers(closes):
    settings = varlp.Settings(series="returns", stocks=[7200, 7201, "7201"], include=[7203], lags=1)
    record = varlp.backtest(closes, settings)
    assert record.stocks == ["7200", "7201", "7203"]
    with pytest.raises(varlp.VarlpError, match="choose one of no_change"):
        record.against("nobody")


def test_risk_takes_numbers(closes):
    risk = varlp.forecast_risk(closes, 1)
    assert risk.portfolio({7200: 0.5}, market=7200).beta == pytest.approx(0.5)
    book = risk.portfolio({7200: 1})
    assert book.hedge(1, market=7201).fund == "7201"
    assert repr(book).startswith("<Portfolio of 1 stock: ")
    assert repr(book).endswith(" in 1 day>")
    record = varlp.backtest_risk(closes)
    assert record.outcomes(stock=7202).equals(record.outcomes(stock="7202"))
    assert varlp.plot(record, 7202) == varlp.plot(record, "7202")
