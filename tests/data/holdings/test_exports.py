"""Made-up files in the layouts of brokers and funds."""

import io
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

from varlp import VarlpError, read_holdings

EXPORTS = Path(__file__).parent / "exports"
OPTION = "AAPL 06/21/2024 200.00 C"


@pytest.mark.parametrize(
    ("name", "weights", "value", "said"),
    [
        (
            "two-accounts",
            {"AAPL": 0.51, "BRK-B": 0.16, "XOM": 0.216, OPTION: 0.004},
            50_000,
            "Totals are not",
        ),
        ("money-market", {"MSFT": 0.5, "KO": 0.3, "ZZFND": 0.1}, 20_000, "no prices for ZZFND (10.0%)"),
        ("lots", {"NVDA": 13.5 / 21, "JPM": 7.5 / 21}, 21_000, "added up for NVDA"),
        ("fund", {"MSFT": 0.45, "BRK-B": 0.3, "LLY": 0.24}, 1_000_000, "Counted as cash: USD"),
        ("typed", {"NVDA": 0.305, "KO": 0.495, "TSLA": -0.1}, None, "3 positions (1 short) and 30.0% cash"),
    ],
)
def test_each_export_gives_its_weights_and_says_what_was_understood(prices, name, weights, value, said):
    holdings = read_holdings(EXPORTS / f"{name}.csv", prices)
    assert holdings.weights.to_dict() == approx(weights)
    assert holdings.value == approx(value)
    assert holdings.cash == approx(1 - sum(weights.values()))
    assert said in " ".join(map(str, holdings.notes))
    assert "add up to" not in " ".join(map(str, holdings.notes))


def test_a_file_of_isins_is_refused_by_name(prices):
    with pytest.raises(VarlpError, match=r"isin-only\.csv has ISINs but no tickers"):
        read_holdings(EXPORTS / "isin-only.csv", prices)


