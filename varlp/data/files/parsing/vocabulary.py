"""The role of a column (date, ticker, close, volume, …), from its header in any of many languages.

A *field* is one of a stock's columns, such as its open or its volume. A *bar* is a day's open, high and
low. A *key* is the column of a long table that says which stock a row belongs to.
"""

import re
import unicodedata
from functools import lru_cache

PRICE_ROLES = ("adjusted", "close", "price")  # best first
BAR = ("open", "high", "low")
FIELD_ROLES = (*PRICE_ROLES, *BAR, "volume", "factor", "gain", "return", "other")
KEY_ROLES = ("permno", "ticker", "code", "name")  # best first

# Matching ignores case, accents, spaces, digits and punctuation.
_WORDS = {
    "date": """date dates datetime day month week period timestamp tradedate tradedt trddt tradingdate
        tradingday pricedate asof asofdate datadate caldt dlycaldt mthcaldt datum handelstag tag
        fecha data dato päivämäärä tarih дата ημερομηνία 日付 年月日 日期 交易日期 날짜 일자""",
    "time": "time zeit uhrzeit heure hora ora czas время 时间",
    "calendar": "year yr yyyy quarter weekday dayofweek hour minute jahr monat année mois año",
    "permno": "permno",
    "ticker": """ticker tickers symbol symbols tic ric sym tickersymbol stocksymbol symbole simbolo kürzel
        тикер""",
    "code": """code stkcd stockcode tscode isin cusip sedol wkn gvkey secid id stockid security
        stock instrument asset aktie wertpapier コード 銘柄コード 代码 股票代码 종목코드""",
    "name": "name company companyname comnam nom nombre nome naam nazwa 銘柄 名称",
    "adjusted": """adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice adjcloseprice
        adjustedcloseprice adjustedclosingprice adjprc bereinigterschlusskurs schlusskursbereinigt adjschluss
        clôtureajustée cierreajustado chiusuraaggiustata fechamentoajustado 調整後終値""",
    "close": """close closes closing closeprice closingprice priceclose closelast pxlast pxclose prc dlyprc
        mthprc prccd prccm clsprc officialclose schluss schlusskurs schlusspreis clôture fermeture
        coursdeclôture cierre preciodecierre chiusura fechamento fecho slot slotkoers slutkurs
        stängningskurs sluttkurs lukkekurs päätöskurssi zamknięcie kurszamknięcia závěr kapanış
        закрытие ценазакрытия κλείσιμο 終値 收盘 收盘价 收盤 收盤價 종가""",
    "price": """price prices last lastprice value nav settle settlement kurs preis zuletzt letzter letzterkurs
        dernier cours prix último precio prezzo preço cotação koers laatste senaste ostatnio cena şimdi
        цена""",
    "open": """open opens opening openprice openingprice priceopen pxopen adjopen adjustedopen openadj
        openprc dlyopen prcod opnprc eröffnung eröffnungskurs erster ouverture ouv apertura abertura
        öppning otwarcie açılış открытие откр άνοιγμα 始値 开盘 开盘价 開盤 開盤價 시가""",
    "high": """high highs highprice pricehigh pxhigh adjhigh adjustedhigh highadj dayhigh highest askhi
        dlyhigh prchd prchm hiprc max maximum hoch tageshoch höchstkurs haut plushaut máximo máxima
        massimo hoog hoogste högsta najwyższy yüksek максимум макс υψηλό 高値 最高 最高价 最高價 고가""",
    "low": """low lows lowprice pricelow pxlow adjlow adjustedlow lowadj daylow lowest bidlo dlylow prcld
        prclm loprc min minimum tief tagestief tiefstkurs bas plusbas mínimo mínima laag laagste
        lägsta najniższy düşük минимум мин χαμηλό 安値 最低 最低价 最低價 저가""",
    "volume": """volume volumes vol pxvolume adjvolume totalvolume sharestraded cshtrd turnover volumen umsatz
        stück stücke volumi volym wolumen hacim объём όγκος 出来高 成交量 成交额 거래량""",
    "factor": "cfacpr dlycumfacpr mthcumfacpr ajexdi ajexm ajexq ajex",
    "gain": "retx dlyretx mthretx dretnd wretnd mretnd pricereturn",  # a return without dividends
    "return": "return returns ret dlyret mthret dretwd wretwd mretwd dailyreturn monthlyreturn",
    "other": """change chg pctchange changepct percentchange logreturn dividend dividends
        dividendamount exdividend stocksplits splits splitratio splitcoefficient capitalgains
        openint openinterest bid ask mid pxbid pxask vwap trades transactions marketcap marketvalue
        marketcapitalization marketcapitalisation mktcap marktwert sharesoutstanding shrout cfacshr
        prevclose previousclose veränderung variation variación variazione""",
}


# These are also tickers, so they count only among the columns of one stock. Some are Datastream's codes.
_SHORT_WORDS = {
    "close": "c cls",
    "price": "px p",
    "open": "o opn po",
    "high": "h hi ph",
    "low": "l lo pl",
    "volume": "v qty vo",
    "other": "cap mcap mv up ri dy pe nosh",
}


def fold(text: str) -> str:
    """A word's letters, in lower case and without accents."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))))


_ROLES = {fold(word): role for role, words in _WORDS.items() for word in words.split()}
_SHORT_ROLES = {word: role for role, words in _SHORT_WORDS.items() for word in words.split()}
_FILLERS = ("", "daily", "day", "today", "s", "of", "the", "de", "du", "del")
_REMARK = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\]|\b(in )?(USD|EUR|GBP|CHF|JPY))$", re.IGNORECASE)


@lru_cache(maxsize=4096)
def role(header: str) -> str | None:
    """The role of a header such as ``Adj. Close (USD)`` or ``<TICKER>``; None for an unknown word."""
    if len(header) > 60:
        return None
    found = _ROLES.get(fold(header)) or _ROLES.get(fold(_REMARK.sub("", header)))
    return "other" if found in PRICE_ROLES and "%" in header else found


def short_role(header: str) -> str | None:
    """The role of an abbreviation, or of a phrase such as ``Daily High``, among one stock's fields."""
    words = [word for word in re.split(r"[\W_]+", header.lower()) if word not in _FILLERS]
    words = [word for word in words if word.isdigit() or role(word) != "price"]
    if len(words) == 1 and role(words[0]) in BAR:
        return role(words[0])
    return _SHORT_ROLES.get(header.lower().rstrip("#"))
