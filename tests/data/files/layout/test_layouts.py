import numpy as np
import pandas as pd
import pytest

from varlp.data.files import AmbiguousFile, read_files

AAPL = {"2024-01-16": 183.5, "2024-01-17": 182.25}
MSFT = {"2024-01-16": 390.5, "2024-01-17": 389.75}

TWO_STOCKS = {
    "wide": "Date,AAPL,MSFT\n2024-01-16,183.5,390.5\n2024-01-17,182.25,389.75",
    "unnamed dates": ",AAPL,MSFT\n2024-01-16,183.5,390.5\n2024-01-17,182.25,389.75",
    "title, units and footer": """My prices
Exported,2024-02-01

Date,AAPL,MSFT
,USD,USD
2024-01-16,183.5,390.5
,,
2024-01-17,182.25,389.75
Average,182.9,390.1
Source: a vendor""",
    "dated title": "2024-02-01\nDate,AAPL,MSFT\n2024-01-16,183.5,390.5\n2024-01-17,182.25,389.75",
    "row numbers and extras": """,Date,AAPL,MSFT,Volume,Remarks
0,2024-01-16,183.5,390.5,1000,fine
1,2024-01-17,182.25,389.75,2000,fine""",
    "calendar columns": """Date,Year,Month,Weekday,AAPL,MSFT
2024-01-16,2024,1,2,183.5,390.5
2024-01-17,2024,1,3,182.25,389.75""",
    "fields beside stocks": """Date,AAPL,AAPL Return,MSFT,SPY Volume
2024-01-16,183.5,0.01,390.5,900
2024-01-17,182.25,0.01,389.75,900""",
    "dates last": "AAPL,MSFT,Date\n183.5,390.5,2024-01-16\n182.25,389.75,2024-01-17",
    "dates across": "Ticker,2024-01-16,2024-01-17\nAAPL,183.5,182.25\nMSFT,390.5,389.75",
    "R row names": '"AAPL" "MSFT"\n"2024-01-16" 183.5 390.5\n"2024-01-17" 182.25 389.75',
    "repeated header": "Date,AAPL,MSFT\n2024-01-16,183.5,390.5\nDate,AAPL,MSFT\n2024-01-17,182.25,389.75",
    "repeated title": """My prices
Date,AAPL,MSFT
2024-01-16,183.5,390.5
My prices
Date,AAPL,MSFT
2024-01-17,182.25,389.75""",
    "field as a title": ",Close,\nDate,AAPL,MSFT\n2024-01-16,183.5,390.5\n2024-01-17,182.25,389.75",
    "long": """,date,open,high,low,close,volume,Name
0,2024-01-16,1,2,1,183.5,900,AAPL
1,2024-01-17,1,2,1,182.25,900,AAPL
2,2024-01-16,1,2,1,390.5,900,MSFT
3,2024-01-17,1,2,1,389.75,900,MSFT""",
    "long, unknown headers": """when,what,px
2024-01-16,AAPL,183.5
2024-01-16,MSFT,390.5
2024-01-17,AAPL,182.25
2024-01-17,MSFT,389.75""",
    "melted": """date,ticker,variable,value
2024-01-16,AAPL,close,183.5
2024-01-16,AAPL,volume,900
2024-01-16,MSFT,close,390.5
2024-01-17,AAPL,close,182.25
2024-01-17,MSFT,close,389.75""",
    "Stooq bulk": """<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>
AAPL.US,D,20240116,000000,1,2,1,183.5,45000,0
AAPL.US,D,20240117,000000,1,2,1,182.25,45001,0
MSFT.US,D,20240116,000000,1,2,1,390.5,45002,0
MSFT.US,D,20240117,000000,1,2,1,389.75,45003,0""",
    "yfinance": """Price,Close,Close,Low,Low,Volume,Volume
Ticker,AAPL,MSFT,AAPL,MSFT,AAPL,MSFT
Date,,,,,,
2024-01-16 00:00:00-05:00,183.5,390.5,1,1,900,900
2024-01-17 00:00:00-04:00,182.25,389.75,1,1,900,900""",
    "yfinance by ticker": """Ticker,AAPL,AAPL,AAPL,MSFT,MSFT,MSFT
Price,Open,Close,Adj Close,Open,Close,Adj Close
Date,,,,,,
2024-01-16,1,2,183.5,1,2,390.5
2024-01-17,1,2,182.25,1,2,389.75""",
    "joined headers": """Index,AAPL.Open,AAPL.Close,AAPL.Adjusted,Adj Close_MSFT,Volume_MSFT
2024-01-16,1,2,183.5,390.5,900
2024-01-17,1,2,182.25,389.75,900""",
    "joined and plain headers": """date,aapl_close,MSFT,Market Volume
2024-01-16,183.5,390.5,900
2024-01-17,182.25,389.75,900""",
    "Bloomberg": """Start Date,1/16/2024,,,
End Date,1/17/2024,,,
,,,,
,AAPL US Equity,,MSFT US Equity,
,Last Price,Volume,Last Price,Volume
Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME
1/16/2024,183.5,900,390.5,#N/A N/A
1/17/2024,182.25,900,389.75,900""",
    "Bloomberg, dates for each": """AAPL US Equity,,,XX US Equity,,,MSFT US Equity,
Dates,PX_LAST,,Dates,PX_LAST,,Dates,PX_LAST
1/16/2024,183.5,,#N/A Invalid Security,,,1/17/2024,389.75
1/17/2024,182.25,,,,,1/16/2024,390.5""",
    "Google Sheets": """AAPL,,,MSFT,
Date,Close,,Date,Close
1/16/2024 16:00:00,183.5,,1/17/2024 16:00:00,389.75
1/17/2024 16:00:00,182.25,,1/16/2024 16:00:00,390.5""",
    "dates for each": """Date,AAPL,Date,MSFT
2024-01-16,183.5,2024-01-17,389.75
2024-01-17,182.25,2024-01-16,390.5""",
    "tickers over dates": """AAPL,,MSFT,
2024-01-16,183.5,2024-01-17,389.75
2024-01-17,182.25,2024-01-16,390.5""",
}

