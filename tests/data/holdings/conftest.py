import io

import pandas as pd
import pytest

from varlp import Prices, read_holdings

CLOSES = {"AAPL": 200, "BRK-B": 400, "JPM": 150, "KO": 50, "LLY": 800, "MRK": 100, "MSFT": 400, "NVDA": 900}
CLOSES |= {"TSLA": 250, "XOM": 100, "SAP.DE": 180, "7203.T": 3000}


@pytest.fixture(scope="package")
def prices():
    """Three days that end today, at ``CLOSES``."""
    days = pd.date_range(end=pd.Timestamp.today().normalize(), periods=3)
    return Prices(
        pd.DataFrame({name: [0.98 * last, 1.01 * last, last] for name, last in CLOSES.items()}, days)
    )


@pytest.fixture(scope="package")
def read(prices):
    """Read text, or bytes, as an uploaded file."""

    def read(content, name="positions.csv", **answers):
        upload = io.BytesIO(content if isinstance(content, bytes) else content.encode())
        upload.name = name
        return read_holdings(upload, prices, **answers)

    return read
