import numpy as np
import pandas as pd
import pytest

from testbed.workbooks import workbook
from varlp.data.files import read_prices

DATES = pd.bdate_range("2024-01-15", periods=8, name="Date")
STOCKS = pd.Index(["AAPL", "LOW"], name="Ticker")


def traded():
    """Two stocks' fields. A dividend and a split part the adjusted close from the close."""
    rng = np.random.default_rng(0)
    close = pd.DataFrame(np.array([180, 60]) + rng.normal(size=(8, 2)).cumsum(axis=0), DATES, STOCKS).round(2)
    opening = (close + rng.normal(0, 0.5, (8, 2))).round(2)
    scale = np.column_stack([np.repeat([0.9995, 1], 4), np.full(8, 0.5)])
    high, low = np.maximum(opening, close), np.minimum(opening, close) - 0.25
    return {"Open": opening, "High": high, "Low": low, "Close": close, "Adj Close": close * scale}


FIELDS = traded()
SCALE = FIELDS["Adj Close"] / FIELDS["Close"]
ADJUSTED = {name: FIELDS[name] * SCALE for name in ("Open", "High", "Low")}


def two_levels(fields):
    return pd.concat(fields, axis=1, names=["Price", "Ticker"])


def flattened(fields):
    frame = two_levels(fields)
    return frame.set_axis([f"{stock}.{field}" for field, stock in frame], axis=1)


def by_stock(fields):
    return {stock: two_levels(fields).xs(stock, axis=1, level=1) for stock in STOCKS}


LAYOUTS = {
    "long": lambda fields: {"p": two_levels(fields).stack().to_csv()},
    "long Parquet": lambda fields: {"p": two_levels(fields).stack().reset_index().to_parquet()},
    "melted": lambda fields: {"p": two_levels(fields).stack([1, 0]).rename("value").to_csv()},
    "fields over tickers": lambda fields: {"p": two_levels(fields).to_csv(sep=";", decimal=",")},
    "tickers over fields": lambda fields: {"p": two_levels(fields).swaplevel(axis=1).to_csv()},
    "two-level Parquet": lambda fields: {"p": two_levels(fields).to_parquet()},
    "flattened": lambda fields: {"p": flattened(fields).to_csv()},
    "a file a stock": lambda fields: {stock: f[::-1].to_csv() for stock, f in by_stock(fields).items()},
    "a file a field": lambda fields: {name: frame.to_csv() for name, frame in fields.items()},
    "files of a family": lambda fields: {f"banks_{name}": frame.to_csv() for name, frame in fields.items()},
    "a sheet a stock": lambda fields: {"p": workbook(by_stock(fields))},
    "a sheet a field": lambda fields: {"p": workbook(fields)},
    "overlapping files": lambda fields: {
        "closes": fields["Adj Close"].to_csv(),
        "early": two_levels(fields)[:5].stack().to_csv(),
        "late": flattened(fields)[3:].to_csv(),
    },
}


def assert_bars(prices, expected):
    for name in ("Open", "High", "Low"):
        if name in expected:
            np.testing.assert_allclose(getattr(prices, name.lower())[STOCKS], expected[name], rtol=1e-12)
        else:
            assert getattr(prices, name.lower()) is None


@pytest.fixture
def read_as(upload):
    def read(layout, fields, **options):
        files = (upload(content, f"{name}.csv") for name, content in LAYOUTS[layout](fields).items())
        return read_prices(*files, **options)

    return read


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fields", [FIELDS, FIELDS | ADJUSTED], ids=["as traded", "adjusted already"])
def test_bars_are_in_the_units_of_the_adjusted_close(read_as, layout, fields):
    prices = read_as(layout, fields)
    np.testing.assert_allclose(prices.frame[STOCKS], FIELDS["Adj Close"], rtol=1e-12)
    assert_bars(prices, ADJUSTED)


@pytest.mark.parametrize("layout", ["long", "flattened", "a sheet a field"])
@pytest.mark.parametrize("fields", [FIELDS, FIELDS | ADJUSTED], ids=["as traded", "adjusted already"])
def test_bars_follow_a_chosen_close(read_as, layout, fields):
    assert_bars(read_as(layout, fields, price_column="Close"), FIELDS)


def test_of_two_sets_of_bars_the_matching_one_is_taken(read_as):
    fields = FIELDS | {f"adj{name}": frame for name, frame in ADJUSTED.items()}
    assert_bars(read_as("long", fields), ADJUSTED)
    assert_bars(read_as("long", fields, price_column="Close"), FIELDS)


