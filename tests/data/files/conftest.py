import io

import pandas as pd
import pytest

from varlp.data.files import read_files


@pytest.fixture(scope="session")
def upload():
    """Make a file as the page's uploader hands it over."""

    def make(content, name="prices.csv"):
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
        file.name = name
        return file

    return make


@pytest.fixture(scope="session")
def read(upload):
    """Read text or bytes as one file, and return its prices."""
    return lambda content, name="prices.csv", **options: read_files([upload(content, name)], **options).prices


@pytest.fixture(scope="session")
def table():
    """Prices as {stock: {ISO date: price}}, without the missing ones."""

    def convert(prices):
        frame = prices.frame.set_axis(prices.frame.index.strftime("%Y-%m-%d"))
        return {stock: frame[stock].dropna().to_dict() for stock in frame}

    return convert


@pytest.fixture(scope="session")
def said():
    """All the notes as one text."""
    return lambda prices: "\n".join(map(str, prices.notes))


@pytest.fixture
def frame():
    dates = pd.DatetimeIndex(["2024-01-12", "2024-01-16", "2024-01-17"], name="date").as_unit("ns")
    return pd.DataFrame({"AAPL": [185.125, 183.625, 182.375], "NA": [1.234, 1.236, 1.238]}, index=dates)
