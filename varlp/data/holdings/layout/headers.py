"""What the column headers of a list of holdings mean."""

import re
from functools import lru_cache

from varlp.data.files.parsing import vocabulary
from varlp.data.files.parsing.numbers import CURRENCIES
from varlp.data.files.parsing.vocabulary import fold

SIZES = ("value", "quantity", "weight", "amount")  # best first; an "amount" may be any of the other three
NUMERIC = (*SIZES, "price")
CURRENCY_CODES = frozenset(f"{CURRENCIES}|SGD|NZD|MXN|TWD|ILS|TRY|CNH".upper().split("|"))
CURRENCY_SIGN = re.compile(rf"(?:US|HK|CA|AU|[ACRS])?\$|[€£¥₹₩]|{'|'.join(sorted(CURRENCY_CODES))}")
_SIGNS = {"US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW", "HK$": "HKD", "R$": "BRL"}
_SIGNS |= {"C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "S$": "SGD", "$": "USD"}

# Matching ignores case, accents, spaces, digits and punctuation.
_WORDS = {
    "ticker": """symbool tickercode securitysymbol stockticker holdingticker holdingsticker issuerticker
        tradingsymbol bloombergticker bbgticker exchangeticker yahooticker yahoosymbol emittententicker epic
        tidm mnemo symbolcusip symbolisin symboolisin tickersymbolcode instrumentsymbol""",
    "name": """description securitydescription securityname investmentname investment holding holdings
        holdingname stockname stocks fund fundname product issuer issuername nameofissuer financialinstrument
        instrumentname instrumentcode identifier securityid securityidentifier slice bezeichnung titel
        libellé produit produkt titolo descripción namn""",
    "value": """value values val marketvalue mktval mktvalue marketval mv fairvalue positionvalue holdingvalue
        holdingsvalue valuation worth balance equity presentvalue curval wert marktwert kurswert depotwert
        valeur valorisation valor valore controvalore waarde marktwaarde värde marknadsvärde wartość 評価額
        市值 netliq markvalue""",
    "quantity": """quantity qty shares shs units unit sharesheld unitsheld sharesowned sharecount numshares
        nshares sharespar sharesparvalue sharesface quantityheld sharequantity numbershares noshares
        numberunits stück stücke stückzahl stk anzahl menge anteile bestand nominal nominale stücknominale
        quantité qté cantidad títulos quantità quantidade aantal antal ilość 数量 保有数量""",
    "amount": "amount amt position positions pos size share exposure notional betrag montant importe",
    "price": "marketprice mktprice shareprice unitprice mark markprice ltp lastclose lastsale quote",
    "currency": "currency ccy curr cur currencyprimary währung devise divisa moneda valuta",
    "quote currency": "marketcurrency localcurrency pricecurrency tradingcurrency marktwährung",
    "exchange": "exchange exch listingexchange listingexch primaryexchange mic börse handelsplatz bourse",
    "class": """assetclass assettype assetcategory securitytype sectype instrumenttype holdingtype producttype
        investmenttype class category sector anlageklasse""",
    "type": "type typ",  # of the security, of the trade or of the account
    "side": "side longshort ls direction positiontype positionside",
    "trade": """action activity activitytype transaction transactiontype transcode buysell proceeds
        transaktion""",
    "contract": """strike strikeprice expiry expiration expirationdate expirydate putcall callput optiontype
        maturity maturitydate""",
    "account": "account accountname accountnumber accountno accountid acct portfolio konto depot compte",
}
_ROLES = {fold(word): role for role, words in _WORDS.items() for word in words.split()}
_FROM_PRICE_FILES = {"ticker": "ticker", "code": "name", "name": "name", "date": "date"}
_FROM_PRICE_FILES |= dict.fromkeys(vocabulary.PRICE_ROLES, "price")

# Words that leave a header's meaning as it is, as in "Total current value in USD".
_FILLERS = re.compile(
    "in|en|of|the|total|net|current|ending|closing|latest|base|local|aktueller?|est|estimated|my"
    "|thousands|millions|k|mm?|x"
)
# Numbers about a position that are not its size.
_NOT_A_SIZE = re.compile(
    r"cost|purchase|paid|\bavg|average|\bbook|basis|\bbuy(?!\W*sell)|invested|entry|gain|loss|\bchg|\bp[&/n]?l\b"
    r"|(?<!ex)change|exchange ?rate|profit|return|yield|income|dividend|coupon|prior|previous|beginning"
    r"|outstanding|\bcap\b|\bvol|beta|benchmark|bmrk|\bbmk|active|einstand|kauf|gewinn|veränd|performance"
)
_WEIGHT = re.compile(r"weight|wgt|^wt$|alloc|gewicht|poids|peso|ponder|^anteil$|weging|vikt|waga|udzia|比率")
_HOLDING_PERIOD = re.compile(r"(?i)term|period|tax|gain|held|lot|status|duration|maturity|horizon")
_PERCENT = re.compile(r"%|percent|pct|prozent|\bbps?\b")
_OF_THE_WHOLE = re.compile(r"^$|port|acc(oun)?t|asset|fund|nav|holding|val|mv|depot|anteil|share|etf|index")


@lru_cache(maxsize=4096)
def column_role(header: str) -> str | None:
    """What a header such as ``Mkt Val (USD)`` stands for. "other" is a known column that is of no use."""
    text = header.casefold().replace("_", " ")
    if not text or len(text) > 60:
        return None
    if _NOT_A_SIZE.search(text):
        return "other"
    if _WEIGHT.search(fold(text)):
        return "weight"
    if says_percent(text):
        return "weight" if _OF_THE_WHOLE.search(_gist(_PERCENT.sub("", text))) else "other"
    # Either half of "Qty (Quantity)" or of "Shares / Par" may be the word that is known.
    for words in (fold(text), _gist(text), *map(_gist, re.split(r"[(\[/]", text))):
        known = vocabulary.role(words)
        if role := _ROLES.get(words) or _FROM_PRICE_FILES.get(known or ""):
            return role
    if "marketvalue" in fold(text):
        return "value"
    return "other" if vocabulary.role(header) or re.search(r"date\b|price", text) else None


def role_by_cells(header: str, cells: list[str]) -> str | None:
    """The role of a column of sides or of currencies, whose headers are too varied to list."""
    words = {cell.upper() for cell in cells}
    role = column_role(header)
    if role in (None, "other") and not _HOLDING_PERIOD.search(header):
        has_letters = words == {"L", "S"} and re.search(r"(?i)\bl\W?s\b|side|long", header)
        if has_letters or (words >= {"LONG", "SHORT"} and words <= {"LONG", "SHORT", "CASH"}):
            return "side"
    if not words or not words <= CURRENCY_CODES or role in ("currency", "quote currency"):
        return None
    if not re.search(r"(?i)currency|ccy|crncy", header) or _NOT_A_SIZE.search(header.casefold()):
        return None
    if re.search(r"(?i)price|security|instrument|listing", header):
        return "quote currency"
    return "currency" if role in (None, "value") else None


def says_percent(header: str) -> bool:
    return bool(_PERCENT.search(header.casefold()))


def is_converted(header: str) -> bool:
    """Whether a header such as ``Value in EUR`` says that its whole column is in one currency."""
    words = re.findall(r"[A-Z]+", header.upper())
    return "BASE" in fold(header).upper() or not CURRENCY_CODES.isdisjoint(words)


def currency_in(text: str) -> str:
    """The currency that a header or an amount names by its code or its sign; empty if there is none."""
    sign = CURRENCY_SIGN.search(text)
    return _SIGNS.get(sign[0], sign[0]) if sign else ""


def scale_of(header: str) -> float:
    """The unit of a header such as ``Value ($000)`` or ``Value, millions``; in percent for basis points."""
    if re.search(r"\bbps?\b", header, re.IGNORECASE):
        return 0.01
    if re.search(r"million|\bmm?\b|000,?000", header, re.IGNORECASE):
        return 1e6
    return 1e3 if re.search(r"thousand|\bk\b|000", header, re.IGNORECASE) else 1.0


def _gist(text: str) -> str:
    words = re.findall(r"[^\W\d]+", text)
    return fold("".join(w for w in words if not _FILLERS.fullmatch(w) and w.upper() not in CURRENCY_CODES))
