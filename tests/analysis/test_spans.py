import numpy as np
import pytest

from testbed.processes import random_prices
from varlp import Prices, Settings, VarlpError, load_sample
from varlp.analysis.panel import build_panel
from varlp.analysis.spans import spans_for
from varlp.forecasting.spans import Spans

RETURNS = Settings(series="returns")


@pytest.mark.parametrize(
    ("settings", "rows", "spans"),
    [
        (Settings(), 5000, Spans(100, 30, 60)),
        (RETURNS, 340, Spans(250, 30, 60)),
        (RETURNS, 740, Spans(450, 90, 160, 5)),
        (RETURNS, 5000, Spans(750, 250, 500, 17)),
        (Settings(series="returns", window=100, validation=10, test=20), 5000, Spans(100, 10, 20)),
        (Settings(series="volatility", window=100), 390, Spans(100, 60, 110, 3)),
    ],
)
def test_spans_that_are_not_set_grow_with_the_history(settings, rows, spans):
    assert spans_for(settings, "daily", rows) == spans


def test_grown_spans_always_fit():
    assert all(spans_for(RETURNS, "daily", rows).total <= rows for rows in range(340, 3000))


def test_growth_costs_no_named_stock_and_few_others():
    frame = random_prices(rows=1500, stocks=24).frame.copy()
    frame.iloc[:1000, 0] = np.nan
    prices = Prices.from_frame(frame)
    assert "S00" not in build_panel(prices, RETURNS).sectors
    assert "S00" in build_panel(prices, Settings(series="returns", include=["S00"])).sectors
    assert "S00" in build_panel(Prices.from_frame(frame.iloc[:, :10]), RETURNS).sectors


def test_spans_that_do_not_fit_get_the_least_change_that_does():
    with pytest.raises(VarlpError, match=r"try a window of 1,168\.$"):
        build_panel(load_sample(), Settings(window=1200))
    assert build_panel(load_sample(), Settings(window=1168)).spans.total == 1258
