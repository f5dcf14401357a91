"""Tables with several sets of dates, and blocks above or below the prices."""

import pytest

from varlp.data.files import AmbiguousFile
from varlp.errors import VarlpError

ROWS = "2024-01-16,40.5,2024-01-18,21.5\n2024-01-17,41.5,2024-01-19,22.5"
SAME_DAYS = {"2024-01-16": 21.5, "2024-01-17": 22.5}
OWN_DAYS = {"2024-01-18": 21.5, "2024-01-19": 22.5}


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize(
    "headers", [("date", "settle_date"), ("date", "date2"), ("Date", "timestamp"), ("US day", "JP day")]
)
def test_a_second_date_column_is_asked_about(read, table, said, headers, as_table):
    text = "{},A,{},B\n".format(*headers) + ROWS
    with pytest.raises(AmbiguousFile, match="--date-column") as asked:
        read(text, as_table=as_table)
    assert asked.value.choices == (*headers, "every column")
    shared = read(text, as_table=as_table, date_column=headers[0])
    assert table(shared)["B"] == SAME_DAYS
    assert f'not those in "{headers[1]}"' in said(shared)
    assert table(read(text, as_table=as_table, date_column="every column"))["B"] == OWN_DAYS


@pytest.mark.parametrize(
    "header", ["Date,A,Date,B", "date,A,date.1,B", "Date 1,A,Date 2,B", "A date,A,B date,B", "A,,B,"]
)
def test_repeated_headers_give_each_stock_its_dates_with_a_note(read, table, said, header):
    prices = read(f"{header}\n{ROWS}", date_column="Date")
    assert table(prices)["B"] == OWN_DAYS
    assert "2 sets of dates" in said(prices)


def test_of_dates_that_lead_a_table_the_main_one_is_named_and_can_be_overruled(read, table, said):
    text = "settled,date,B\n2024-01-18,2024-01-16,21.5\n2024-01-19,2024-01-17,22.5"
    assert table(read(text))["B"] == SAME_DAYS
    assert 'those in "date", not those in "settled"' in said(read(text))
    assert table(read(text, date_column="settled"))["B"] == OWN_DAYS


def test_the_day_of_the_trade_comes_before_that_of_its_settlement(read, table):
    text = "SettleDt,TradeDt,B\n2024-01-18,2024-01-16,21.5\n2024-01-19,2024-01-17,22.5"
    assert table(read(text))["B"] == SAME_DAYS


def test_a_week_written_as_a_span_is_dated_by_its_first_day(read, table):
    text = "week,B\n2024-01-08/2024-01-14,21.5\n2024-01-15/2024-01-21,22.5"
    assert table(read(text))["B"] == {"2024-01-08": 21.5, "2024-01-15": 22.5}


def test_a_ticker_between_one_stocks_rows_starts_a_second_table(read):
    with pytest.raises(VarlpError, match="line 5 looks like the header of a second table"):
        read("AAPL\nDate,Close\n2024-01-16,40.5\n2024-01-17,41.5\nMSFT\n2024-01-18,21.5\n2024-01-19,22.5")


def test_dates_written_as_numbers_are_not_a_stock(read):
    rows = (f"2024-01-{day},21.{day},202401{day + 2}" for day in (16, 17, 22))
    assert list(read("\n".join(["date,B,settle_date", *rows])).frame) == ["B"]


ACROSS = "Prices\nTicker,2020-01-01,2020-02-01,2020-03-01\nZORA,75.1,70.5,62.7\nYELK,71.2,71.5,70.1\n\n"


def test_a_lower_table_keeps_its_own_dates(read, table, said):
    prices = read(
        ACROSS + "Ticker,2020-04-01,2020-05-01,2020-06-01\nXAMB,28.79,29.4,28.7\nZORA,61.9,65.1,66.5"
    )
    assert table(prices)["XAMB"] == {"2020-04-01": 28.79, "2020-05-01": 29.4, "2020-06-01": 28.7}
    assert list(table(prices)["ZORA"].values()) == [75.1, 70.5, 62.7, 61.9, 65.1, 66.5]
    assert "2 sets of dates" in said(prices)


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize(
    "header",
    [
        "Ticker,202004,202005,202006",
        "Annual,2017,2018,2019",
        "Measure,Mean,Spread,Skew",
        "Ex-date,2020-04-01,2020-05-01,2020-06-01",
        "Dividends\nTicker,2020-04-01,2020-05-01,2020-06-01",
    ],
)
def test_any_other_lower_table_is_refused_by_its_line(read, header, as_table):
    with pytest.raises(VarlpError, match="line 6 looks like the header of a second table"):
        read(f"{ACROSS}{header}\nXAMB,28.79,29.4,28.7", as_table=as_table)


def test_dates_across_cite_true_lines(read):
    with pytest.raises(
        VarlpError, match=r"ZORA has two prices for 2020-01-01, 75\.1 on line 3 and 9\.5 on line 7"
    ):
        read(ACROSS + "Ticker,2020-01-01,2020-02-01,2020-03-01\nZORA,9.5,9.6,9.7")


SUMMARY = """Price;Volume;%Volume;Count;%Count
52.00 - 53.01;7305961;44,32%;12;40,00%

Price;;;Volume;;;Change;
High;54,80;13-Aug-2024;Max;886684;Up;2,50%;13-Aug-2024
Low;49,70;11-Jul-2024;Min;213937;Down;-2,89%;11-Jul-2024

"""


def test_a_summary_above_one_stock_is_passed_over(read):
    rows = (f"{day}-Jul-2024;52,{day};52,38;51,76;52,75;886684" for day in (22, 19, 18, 17, 16, 15))
    prices = read(SUMMARY + "Exchange Date;Close;Open;Low;High;Volume\n" + "\n".join(rows))
    assert prices.frame.iloc[0].tolist() == [52.15]
    assert prices.high.iloc[0].tolist() == [52.75]


@pytest.mark.parametrize("summary", ["Ticker,High,Close\nA,44.5,41.5\nB,23.5,22.5", "Ticker,Mean,SD\nA,41,2"])
@pytest.mark.parametrize("corner", ["Date", ""])
def test_a_summary_lends_no_header_to_the_stocks_below(read, table, summary, corner):
    assert (
        table(read(f"{summary}\n\n{corner},A,B\n2024-01-16,40.5,21.5\n2024-01-17,41.5,22.5"))["B"]
        == SAME_DAYS
    )


@pytest.mark.parametrize(
    ("head", "named"),
    [("Year,Month,A\n2019,1", '"Year", "Month"'), ("Jahr,Monat,Tag,A\n2019,1,2", '"Jahr", "Monat", "Tag"')],
)
def test_dates_split_over_columns_are_refused_by_name(read, head, named):
    with pytest.raises(VarlpError, match=f"parts of dates in {named}, but no dates; give one column"):
        read(f"{head},101.52")
