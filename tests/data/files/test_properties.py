import contextlib
import gzip
import io
import random

import numpy as np
import pandas as pd
import pytest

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
