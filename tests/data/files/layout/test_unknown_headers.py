"""Columns are judged by their numbers where their headers say nothing."""

import numpy as np
import pandas as pd
import pytest

from varlp.data.files import AmbiguousFile


def stock(rows, seed=0, level=40):
    """One stock's fields, by day."""
    rng = np.random.default_rng(seed)
    steps = level * np.exp(rng.normal(0, 0.01, 2 * rows).cumsum())
    opening, close = steps[::2].round(2), steps[1::2].round(2)
    fields = {
        "open": opening,
        "high": (np.maximum(opening, close) * rng.uniform(1, 1.01, rows)).round(2),
        "low": (np.minimum(opening, close) * rng.uniform(0.99, 1, rows)).round(2),
        "close": close,
        "volume": rng.integers(10**4, 10**6, rows),
        "return": (close / opening - 1).round(6),
        "worth": (close * 1234.5).round(2),
        "code": 609901 + seed,
        "class": 11,
        "ticker": "ZETA",
    }
    return pd.DataFrame(fields, pd.bdate_range("2023-05-15", periods=rows, name="Date"))


def headed(frame, **headers):
    return frame[list(headers.values())].set_axis(list(headers), axis=1)


def closes(prices):
    return prices.frame.to_dict("list")


@pytest.mark.parametrize("rows", [6, 300])
@pytest.mark.parametrize(
    ("headers", "name"),
    [
        ({"PERMNO": "code", "SHRCD": "class", "TICKER": "ticker", "PRC": "close", "VOL": "volume"}, "ZETA"),
        ({"SHRCD": "class", "PRC": "close", "VOL": "volume", "RET": "return"}, "file"),
        ({"shrcd": "class", "ticker": "ticker", "prc": "close"}, "ZETA"),
        ({"PRC": "close", "RET": "return"}, "file"),
        ({"KO.Open": "open", "KO.High": "high", "KO.Low": "low", "KO.Close": "close"}, "KO"),
        ({"KO(P)": "close", "KO(MV)": "worth"}, "KO"),
        ({"SYMBOL": "ticker", "PX": "close", "QTY": "volume"}, "ZETA"),
        ({"Ticker": "ticker", "Záró": "close", "Forgalom": "volume"}, "ZETA"),
        ({"O": "open", "H": "high", "L": "low", "C": "close", "N": "volume"}, "file"),
        ({"OPN": "open", "HI": "high", "LO": "low", "CLS": "close"}, "file"),
    ],
    ids=str,
)
def test_fields_that_could_be_tickers_are_one_stock(read, rows, headers, name):
    fields = stock(rows)
    assert closes(read(headed(fields, **headers).to_csv(), "file.csv")) == {
        name.upper(): fields["close"].tolist()
    }


@pytest.mark.parametrize(
    ("rows", "headers", "name"),
    [
        (6, {"Kód": "code", "Nyitó": "open", "Záró": "close"}, "609901"),
        (6, {"Papír": "ticker", "Záró": "close", "Érték": "worth"}, "ZETA"),
        (6, {"KOD": "code", "NYIT": "open", "ZAR": "close"}, "609901"),
        (6, {"Symb": "ticker", "ATP": "open", "LTP": "close"}, "ZETA"),
        (6, {"Záró": "close", "Forgalom": "volume"}, "FILE"),
        (6, {"Nyitó": "open", "Záró": "close", "Volume": "volume"}, "FILE"),
        (6, {"Nyitó": "open", "Csúcs": "high", "Mélypont": "low", "Záró": "close"}, "FILE"),
        (6, {"Záró": "close", "Érték": "worth"}, "FILE"),
        (60, {"Nyitó": "open", "Záró": "close"}, "FILE"),
        (60, {"NYIT": "open", "FENT": "high", "LENT": "low", "ZAR": "close"}, "FILE"),
    ],
    ids=str,
)
def test_what_may_be_one_stock_is_asked_about(read, rows, headers, name):
    fields = stock(rows)
    text, close = headed(fields, **headers).to_csv(), next(h for h, f in headers.items() if f == "close")
    with pytest.raises(AmbiguousFile) as asked:
        read(text, "file.csv")
    assert close in asked.value.choices
    assert closes(read(text, "file.csv", price_column=close)) == {name: fields["close"].tolist()}


def test_the_answer_brings_the_bar_along(read, said):
    fields = stock(30)
    text = headed(fields, Mélypont="low", Záró="close", Csúcs="high", Nyitó="open").to_csv()
    prices = read(text, price_column="Záró")
    for name in ("open", "high", "low"):
        assert getattr(prices, name).iloc[:, 0].tolist() == fields[name].tolist()
    assert '"Csúcs" as the high' in said(prices)


def pair(rows=30, seed=0):
    return pd.DataFrame({"AAA": stock(rows, seed)["close"], "BBB": stock(rows, seed + 1, 90)["close"]})


def test_the_answer_may_be_that_every_column_is_a_stock(read, said):
    text = pair().set_axis(["Apple", "Nestlé"], axis=1).assign(Depot=4711).to_csv()
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    prices = read(text, price_column=asked.value.choices[-1])
    assert list(prices.frame) == ["Apple", "Nestlé"]
    assert "no effect" not in said(prices)


def test_codes_and_volumes_among_stocks_are_left_out(read, said):
    prices = read(pair().assign(EXCH=3, QTY=stock(30)["volume"], Lfd=range(30), HALT=25.0).to_csv())
    assert list(prices.frame) == ["AAA", "BBB", "HALT"]
    assert '"EXCH" was left out: its numbers look like codes' in said(prices)
    assert '"QTY" was left out: its numbers look like volumes' in said(prices)


