import numpy as np
import pandas as pd
import pytest

from varlp.findings.words import signed_share, standing
from varlp.text import first_few


@pytest.mark.parametrize(
    ("share", "text"), [(0.123, "+12.3%"), (-0.0004, "-0.04%"), (0.0004, "+0.04%"), (-1e-6, "0%"), (0, "0%")]
)
def test_a_small_share_never_shows_as_a_signed_zero(share, text):
    assert signed_share(share) == text


@pytest.mark.parametrize(
    ("last", "text"),
    [
        (2000, "the highest in these data"),
        (-1, "the lowest in these data"),
        (998.5, "higher than it was 99% of the time since March 2015"),
        (199.5, "lower than it was 80% of the time since March 2015"),
        (520.5, "about its usual level since March 2015"),
    ],
)
def test_a_value_is_placed_in_its_own_history(last, text):
    history = pd.Series([*np.arange(1000), last], pd.date_range("2015-03-02", periods=1001))
    assert standing(history) == text
    assert standing(history.tail(5)) == "with too short a history to compare"


def test_a_long_list_is_cut_and_counted():
    assert [first_few("ABCD"[:count], 3) for count in (1, 3, 4)] == ["A", "A, B and C", "A, B, C and 1 more"]