@pytest.mark.parametrize("layout", ["long", "fields over tickers", "a file a field"])
def test_highs_and_lows_need_no_opens(read_as, layout):
    fields = {name: frame for name, frame in FIELDS.items() if name != "Open"}
    assert_bars(read_as(layout, fields), {name: ADJUSTED[name] for name in ("High", "Low")})


def test_half_a_range_or_a_price_that_is_no_close_gives_no_bars(read_as):
    assert_bars(read_as("long", {name: FIELDS[name] for name in ("Open", "High", "Close")}), {})
    assert_bars(read_as("long", FIELDS, price_column="Open"), {})


def test_bars_that_cannot_be_scaled_are_left_out(read_as, said):
    prices = read_as("long", {name: frame for name, frame in FIELDS.items() if name != "Close"})
    assert prices.high["LOW"].isna().all()
    assert "highs and lows of LOW are not in the units of the adjusted close" in said(prices)


def bar(prices):
    return [part.iloc[:, 0].tolist() for part in (prices.open, prices.high, prices.low, prices.frame)]


def test_intraday_bars_make_one_bar_a_day(read):
    rows = ["16:00,12,12.5,11,11.5", "09:30,10,11,9.5,11", "12:00,11,14,10.5,12"]
    text = "Date,Open,High,Low,Close\n" + "\n".join(f"2024-01-16 {row}" for row in rows)
    assert bar(read(text)) == [[10], [14], [9.5], [11.5]]


def test_a_split_factor_divides_the_bar_too(read):
    text = "PERMNO,date,BIDLO,ASKHI,PRC,OPENPRC,CFACPR\n7,20240116,38,44,40,42,2\n7,20240117,19,23,21,20,1"
    assert bar(read(text)) == [[21, 20], [22, 23], [19, 19], [20, 21]]


def test_a_high_over_a_thousand_asks_no_question(read):
    assert bar(read("Date;Open;High;Low;Close\n2024-01-16;990;1.002;985;998"))[1] == [1002]


@pytest.mark.parametrize("header", ["Daily High,Day's Low", "Highest price,Lowest price", "Hi,Lo"])
def test_other_words_for_the_range(read, header):
    prices = read(f"Date,52 Week High,52 Week Low,{header},Close\n2024-01-16,90,5,12,10,11")
    assert (prices.high.iloc[0, 0], prices.low.iloc[0, 0]) == (12, 10)


def test_splits_are_left_as_they_are(read):
    closes = [100.0, 101.0, 100.5, 50.0, 50.5, 50.25]
    text = pd.DataFrame({"A": closes}, index=pd.bdate_range("2024-01-15", periods=6)).to_csv()
    assert read(text).frame["A"].tolist() == closes


@pytest.mark.parametrize(
    ("header", "scale", "dividend"), [("RETX", 1, 0), ("RET", 1, 1e-4), ("Return", 100, 0)]
)
@pytest.mark.parametrize("shares", [1.5, 1.25, 0.1])
def test_a_split_that_the_returns_show_is_undone(read, said, header, scale, dividend, shares):
    true = pd.Series([30, 31, 30.5, 21, 21.5, 22, 21.75], pd.date_range("2022-01", periods=7, freq="ME"))
    quoted = true * np.where(np.arange(7) < 5, shares, 1)
    rows = pd.DataFrame({"PERMNO": 7, "PRC": quoted, header: scale * (true.pct_change() + dividend).round(6)})
    prices = read(rows.rename_axis("date").to_csv())
    np.testing.assert_allclose(prices.frame["7"], true, rtol=1e-12)
    assert "split of 7 on 2022-06-30" in said(prices)


@pytest.mark.parametrize(
    ("closes", "returns"),
    [([30, 31, 30, 20, 21], [0.5] * 5), ([30, 30, 30, 30, 30], [0, 0, 0.5, 0, 0])],
    ids=["no match", "a stray return"],
)
def test_returns_that_do_not_match_the_prices_adjust_nothing(read, closes, returns):
    rows = pd.DataFrame({"Close": closes, "Return": returns}, pd.bdate_range("2024-01-15", periods=5))
    assert read(rows.to_csv()).frame.iloc[:, 0].tolist() == closes


def test_compustat_months_are_divided_by_their_factor(read):
    prices = read("datadate,tic,ajexm,prccm\n20240131,A,1.5,45\n20240229,A,1,31")
    assert prices.frame["A"].tolist() == [30, 31]
