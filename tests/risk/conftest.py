"""Simulated prices whose true variances are known, shared by the risk tests."""

from dataclasses import replace

import pytest

from testbed.processes import clustered_prices
from varlp import backtest_risk, forecast_risk


@pytest.fixture(scope="session")
def simulated():
    return clustered_prices(700, 26)


@pytest.fixture(scope="session")
def prices(simulated):
    return simulated[0]


@pytest.fixture(scope="session")
def risk(prices):
    return forecast_risk(prices)


@pytest.fixture(scope="session")
def record(prices):
    return backtest_risk(prices)


@pytest.fixture(scope="session")
def edited(prices):
    """Makes prices in which ``edit(table)`` has changed each of the named tables in place."""

    def make(edit, fields=("frame", "open", "high", "low")):
        tables = {field: getattr(prices, field).copy() for field in fields}
        for table in tables.values():
            edit(table)
        return replace(prices, **tables)

    return make