ONE_STOCK = {
    "Yahoo": """Date,Open,High,Low,Close,Adj Close,Volume
2024-01-15,null,null,null,null,null,null
2024-01-16,1,2,1,2,183.5,900
2024-01-17,1,2,1,2,182.25,900""",
    "empty adjusted close": "Date,Close,Adj Close\n2024-01-16,183.5,\n2024-01-17,182.25,",
    "Nasdaq": """Date, Close/Last, Volume, Open, High, Low
01/17/2024, $182.25, 900, $1, $2, $1
01/16/2024, $183.50, 900, $1, $2, $1""",
    "Investing": """\ufeff"Date","Price","Open","High","Low","Vol.","Change %"
"Jan 17, 2024","182.25","1.00","2.00","1.00","32.94M","-0.52%"
"Jan 16, 2024","183.50","1.00","2.00","1.00","","-1.23%"
""",
    "German": """Datum;Eröffnung;Hoch;Tief;Schlusskurs;Stücke
17.01.2024;1,0;2,0;1,0;182,25 €;1.900
16.01.2024;1,0;2,0;1,0;183,50 €;1.900""",
    "indicators": "DATE,CLOSE,SMA,RSI\n2024-01-16,183.5,180,55\n2024-01-17,182.25,181,54",
    "letters": "t,o,h,l,c,v\n2024-01-16,183,184,181,183.5,900\n2024-01-17,183,184,181,182.25,900",
    "no header": "2024-01-16,183.5\n2024-01-17,182.25",
    "title": "Daily report,,\nDate,Open,Close\n2024-01-16,1,183.5\n2024-01-17,1,182.25",
}


@pytest.mark.parametrize("text", TWO_STOCKS.values(), ids=TWO_STOCKS)
def test_layouts_of_two_stocks(read, table, text):
    assert table(read(text)) == {"AAPL": AAPL, "MSFT": MSFT}


@pytest.mark.parametrize("text", ONE_STOCK.values(), ids=ONE_STOCK)
def test_one_stock_is_named_by_its_file(read, table, text):
    assert table(read(text, "AAPL.csv")) == {"AAPL": AAPL}


@pytest.mark.parametrize(
    "head",
    [
        "Price,Close,Low\nTicker,LOW,LOW\nDate,,",
        "LOW US Equity,,\nDates,PX_LAST,PX_LOW",
        "Symbol,LOW,\nDate,Close,Low",
    ],
)
def test_a_name_above_the_fields_beats_the_file_name(read, table, head):
    assert table(read(f"{head}\n2024-01-16,183.5,1\n2024-01-17,182.25,1")) == {"LOW": AAPL}


def test_google_sheets_without_names_numbers_its_stocks(read, table, said):
    prices = read(TWO_STOCKS["Google Sheets"].split("\n", 1)[1], "Export.csv")
    assert table(prices) == {"Export 1": AAPL, "Export 2": MSFT}
    assert "numbered" in said(prices)


