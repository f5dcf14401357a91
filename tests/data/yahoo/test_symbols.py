"""Tickers as typed, as sent and as file names."""

import pytest

from varlp import VarlpError, download_prices
from varlp.data.yahoo import cache, parse_tickers
from varlp.data.yahoo.symbols import is_symbol, yahoo_symbol
from varlp.limits import MAX_STOCKS

WEEK = ("2024-03-04", "2024-03-08")
ODD = ["../x", "=1+1", "<b>x</b>", "A*B_[c]", "..", "/x", "..\\x", "a?b=c", "a#b", "a\0b", "x" * 300]


def test_typed_text_is_split_trimmed_and_upper_cased():
    assert parse_tickers(" aapl, msft;\nBRK.b\tAAPL,, NA ") == ["AAPL", "MSFT", "BRK.B", "NA"]
    assert parse_tickers(" , ") == []


@pytest.mark.parametrize(("typed", "sent"), [("BRK.B", "BRK-B"), ("BF/A", "BF-A"), ("RCI.B.TO", "RCI-B.TO")])
def test_share_classes_get_yahoos_spelling(typed, sent):
    assert yahoo_symbol(typed) == sent


@pytest.mark.parametrize("ticker", ["SAP.DE", "VOD.L", "BMW.F", "7203.T", "^GSPC", "EURUSD=X", "M&M.NS"])
def test_other_symbols_are_sent_as_typed(ticker):
    assert yahoo_symbol(ticker) == ticker
    assert is_symbol(ticker)


def test_an_isin_is_not_a_symbol():
    assert not is_symbol("US0378331005")


def test_spellings_of_one_stock_share_a_column_and_a_cache_file(yahoo):
    assert list(download_prices([" brk.b ", "BRK-B"], *WEEK).frame.columns) == ["BRK.B"]
    assert list(download_prices(["brk-b"], *WEEK).frame.columns) == ["BRK-B"]
    assert yahoo.fetched == ["BRK-B"]


def test_odd_tickers_are_named_but_never_sent_or_written(yahoo, tmp_path):
    folder = tmp_path / "outer" / "cache"
    prices = download_prices(["AAPL", *ODD], *WEEK, cache_dir=folder)
    assert [note.ticker for note in prices.notes] == [ticker.upper() for ticker in ODD]
    assert all("not a ticker" in str(note) for note in prices.notes)
    assert {request.symbol for request in yahoo.requests} == {None, "AAPL"}
    assert all(folder in path.parents for path in tmp_path.rglob("*") if path.is_file())
    assert [path.name for path in tmp_path.rglob("*.parquet")] == ["yahoo-AAPL.parquet"]


def test_any_text_names_a_file_of_its_own_inside_the_cache_folder(tmp_path):
    paths = {cache.path_of(tmp_path, text) for text in ODD}
    assert len(paths) == len(ODD)
    assert {path.parent for path in paths} == {tmp_path}
    assert not any(set(path.name) & set('\\<>*?:"|\0') for path in paths)


@pytest.mark.parametrize(
    ("tickers", "message"),
    [
        ([], "no ticker"),
        (" ", "no ticker"),
        ([7203], "not text"),
        (7203, "not text"),
        ([f"S{number}" for number in range(MAX_STOCKS + 1)], "the limit is 5,000"),
    ],
)
def test_unusable_lists_are_refused_before_any_request(yahoo, tickers, message):
    with pytest.raises(VarlpError, match=message):
        download_prices(tickers, *WEEK)
    assert yahoo.requests == []
