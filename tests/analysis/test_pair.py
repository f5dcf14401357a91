"""Which rows the test of a pair uses."""

import numpy as np
import pytest

from testbed.processes import random_prices
from varlp import Prices, Settings
from varlp.analysis.pair import answer_pair


@pytest.mark.parametrize(("after", "rows", "last"), [(20, 200, 199), (120, 120, -1)])
def test_a_long_gap_near_the_end_gives_way_to_the_rows_before_it(after, rows, last):
    frame = random_prices(rows=240 + after).frame.copy()
    frame.iloc[200:240, 0] = np.nan
    answer = answer_pair(Prices.from_frame(frame), Settings(lags=1), "S00", "S01")
    assert (len(answer.dates), answer.dates[-1]) == (rows, frame.index[last])