# Each holds 6,000 in AAPL, 3,000 in KO and 1,000 in cash.
LAYOUTS = {
    "a summary and filters above, lots by date below": """Account Summary
Account,Net Account Value,Total Gain $,Cash Purchasing Power
Brokerage -1,10000,55,1000

Symbol,Security type(s),Sort by,Sort order,
,All,Symbol,Asc,

Symbol,Last Price $,Change %,Quantity,Price Paid $,Total Gain $,Value $
AAPL,200,1.1,30,150,1500,6000
  01/05/2023,200,1.1,20,140,1200,4000
  03/06/2023,200,1.1,10,170,300,2000
KO,50,-0.3,60,55,-300,3000
CASH,,,,,,1000,
TOTAL,,,,7800,1200,10000,
Generated at Mar 8 2024 03:37 PM ET""",
    "trades below": """Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
1,APPLE INC,AAPL,30,200,6000,
1,A FEDERAL FUND,VZZXX,1000,1,1000,

2,COCA COLA,KO,60,50,3000,

Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,Share Price,Net Amount,
1,2024-01-05,Buy,APPLE INC,AAPL,5,180,-900,""",
    "a statement in sections": """Statement,Header,Field Name,Field Value
Statement,Data,Period,"March 8, 2024"
Performance,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Current Price
Performance,Data,Stocks,AAPL,10,30,200
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Close Price,Value
Open Positions,Data,Summary,Stocks,USD,AAPL,30,200,6000
Open Positions,Data,Lot,Stocks,USD,AAPL,10,200,2000
Open Positions,Data,Lot,Stocks,USD,AAPL,20,200,4000
Open Positions,Data,Summary,Stocks,USD,KO,60,50,3000
Open Positions,Data,Summary,Forex,USD,USD,1000,1,1000
Open Positions,Total,,Stocks,USD,,,,10000
Dividends,Header,Currency,Date,Description,Amount
Dividends,Data,USD,2024-02-15,AAPL Cash Dividend,7.2""",
    "every row in a cash account": """Symbol,Description,Quantity,Current Value,Cost Basis Total,Type
SPZXX**,GOVERNMENT FUND,,"$1,025.00",,Cash
AAPL,APPLE INC,30,"$6,000.00",$1.00,Cash
KO,COCA-COLA CO,60,"$3,000.00",$1.00,Cash
Pending Activity,,,($25.00),,""",
    "headers with glosses": """Symbol,Qty (Quantity),Price,Chng % (Change %),Mkt Val (Market Value)
Equities
AAPL,30,200,1%,"$6,000"
KO,60,50,2%,"$3,000"
Cash & Cash Investments,--,--,--,"$1,000"
Positions Total,,--,--,"$10,000\"""",
    "German": """Depotübersicht vom 08.03.2024
Bezeichnung;ISIN;Kürzel;Stück;Kaufwert;Kurswert in EUR;Währung
Apple;US0000000001;AAPL;30;1.000,00;6.000,00;USD
Coca-Cola;US0000000002;KO;60;2.000,00;3.000,00;USD
Liquidität;;;;;1.000,00;EUR
Summe;;;;3.000,00;10.000,00;""",
    "subtotals above": "Name,Ticker,Value\nEquities,,9000\nApple,AAPL,6000\nCoke,KO,3000\nCash,,1000",
    "a total with no label": "Ticker,Value\nAAPL,6000\nKO,3000\nCash,1000\n,10000",
    "a total with an odd label": "Ticker,Value\nAAPL,6000\nKO,3000\nCash,1000\nMy portfolio,10000",
    "cash above the table": 'Cash balance,"$1,000"\n\nTicker,Value\nAAPL,"6,000"\nKO,"3,000"',
    "cash below the table": "Ticker,Shares,Price,Value\nAAPL,30,200,6000\nKO,60,50,3000\n\nCash,1000",
    "cash beside shares": "Ticker,Shares,Amount\nAAPL,30,6000\nKO,60,3000\nCash,,1000",
    "the account's figures": "Ticker,Value\nAAPL,6000\nKO,3000\nCash,1000\n"
    "Net Liquidation Value,10000\nBuying power,2000",
    "names": "Holding\tMarket value\nApple Inc (XNAS:AAPL)\t6000\nCoca-Cola (KO)\t3000\nCash\t1000",
    "vendors' tickers": "Security|Position|Mkt Val\nAAPL US Equity|30|6000\nKO.N|60|3000\nUSD Curncy||1000",
    "in thousands": "Ticker,Market Value ($000)\nAAPL,6\nKO,3\nCASH_USD,1",
    "shares": "Stock,No. of shares,Avg. cost\naapl,30,1\nko,60,2\ncash,1000,",
    "odd spaces": "Ticker\tName\tMarket\xa0Value\n\u200bAAPL\tApple Inc\t6\u202f000\nKO*\tCoke\t3 000\n"
    "CORE\tMONEY\xa0MARKET\t1 000",
    "sectors above": "Ticker,Value\nTechnology,6000\nAAPL,6000\nDrinks,4000\nKO,3000\nCash,1000",
    "sectors below": "Ticker,Value\nAAPL,6000\nTechnology,6000\nKO,3000\nCash,1000\nOthers,4000",
    "exchanges": "Instrument,Position,Market Value\nAAPL NASDAQ.NMS,30,6000\nKO NYSE,60,3000\nUSD,,1000",
    "one class": "Security #,Name,Product Type,Symbol,Value ($)\n1,Apple Inc,Stocks / Options,AAPL,6000\n"
    '2,Coke,Stocks / Options,KO,"3,000"\n3,BANK DEPOSIT PROGRAM,,--,1000',
    "header words": "Ticker,Type,Class,Value\nAAPL,,,6000\nZZA,Stock,Equity,\nKO,,,3000\nCash,,,1000",
    "S for stock": "Ticker,Type,Value\nAAPL,S,6000\nKO,S,3000\nCash,C,1000",
    "no header": "AAPL,$6000\nKO,$3000\nCash,$1000",
    "unknown headers": "Nr;Papier;Einsatz\n1;AAPL;6.000,00 €\n2;KO;3.000,00 €\n3;Kasse;1.000,00 €",
    "spaces": "ticker   value\nAAPL     6000\nKO       3000\nCASH     1000",
    "one row across": "AAPL,KO,CASH\n$6000,$3000,$1000",
    "a value that is missing": "Ticker,Shares,Value\nAAPL,30,6000\nKO,60,n/a\nCash,,1000",
    "a trade that closed a lot": "Symbol,Current Price,Trade Date,Quantity,Transaction Type\n"
    "AAPL,1,20230105,40,BUY\nAAPL,1,20230301,10,SELL\nKO,1,20230105,60,BUY\n$$CASH,,,1000,",
    "converted, as the weights show": "Ticker,Market Value,Weight (%),Market Currency\n"
    "AAPL,6000,60,USD\nKO,3000,30,USD\nEUR,1000,10,EUR",
    "local and base values": "Ticker,Currency,Local value,Value (base)\n"
    "AAPL,USD,1,6000\nKO,USD,2,3000\nEUR,EUR,3,1000",
    "equal lots": "Ticker,Value\nAAPL,3000\nAAPL,1500\nAAPL,1500\nKO,3000\nCash,1000",
    "a heading that sums the cash": "Ticker,Value\nStocks and funds,9000\nAAPL,6000\nKO,3000\n"
    "Cash and equivalents,1000\nSPZXX,700\nUSD,300",
    "two kinds of cash below sectors": "Ticker,Value\nAAPL,6000\nKO,3000\nSPZXX,500\nUSD,500\n,10000",
    "codes before the tickers": "Symbol/ISIN,Value,Ticker\nUS0000000001,6000,AAPL\nUS0000000002,3000,KO\n"
    ",1000,Cash",
    "a withdrawal": "Symbol,Current Price,Quantity,Transaction Type\nAAPL,200,30,BUY\nKO,50,60,BUY\n"
    "$$CASH,,1500,DEPOSIT\n$$CASH,,500,WITHDRAWAL",
    "a loan with no minus": "Ticker,Value\nAAPL,6000\nKO,3000\nCash,3000\nMargin loan,2000",
    "long and short as tax terms": "Ticker,Term,Value\nAAPL,Long,6000\nKO,Short,3000\nCash,,1000",
    "a short-term heading": "Ticker,Value\nAAPL,6000\nShort term\nKO,3000\nCash,1000",
    "a treasury fund": "Name,Ticker,Value\nApple,AAPL,6000\nCoke,KO,3000\nFS TRSY OBLIG INST,,1000",
    "total cash": "Ticker,Value\nAAPL,6000\nKO,3000\nTotal stocks,9000\nTotal cash,1000\nTotal,10000",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_one_portfolio_reads_the_same_in_every_layout(read, text):
    holdings = read(text)
    assert holdings.weights.to_dict() == approx({"AAPL": 0.6, "KO": 0.3})
    assert holdings.value == approx(10_000)


@pytest.mark.parametrize(
    "rows",
    [
        'Ticker,Value\nAAPL,"$12,000.00"\nKO,"($2,000.00)"',
        "Ticker,Value\nAAPL,12000\nKO,2000-",
        "Ticker,Value\nAAPL,12000\nKO,−$2000",
        "Ticker,Quantity,Value\nAAPL,60,12000\nKO,-40,2000",
        "Ticker,Side,Shares\nAAPL,Long,60\nKO,Short,40",
        "Ticker,Position,Shares\nAAPL,Long,60\nKO,Short,-40",
        "Ticker,L/S,Value\nAAPL,L,12000\nKO,S,2000",
        "Ticker,Value\nLong positions\nAAPL,12000\nShort positions\nKO,2000",
        "Long\nTicker,Value\nAAPL,12000\n\nShort\nTicker,Value\nKO,2000",
        "Ticker,Weight\nAAPL,120%\nKO,(20%)",
        "Ticker,Quantity,Value\nAAPL,60,12000\nKO,40 S,2000",
        "Ticker,Long Quantity,Short Quantity,Value\nAAPL,60,0,12000\nKO,0,40,2000",
        "Ticker,Book,Value\nAAPL,Long,12000\nKO,Short,2000",
        "Ticker,L/S Flag,Value\nAAPL,L,12000\nKO,S,2000",
        "Ticker,Side,Value\nAAPL,Long,12000\nKO,Short Sale,2000",
        "Ticker,Side,Value\nAAPL,l,12000\nKO,s,2000",
        "Ticker,Value\nLong Equity\nAAPL,12000\nShort Equity\nKO,2000",
        "Ticker,Value\nLongs (1)\nAAPL,12000\nShorts (1)\nKO,2000",
        "Ticker,Value\nAAPL,12000\nCommon stocks sold short:\nKO,2000",
    ],
)
def test_a_short_is_negative_however_it_is_marked(read, rows):
    assert read(rows).weights.to_dict() == approx({"AAPL": 1.2, "KO": -0.2})


@pytest.mark.parametrize(
    "row",
    [
        "AAPL,Apple,Option",
        "AAPL,CALL APPLE INC $200 EXP 06/21/24,",
        "AAPL,APPLE INC 3.85% 05/04/2043,Bond",
        "AAPL,APPLE 3.85 2043,",
        "AAPL,Apple,Fixed Income",
        "-AAPL240621C200,,",
        "AAPL 21JUN24 200 P,,",
        "037833AL4,Apple notes,",
        "COWZ,US CASH COWS 100 ETF,ETF",
        "BND,TOTAL BOND MARKET,Fixed Income",
        "VTI,TOTAL STOCK MARKET,ETF",
        "SUM,Summit Materials,Equity",
        "CASH,Pathward Financial,Equity",
        "QYLD,NASDAQ 100 COVERED CALL ETF,ETF",
        ",A private fund,",
        ",Total Bond Market Index,",
        "A bond fund (USD),,",
    ],
)
def test_other_securities_are_neither_cash_nor_totals_nor_the_stock(read, row):
    holdings = read(f"Symbol,Description,Asset Class,Value\nAAPL,Apple,Equity,900\n{row},100")
    assert (list(holdings.weights), holdings.weights["AAPL"]) == (approx([0.9, 0.1]), approx(0.9))
    assert "no prices for" in str(holdings.notes[-1])


@pytest.mark.parametrize(
    "spelling", ["BRK.B", "BRK/B", "BRK B", "BRKB", "brk-b", "NYSE:BRK.B", "BRK/B US Equity"]
)
def test_a_class_share_takes_the_spelling_of_the_prices(read, spelling):
    assert list(read(f"Ticker,Weight\n{spelling},100%").weights.index) == ["BRK-B"]


def test_an_amount_that_equals_the_others_is_a_total_unless_it_may_be_chance(read):
    with pytest.raises(VarlpError, match='"Gold bars" on line 4 equals the sum'):
        read("Ticker,Value\nAAPL,300\nKO,200\nGold bars,500")
    assert read("Ticker,Value\nAAPL,5\nGold bars,5\nOld coins,5").value == 15
    assert read("Ticker,Value\nAAPL,600\nKO,200\nGold bars,200").weights["Gold bars"] == 0.2
    assert read("Ticker,Value\nAAPL,301.25\nKO,200\nAltogether,501.25").value == 501.25


def test_an_open_future_is_named_though_its_value_is_zero(read):
    holdings = read("Ticker,Asset Class,Quantity,Value\nAAPL,Equity,10,2000\nESH7,Futures,1,0")
    assert holdings.unvalued == ("ESH7 derivative",)


def test_a_number_is_a_ticker_if_the_prices_have_it(read):
    assert list(read("銘柄コード,銘柄名,保有数量\n7203,トヨタ,100").weights.index) == ["7203.T"]


def test_shares_take_the_close_then_the_files_price_and_the_rest_are_named(read):
    holdings = read(f"Symbol,Shares,Price\nAAPL,3,50\nZZA,4,100\nZZB,7,\n{OPTION},1,2")
    assert holdings.weights.to_dict() == approx({"AAPL": 0.6, "ZZA": 0.4})
    assert holdings.unvalued == ("ZZB", OPTION)
    assert "far from the listed price for AAPL" in " ".join(map(str, holdings.notes))


def test_a_funds_weights_serve_when_not_all_its_shares_have_prices(read):
    holdings = read("Name,Ticker,Weight,Shares Held\nApple,AAPL,70.5,9\nOther,ZZA,29.5,9\nTiny,ZZB,<0.01%,1")
    assert (holdings.weights.to_dict(), holdings.value) == (approx({"AAPL": 0.705, "ZZA": 0.295}), None)


def test_a_workbook_reads_as_its_csv_does_with_percentages_stored_as_fractions(read):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"About": ["Made up"]}).to_excel(writer, sheet_name="Cover", index=False)
        table = pd.DataFrame({"Ticker": ["AAPL", "KO"], "% of portfolio": [0.625, 0.375]})
        table.to_excel(writer, sheet_name="Book", startrow=2, startcol=1)
    assert read(book.getvalue(), "book.xlsx").weights.to_dict() == {"AAPL": 0.625, "KO": 0.375}


def test_a_coin_is_not_the_stock_that_shares_its_symbol(read):
    held = read("Symbol,Asset Type,Value\nAAPL,Stock,60\nKO,Cryptocurrency,30\nBTC-USD,Crypto,10")
    assert held.weights.to_dict() == {"AAPL": 0.6, "KO coin": 0.3, "BTC-USD": 0.1}


def test_rows_for_all_accounts_count_only_where_no_account_lists_the_stock(read):
    each = "Account,Symbol,Value\nIRA,AAPL,100\nJoint,AAPL,200\nJoint,KO,700\n"
    held = read(each + "All accounts,AAPL,300\nAll accounts,KO,700")
    assert (held.value, held.weights.to_dict()) == (1000, pytest.approx({"AAPL": 0.3, "KO": 0.7}))
    assert read("Account,Symbol,Value\nAll,AAPL,300\nAll,KO,700").value == 1000
