import contextlib
import gzip
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from varlp.data.files import AmbiguousFile
from varlp.data.files.options import EVERY_COLUMN
from varlp.errors import VarlpError

STOCKS = ["AAPL", "LOW", "OPEN", "NA", "C", "V", "BRK.B", "TRUE", "Nestlé", "7203"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y%m%d", "%Y-%m-%d 00:00:00-05:00"]


def respell(frame, choose):
    """The frame as bytes, in a layout and spelling picked at random."""
    separator, spelling = choose(",;\t|"), choose(DATES)
    marks = str.maketrans(choose([{",": ""}, {}, {",": ".", ".": ","}, {",": " ", ".": ","}]))
    cells = frame.map(lambda price: f"{price:,.2f}".translate(marks))
    cells = cells.set_axis(frame.index.strftime(spelling).rename("Date"))[:: choose([1, -1])]
    layout = choose(["wide", "long", "fields"])
    if layout == "long":
        cells = cells.rename_axis(columns="Symbol").stack().to_frame("Close").assign(Low="7", Volume="45000")
    elif layout == "fields":
        cells = pd.concat({"Low": cells[::-1].set_axis(cells.index), "Close": cells}, axis=1)
        cells = cells.rename_axis(columns=["Price", "Ticker"]).swaplevel(0, choose([0, 1]), axis=1)
    text = choose(["", "Prices of my stocks\n\n"]) + cells.to_csv(sep=separator, quoting=choose([0, 1]))
    text = (text + choose(["", "\nSource: a vendor\n"])).replace("\n", choose(["\n", "\r\n", "\r"]))
    return choose([bytes, gzip.compress])(text.encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@pytest.mark.parametrize("seed", range(60))
def test_any_spelling_reads_as_the_clean_table(read, seed):
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    stocks = pick.sample(STOCKS, pick.randint(1, 5))
    start = pd.Timestamp("2015-01-01") + pd.Timedelta(days=pick.randrange(3000))
    dates = pd.date_range(start, periods=30, freq=pick.choice(["B", "W-FRI", "MS", "ME"]))
    walks = np.exp(rng.normal(0, 0.02, (30, len(stocks))).cumsum(axis=0)) * rng.uniform(5, 3000, len(stocks))
    frame = pd.DataFrame(walks.round(2), index=dates, columns=stocks)
    got = read(respell(frame, pick.choice)).frame
    assert (list(got), list(got.index)) == (stocks, list(dates))
    np.testing.assert_array_equal(got, frame)


HEADERS = {
    "key": ["Ticker", "Code", "Papír", "SEC"],
    "close": ["Close", "PRC", "PX", "Záró", "Lopetus", "ZAR"],
    "code": ["EXCHCD", "SIC", "Piac", "Toimiala", "grp"],
    "volume": ["Volume", "VOL", "QTY", "Forgalom", "Vaihto", "n"],
}


def with_decoys(seed):
    """Random prices; their text in a random layout, among codes and volumes; and the answer to a question."""
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    layout = pick.choice(["wide", "long", "one stock", "joined", "two rows"])
    names = pick.choice(
        [["AAPL", "KO", "V", "BRK.B"], ["600519", "000858", "601318"], ["Nestlé", "Roche", "Swiss Re"]]
    )
    stocks, rows = (
        pick.sample(names, 1 if layout == "one stock" else pick.randint(2, 3)),
        pick.choice([8, 40, 300]),
    )
    dates = pd.bdate_range("2021-03-01", periods=rows, name="date")
    walks = np.exp(rng.normal(0, 0.015, (rows, len(stocks))).cumsum(axis=0)) * rng.uniform(
        5, 900, len(stocks)
    )
    prices = pd.DataFrame(walks.round(2), dates, stocks)
    header = {field: pick.choice(headers) for field, headers in HEADERS.items()}
    decoys = {
        header["code"]: pd.DataFrame(pick.choice([3, 11, 3571]), dates, stocks),
        header["volume"]: pd.DataFrame(rng.lognormal(12, 0.6, prices.shape).astype(int), dates, stocks),
    }
    decoys = dict(pick.sample(list(decoys.items()), pick.randint(1, 2)))
    fields = pd.concat({header["close"]: prices} | decoys, axis=1, names=[None, header["key"]])
    if layout == "wide":
        cells = prices.assign(**{name: decoy.iloc[:, 0] for name, decoy in decoys.items()})
    elif layout in ("long", "one stock"):
        cells = fields.stack().reset_index(header["key"])
    elif layout == "joined":
        spelling = pick.choice(["{1}({0})", "{1} {0}", "{0}_{1}"])
        cells = fields.set_axis([spelling.format(*labels) for labels in fields], axis=1)
    else:
        cells = fields.rename_axis(columns=[None, None]).swaplevel(0, pick.choice([0, 1]), axis=1)
    cells = cells.iloc[:: pick.choice([1, -1]), rng.permutation(cells.shape[1])]
    text = cells.to_csv(**pick.choice([{}, {"sep": ";", "decimal": ","}]))
    return prices, text, EVERY_COLUMN if layout == "wide" else header["close"]


@pytest.mark.parametrize("seed", range(40))
def test_decoys_leave_the_same_numbers_or_a_question(read, seed):
    prices, text, answer = with_decoys(seed)
    try:
        got = read(text).frame
    except AmbiguousFile as asked:
        choices = asked.choices
        got = read(text, price_column=choices[choices.index(answer)]).frame
    if prices.shape[1] == 1:
        got.columns = prices.columns  # a lone stock may be named for its file
    assert set(got) == set(prices)
    pd.testing.assert_frame_equal(got[prices.columns], prices, check_freq=False, check_index_type=False)


@pytest.mark.parametrize("seed", range(10))
def test_damaged_bytes_raise_nothing_but_our_error(read, frame, seed):
    pick, book = random.Random(seed), io.BytesIO()
    frame.to_excel(book)
    for data in [book.getvalue(), frame.to_parquet(), *(respell(frame, pick.choice) for _ in range(8))]:
        damaged = bytearray(data)
        for _ in range(pick.randint(1, 4)):
            at = pick.randrange(len(damaged))
            damaged[at : at + pick.randint(0, 6)] = pick.choice([b"", b",", b"\n", b'"', pick.randbytes(1)])
        with contextlib.suppress(VarlpError):
            read(bytes(damaged))


def clean_file(pick, rng):
    """Random prices, and their rows of cells in a random layout."""
    stocks = pick.sample(["ZORA", "YELK", "XAMB", "WVEX"], pick.randint(1, 4))
    dates = pd.bdate_range("2023-05-01", periods=pick.choice([8, 30]), name="Date")
    walks = np.exp(rng.normal(0, 0.015, (len(dates), len(stocks))).cumsum(axis=0))
    prices = pd.DataFrame((walks * rng.uniform(9, 900, len(stocks))).round(2), dates, stocks)
    named = prices.rename_axis(columns="Ticker")
    layouts = [prices, named.T, named.stack().to_frame("Close"), prices.add_suffix(" Close")]
    return prices, [line.split(",") for line in pick.choice(layouts).to_csv().splitlines()]


def not_prices(pick, rng, rows, stock):
    """A header and ``rows`` cells that are not prices."""
    later = pd.bdate_range("2023-05-03", periods=rows).strftime("%Y-%m-%d").tolist()
    columns = {
        "settle_date": later,
        "Updated": [later[0]] * rows,
        "Ex-dividend date": [date if rng.random() < 0.3 else "" for date in later],
        "Comment": rng.choice(["ok", "checked", "late"], rows).tolist(),
        "Currency": ["USD"] * rows,
        "Year": [2023] * rows,
        "No": list(range(1, rows + 1)),
        "Volume": rng.integers(10**4, 10**7, rows).tolist(),
        f"W_{stock}": [0.254] * rows,
        f"{stock} shares": [1200] * rows,
        f"{stock} change": rng.normal(0, 0.01, rows).round(4).tolist(),
    }
    header = pick.choice(list(columns))
    return [header, *columns[header]]


def with_addition(seed):
    """Random prices, and a file of them with one more column, block or sheet."""
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    prices, rows = clean_file(pick, rng)
    stock = pick.choice(list(prices))
    extra = [not_prices(pick, rng, pick.randint(2, 4), stock)]
    extra += [not_prices(pick, rng, len(extra[0]) - 1, stock) for _ in range(pick.randint(1, 3))]
    block = pick.choice([extra, [list(row) for row in zip(*extra, strict=True)]])
    block = pick.choice([[], [["Summary"]]]) + block
    where = pick.choice(["column", "column", "above", "below", "sheet"])
    if where == "column":
        at = pick.randint(0, len(rows[0]))
        column = not_prices(pick, rng, len(rows) - 1, stock)
        rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, column, strict=True)]
    elif where != "sheet":
        rows = [*block, [], *rows] if where == "above" else [*rows, [], *block]
    else:
        book = openpyxl.Workbook()
        for sheet, cells in zip((book.active, book.create_sheet("Other")), (rows, block), strict=True):
            for row in cells:
                sheet.append(row)
        book.save(file := io.BytesIO())
        return prices, file.getvalue()
    return prices, "\n".join(",".join(map(str, row)) for row in rows)


def test_an_addition_is_refused_or_changes_no_stock(read):
    accepted = 0
    for seed in [*range(70), 234, 396, 415, 609]:  # the last mix dates down with dates across
        prices, content = with_addition(seed)
        with contextlib.suppress(VarlpError):
            got = read(content).frame
            assert {stock: got[stock].to_dict() for stock in prices} == prices.to_dict(), seed
            accepted += 1
    assert accepted > 45  # refusing everything is no answer