def test_crsp_follows_the_permno_and_adjusts(read, table, said):
    prices = read(
        """PERMNO,date,NAMEENDT,TICKER,PRC,VOL,RET,CFACPR
13407,20220607,20220608,FB,400,9,C,2
13407,20220608,20220608,FB,-402,9,0.01,2
13407,20220609,20231231,META,202,9,0.01,1
21413,20220607,20231231,META,10,9,0.01,0
21413,20220608,20231231,META,11,9,0.01,1
21413,20220609,20231231,,12,9,0.01,1"""
    )
    assert table(prices) == {
        "META (13407)": {"2022-06-07": 200, "2022-06-08": 201, "2022-06-09": 202},
        "META (21413)": {"2022-06-08": 11, "2022-06-09": 12},
    }
    assert "no positive CFACPR" in said(prices)


def test_the_adjusted_close_is_preferred_and_can_be_overruled(read, said):
    assert '"Adj Close"' in said(read(ONE_STOCK["Yahoo"]))
    assert read(ONE_STOCK["Yahoo"], price_column="CLOSE").frame.iloc[:, 0].tolist() == [2, 2]


def test_a_price_column_leaves_wide_tables_alone(read, said):
    prices = read("Date,LOW,AAPL\n2024-01-16,1.5,2.5", price_column="low")
    assert list(prices.frame) == ["LOW", "AAPL"]
    assert "had no effect" in said(prices)


@pytest.mark.parametrize(
    ("header", "choices"), [("Bid,Ask", ("Bid", "Ask")), ("High,Low", ("High", "Low")), ("Last,Price", None)]
)
def test_an_unclear_price_column_is_asked_for(read, header, choices):
    text = f"Date,{header}\n2024-01-16,1.5,2.5"
    with pytest.raises(AmbiguousFile, match=r"prices\.csv.*price_column=.*--price-column") as asked:
        read(text)
    assert asked.value.choices == (choices or tuple(header.split(",")))
    assert read(text, price_column=asked.value.choices[1]).frame.iloc[0, 0] == 2.5


def test_joined_headers_with_no_close_are_not_stocks(read):
    text = "Date,A.Open,A.Volume,B.Open,B.Volume\n2024-01-16,1.5,900,2.5,800"
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert asked.value.choices == ("Open", "Volume")
    assert read(text, price_column="Open").frame.iloc[0].to_dict() == {"A": 1.5, "B": 2.5}


def test_a_bar_in_an_unknown_language_is_not_four_stocks(read):
    rng = np.random.default_rng(0)
    close = 100 + rng.normal(size=40).cumsum()
    opening = close + rng.normal(size=40)
    high, low = np.maximum(opening, close) + 0.2, np.minimum(opening, close) - 0.2
    columns = {"Nyitó": opening, "Legmagasabb": high, "Legalacsonyabb": low, "Záró": close}
    text = pd.DataFrame(columns, index=pd.bdate_range("2024-01-01", periods=40)).to_csv()
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert asked.value.choices == ("Nyitó", "Záró")
    np.testing.assert_array_equal(read(text, price_column="záró").frame["prices"], close)


def test_the_preview_says_what_was_understood(upload):
    (preview,) = read_files([upload(ONE_STOCK["Nasdaq"], "AAPL.csv")]).previews
    assert vars(preview) == {
        "file": "AAPL.csv",
        "layout": "one stock",
        "price_column": "Close/Last",
        "date_format": "month first",
        "stocks": 1,
        "first_date": pd.Timestamp("2024-01-16"),
        "last_date": pd.Timestamp("2024-01-17"),
        "frequency": "daily",
    }


@pytest.mark.parametrize("header", ["date,dec1,dec10", ",Mar24,Jun24", "Day,Dec 2024,May 10"])
def test_labels_may_look_like_months(read, header):
    frame = read(f"Made in,Jan 2024\n{header}\n2024-01-16,99.5,98.5\n2024-01-17,99.25,97.5").frame
    assert [name.upper() for name in frame] == header.upper().split(",")[1:]


def test_many_contracts_over_few_rows_are_not_dates_across(read):
    frame = read("Date,Mar24,Jun24,Sep24\n2024-01-16,99.5,98.5,97.5\n2024-01-17,99.25,97.5,96.5").frame
    assert list(frame) == ["Mar24", "Jun24", "Sep24"]
