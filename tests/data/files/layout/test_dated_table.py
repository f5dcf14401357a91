import pytest

from varlp.errors import VarlpError


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2024-01-17,1,182.25,389.75\n2024-01-18,1,2", "line 3 has more cells"),
        ("yesterday,182.25,389.75\n2024-01-18,1,2", 'line 3 has prices, but "yesterday"'),
        (",182.25,389.75\n2024-01-18,1,2", "line 3 has prices"),
        ("2024-O1-17,182.25,389.75", "line 3 has prices"),
        ("Date,IBM,KO\n2024-01-18,1,2", "line 3 looks like the header of a second table"),
        ('2024-01-17,1,"2\n2024-01-18,1,2\n2024-01-19,1,2', "line 3 is never closed"),
        ("2024-01-16,183.5,391", "MSFT has two prices for 2024-01-16, 390.5 on line 2 and 391 on line 3"),
    ],
)
def test_rows_that_would_be_misread_are_refused(read, rows, message):
    with pytest.raises(VarlpError, match=message):
        read(f"Date,AAPL,MSFT\n2024-01-16,183.5,390.5\n{rows}\n")


def test_a_faulty_first_row_is_not_taken_for_the_header(read):
    with pytest.raises(VarlpError, match="line 2 has prices"):
        read("Date,AAPL,MSFT\n2O24-01-15,183,390\n2024-01-16,183,391\n2024-01-17,184,392")


def test_rows_left_out_or_cut_short_are_noted(read, said):
    notes = said(read("Date,A,B\n2024-01-16,1.5,2.5\n2024-01-17,1.5,2.5\n2024-01-18,1.6\nTotal,4.6,5"))
    assert "line 4 has fewer cells" in notes
    assert 'line 5 ("Total 4.6 5") has no date' in notes


def test_tables_under_one_another_are_not_one_stock(read):
    with pytest.raises(VarlpError, match="line 5 looks like the header of a second table"):
        read("AAPL\nDate,Close\n2024-01-16,183.5\n\nMSFT\nDate,Close\n2024-01-17,389.75")


def test_names_under_an_unknown_header_are_flagged(read, said):
    text = "date,issuer,close\n2024-01-16,Apple,183.5\n2024-01-17,Microsoft,389.75"
    assert 'if "issuer" names several, head it Ticker' in said(read(text))
    assert list(read(text.replace("issuer", "Ticker")).frame) == ["Apple", "Microsoft"]


def test_a_long_table_without_its_tickers_says_what_is_missing(read):
    with pytest.raises(VarlpError, match="column headed Ticker"):
        read("date,close\n2024-01-16,183.5\n2024-01-16,390.5\n2024-01-17,182.25\n2024-01-17,389.75")


def test_a_repeated_row_must_agree(read, said):
    text = "date,ticker,close\n2024-01-16,A,1.5\n2024-01-16,B,2.5\n2024-01-16,B,2.5"
    assert "first B's for 2024-01-16, were kept once" in said(read(text))
    with pytest.raises(VarlpError, match=r"B .* for 2024-01-16, 2\.5 on line 3 and 2\.55 on line 4"):
        read(text + "5")


def test_a_long_table_with_an_empty_ticker_column_says_so(read):
    rows = (f"2024-01-{day},,{close}" for day in (16, 17) for close in (183.5, 390.5))
    with pytest.raises(VarlpError, match="the ticker column is empty or missing"):
        read("\n".join(["date,ticker,close", *rows]), "ohlc.csv")
