import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from varlp import read_table
from varlp.data.files import AmbiguousFile, read_files
from varlp.data.table import NotPrices

RETURNS = pd.DataFrame(
    np.random.default_rng(0).normal(0, 0.01, (20, 3)).round(4),
    pd.DatetimeIndex(pd.bdate_range("2024-01-15", periods=20), freq=None, name="date").as_unit("ns"),
    ["mktrf", "Value", "Low"],
).assign(rf=0.0002)
LONG = RETURNS.rename_axis(columns="name").stack()

FILES = {
    "wide": RETURNS.to_csv(),
    "German": RETURNS.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "across": RETURNS.T.to_csv(),
    "long": LONG.to_frame("ret").to_csv(),
    "long, unknown headers": LONG.rename_axis(["when", "what"]).to_frame("x").to_csv(),
    "percentages": RETURNS.map("{:.2%}".format).to_csv(),
    "calendar columns": RETURNS.assign(Year=2024, remark="fine").to_csv(),
    "Parquet": RETURNS.to_parquet(),
}

MONTHS = """This file was made up, as a test, of titles, commas, and more.
Missing data are indicated by -99.99 or -999.

  Average Value Weighted Returns -- Monthly
,Food,Dec 10
201911,   1.05,  -1.12
201912, -99.99,   0.87
202001,  -4.39,  -6.79
202002,  -0.39,  -0.70
"""


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_returns_are_a_table_and_not_prices(upload, read, content):
    assert_frame_equal(read_table(upload(content)).frame, RETURNS)
    with pytest.raises(NotPrices, match="read_table") as refusal:
        read(content, "returns.csv")
    assert refusal.value.looks_like == "returns"


@pytest.mark.parametrize(
    "more",
    [
        "\n  Annual Factors\n,Food,Dec 10\n  2019,  9.5,  8.5\n  2020,  7.5,  6.5\n\nCopyright 2024\n",
        "\n  Equal Weighted\n,Food,Dec 10\n201911,  9.5,  8.5\n201912,  7.5,  6.5\n",
        ",Food,Dec 10\n201911,  9.5,  8.5\n",
        ",Beer,Toys,Coal\n202003,  9.5,  8.5, 7.5\n",
    ],
)
def test_of_several_tables_of_months_the_first_is_read(upload, read, table, said, more):
    got = read_table(upload(MONTHS + more))
    assert table(got)["Food"] == {"2019-11-01": 1.05, "2020-01-01": -4.39, "2020-02-01": -0.39}
    assert got.frame["Dec 10"].tolist() == [-1.12, 0.87, -6.79, -0.7]
    assert "only the first table was read" in said(got)
    with pytest.raises(NotPrices):
        read(MONTHS + more)


def test_a_header_repeated_on_each_page_starts_no_table(upload):
    assert len(read_table(upload(MONTHS + ",Food,Dec 10\n202003,1.5,2.5")).frame) == 5


def test_no_number_is_checked_as_a_price(upload):
    text = "date,A,0.5,Volume,Total\n2024-01-16,0,-999,7,1\n2024-01-17,-1500.5,,7,1"
    got = read_table(upload(text)).frame
    assert list(got) == ["A", "0.5", "Volume", "Total"]
    np.testing.assert_array_equal(got, [[0, -999, 7, 1], [-1500.5, np.nan, 7, 1]])


def test_a_series_with_several_columns_is_asked_about(upload):
    fields = pd.concat({"Close": RETURNS + 5, "Return": RETURNS}, axis=1, names=[None, "Ticker"])
    for text in (fields.to_csv(), fields.stack().to_csv()):
        with pytest.raises(AmbiguousFile) as asked:
            read_table(upload(text))
        assert asked.value.choices == ("Close", "Return")
        assert_frame_equal(read_table(upload(text), price_column="Return").frame, RETURNS)


def test_files_of_one_series_join_with_previews(upload):
    files = [upload(RETURNS[name].rename("Return").to_csv(), f"{name}.csv") for name in ("mktrf", "rf")]
    reading = read_files(files, as_table=True)
    np.testing.assert_array_equal(reading.prices.frame[["MKTRF", "RF"]], RETURNS[["mktrf", "rf"]])
    assert [(preview.stocks, preview.price_column) for preview in reading.previews] == [(1, "Return")] * 2


@pytest.mark.parametrize("cell", ["-0.015", "0.015-", "(0.015)", "−1,5 %", "(1.5%)"])
def test_negative_spellings(upload, table, cell):
    assert table(read_table(upload(f"Quarter;A\n2024Q2;{cell}"))) == {"A": {"2024-04-01": -0.015}}
