import pytest

from varlp.errors import VarlpError


@pytest.mark.parametrize(
    "option",
    [{"date_order": "dmy"}, {"decimal": ";"}, {"encoding": "hex"}, {"price_column": 4}, {"sheet": 0}],
)
def test_unknown_options_are_refused(read, option):
    with pytest.raises(VarlpError):
        read("Date,A\n2024-01-16,1.5", **option)
