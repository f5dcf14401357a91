"""The region in which a ticker trades, from its exchange suffix or its name as an index."""

import re
from collections.abc import Iterable

from varlp.data.universe import describe

AMERICAS, EUROPE, ASIA = "Americas", "Europe", "Asia-Pacific"

# Yahoo's exchange suffixes. Africa and the Middle East keep Europe's hours.
_SUFFIXES = {
    AMERICAS: "TO V CN NE MX SA BA SN",
    EUROPE: "L IL IR PA AS BR LS MC MI DE F SW VI ST OL CO HE IC WA PR BD AT IS ME TA SR QA JO CA",
    ASIA: "T HK SS SZ KS KQ TW TWO SI KL JK BK NS BO AX NZ VN",
}
# Indices, as Yahoo, data vendors and papers name them: capitals and digits only.
_INDICES = {
    AMERICAS: """GSPC SP500 SPX SP100 OEX IXIC NASDAQ NASDAQ100 NASDAQCOMPOSITE NDX CCMP DJ DJI DJIA DOWJONES
        INDU RUT RUSSELL2000 NYA VIX GSPTSE TSX SPTSX BVSP BOVESPA IBOVESPA IBOV MXX IPC MEXBOL MERV
        MERVAL""",
    EUROPE: """FTSE FTSE100 UKX GDAXI DAX DAX30 DAX40 FCHI CAC CAC40 SSMI SMI STOXX STOXX50 STOXX50E STOXX600
        EURSTOXX EUROSTOXX EUROSTOXX50 SX5E N100 AEX BFX BEL20 IBEX IBEX35 FTSEMIB MIB OMX OMXS30 ATX""",
    ASIA: """N225 NIKKEI NIKKEI225 NKY TOPIX HSI HANGSENG HSCE SSEC SSE SHCOMP SHANGHAI SHANGHAICOMPOSITE CSI
        CSI300 KS11 KOSPI TWII TAIEX STI BSESN SENSEX NSEI NIFTY NIFTY50 AXJO AORD ASX ASX200 NZ50 JKSE
        KLSE 000001SS""",
}
_BY_SUFFIX = {suffix: region for region, words in _SUFFIXES.items() for suffix in words.split()}
_BY_INDEX = {name: region for region, words in _INDICES.items() for name in words.split()}


def time_zones(tickers: Iterable[str]) -> dict[str, str]:
    """The trading region of each ticker whose region is known: "Americas", "Europe" or "Asia-Pacific"."""
    tickers = list(tickers)
    listed = dict.fromkeys(describe(tickers)[0], AMERICAS)
    suffixed = {ticker: _BY_SUFFIX[end] for ticker in tickers if (end := _suffix(ticker)) in _BY_SUFFIX}
    known = listed | suffixed | index_regions(tickers)
    return {ticker: known[ticker] for ticker in tickers if ticker in known}


def index_regions(tickers: Iterable[str]) -> dict[str, str]:
    """The regions of those tickers that are stock indices.

    CAC and STI are American stocks too, so a short name without Yahoo's ^ counts only among other indices.
    """
    names = {ticker: re.sub(r"[^A-Z0-9]|INDEX$", "", ticker.upper()) for ticker in tickers}
    found = {ticker: _BY_INDEX[name] for ticker, name in names.items() if name in _BY_INDEX}
    if len(found) >= max(2, len(names) / 4):
        return found
    return {ticker: region for ticker, region in found.items() if ticker[0] == "^" or len(names[ticker]) > 4}


def sectors_and_names(tickers: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The sectors and names that the ready-made lists give. In a table of indices, regions act as sectors."""
    tickers = list(tickers)
    sectors, names = describe(tickers)
    regions = index_regions(tickers)
    return (regions | sectors if 2 * len(regions) >= len(tickers) else sectors), names


def _suffix(ticker: str) -> str:
    return ticker.upper().rpartition(".")[2] if "." in ticker else ""
