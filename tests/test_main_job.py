"""The whole job, once over, for the oldest versions of the product's libraries: `make test-lowest`."""

import json

import pytest

from tests.test_release import printed, visit

pytestmark = pytest.mark.lowest
SMALL = ("--top", 5, "--lags", 1)


def test_a_download_is_analysed_and_every_file_is_written(yahoo, tmp_path):
    closes = printed(
        "fetch", "AAPL", "JPM", "KO", "XOM", "--start", "2022-01-03", "--end", "2024-01-12", "--csv"
    )
    (file := tmp_path / "closes.csv").write_text(closes, "utf-8")
    result = json.loads(printed("analyze", file, *SMALL, "--series", "returns", "--json", "--out", tmp_path))
    assert result["stocks"] == ["AAPL", "JPM", "KO", "XOM"]
    assert "JPM" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (("backtest", *SMALL, "--series", "volatility"), "methods"),
        (("leads", "GS", "JPM"), "p_value"),
        (("risk", "--holdings", "AAPL:0.3,KO:0.7"), "portfolio"),
    ],
)
def test_each_command_answers(command, key):
    assert json.loads(printed(*command, "--json"))[key]


@pytest.mark.parametrize("address", ["", "Portfolio", "Stock", "Network", "Spillovers", "Forecast", "Data"])
def test_each_page_draws(address):
    app = visit(address, top="5", lags="1", start="2005-01-03")
    assert not app.error
    assert app.get("plotly_chart")