@pytest.mark.parametrize(
    "frame",
    [
        (pair() * 100).round().astype(int).assign(HALT=2500),
        pair().assign(BTC=(3e4 * np.exp(np.random.default_rng(0).normal(0, 0.05, 30).cumsum())).astype(int)),
        (100 * pair(6) / pair(6).iloc[0]).set_axis(["Growth fund", "Income fund"], axis=1),
        pair().assign(halted=25.0).set_axis(["Apple", "Nestlé", "Credit Suisse"], axis=1),
        pd.DataFrame(
            np.random.default_rng(0).normal(1, 2e-4, (30, 3)), pair().index, ["USDT", "USDC", "DAI"]
        ),
        pair().assign(TWIN=pair()["AAA"] + 0.01),
        pair().join(pair(30, 2).add_suffix(" Growth")),
    ],
    ids=["yen", "a wild whole price", "rebased", "halted", "pegged", "twins", "shared words"],
)
def test_stocks_that_look_like_fields_stay_stocks(read, frame):
    assert closes(read(frame.to_csv())) == frame.to_dict("list")


@pytest.mark.parametrize(
    ("price", "other", "field"),
    [
        ("{}(P)", "{}(MV)", "worth"),
        ("{} (P)", "{} (VO)", "volume"),
        ("{}", "{} - MARKET VALUE", "worth"),
        ("{}", "{} Börsenwert", "worth"),
        ("{} Price", "{} Book Value", "worth"),
        ("{}_Close", "{}_xyz", "open"),
        ("{}", "{} Value", "worth"),
        ("Price ({})", "Market Cap ({})", "worth"),
        ("px_{}", "mcap_{}", "worth"),
        ("{}.ár", "{}.forgalom", "volume"),
    ],
)
def test_a_second_column_for_each_stock_is_no_stock(read, said, price, other, field):
    stocks = {"AAA": stock(8), "LOW": stock(8, 1, 90)}
    columns = {price.format(name): fields["close"] for name, fields in stocks.items()}
    columns |= {other.format(name): fields[field] for name, fields in stocks.items()}
    prices = read(pd.DataFrame(columns).to_csv())
    assert closes(prices) == {name: fields["close"].tolist() for name, fields in stocks.items()}
    assert "left out" in said(prices)


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_unknown_fields_in_two_header_rows(read, order):
    def text(price, worth):
        levels = pd.concat({price: pair(), worth: pair() * 1234.5}, axis=1)
        return levels.reorder_levels(order, axis=1).to_csv()

    assert closes(read(text("P", "MV"))) == pair().to_dict("list")
    with pytest.raises(AmbiguousFile) as asked:
        read(text("Záró", "Érték"))
    assert asked.value.choices == ("Záró", "Érték")
    assert closes(read(text("Záró", "Érték"), price_column="Záró")) == pair().to_dict("list")


def test_a_long_table_finds_its_key_among_numbers(read):
    stocks = {"609901": stock(6), "009902": stock(6, 1, 7).assign(code="009902")}
    rows, expected = pd.concat(stocks.values()), {code: f["close"].tolist() for code, f in stocks.items()}
    assert (
        closes(read(headed(rows, Piac="class", Db="volume", Kód="code", Záró="close").to_csv())) == expected
    )
    text = headed(rows, Kód="code", Nyitó="open", Záró="close", Db="volume").to_csv()
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert asked.value.choices == ("Nyitó", "Záró")
    assert closes(read(text, price_column="Záró")) == expected


@pytest.mark.parametrize(
    "extra",
    [
        lambda frame: {"Total": frame.sum(axis=1)},
        lambda frame: {"Összesen": frame.sum(axis=1).round().astype(int)},
        lambda frame: {"ALL": frame.sum(axis=1), "Schnitt": frame.mean(axis=1).round(2)},
    ],
)
def test_sums_and_means_of_the_stocks_are_left_out(read, said, extra):
    frame = pair().assign(CCC=stock(30, 2, 200)["close"].iloc[5:])
    prices = read(frame.assign(**extra(frame)).to_csv())
    assert list(prices.frame) == list(frame)
    assert "is the sum of the other columns" in said(prices)


def test_a_company_named_total_stays(read):
    assert "Total" in read(pair().assign(Total=stock(30, 2, 130)["close"]).to_csv()).frame


@pytest.mark.parametrize("header", ["W_{}", "{} weight", "{} Price"])
def test_a_constant_never_takes_a_series_place(read, header):
    rng = np.random.default_rng(0)
    dates = pd.date_range("2019", periods=16, freq="QS", name="Date")
    calm = pd.DataFrame(rng.normal(100, 1, (16, 3)).round(2), dates, ["KIDX", "JIDX", "HIDX"])
    wild = pd.DataFrame(rng.integers(150_000, 350_000, (16, 2)), dates, ["ZORA", "YELK"])
    text = calm.join(wild).assign(**{header.format("ZORA"): 0.254, header.format("YELK"): 0.681}).to_csv()
    assert read(text).frame["ZORA"].tolist() == wild["ZORA"].tolist()


@pytest.mark.parametrize("other", ["AAPL", "Growth"])
def test_value_beside_another_series_is_asked_about(read, other):
    text = f"Date,{other},Value\n2024-01-16,40.5,21.5\n2024-01-17,41.5,22.5"
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert asked.value.choices == (other, "Value", "every column")
    assert read(text, price_column="every column").frame.iloc[0].to_dict() == {other: 40.5, "Value": 21.5}
    assert read(text, price_column="Value").frame.iloc[0].tolist() == [21.5]


@pytest.mark.parametrize("other", ["id", "status"])
def test_value_beside_a_code_is_the_price(read, other):
    rows = (f"2024-01-{day},7,21.{day}" for day in (16, 17, 18, 19))
    assert read("\n".join([f"date,{other},value", *rows])).frame.iloc[0].tolist() == [21.16]
