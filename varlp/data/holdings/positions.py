"""A table's rows as positions: what each is, and its numbers."""

import math
import re
from dataclasses import dataclass

from varlp.data.files.cells.grid import quoted
from varlp.data.files.parsing.date_formats import is_date
from varlp.data.files.parsing.numbers import read_numbers
from varlp.data.holdings.headers import CURRENCY_CODES, NUMERIC, SIZES, is_converted, scale_of
from varlp.data.holdings.tables import CURRENCY_SIGN, HoldingsTable
from varlp.data.holdings.tickers import TickerIndex, kind_of_code

_TOTAL_WORD = (
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totaal|totale|totalt|sum|summe|summa|gesamt(?:wert|summe)?|合計|合计)"
)
_TOTAL_ALONE = re.compile(rf"(?i)\W*(?:{_TOTAL_WORD}|net (?:assets?|liquidation)(?: value)?|nav)\W*")
_TOTAL_PHRASE = re.compile(rf"(?i)\W*{_TOTAL_WORD}\b.*|.*\b{_TOTAL_WORD}\W*")
LIKE_TOTALS = ("SUM", "NAV")  # in capitals these are tickers, unless they add up the rows above
_COMPANY = re.compile(r"(?i)\b(?:financial|inc|corp|plc|ltd|etf|proshares)\b")
_CASH = re.compile(
    r"(?i)(?<![a-z])f?cash(?![a-z]| cows?| flow)|money ?m(?:ar)?ke?t|\bsweep|pending activity|\bdeposits?\b"
    r"|margin (?:balance|loan|debit)|^(?:u\.?s\.? )?dollars?$|^euros?$|liquidit|kasse|barbestand|bargeld"
    r"|guthaben|geldmarkt|espèces|efectivo|contant|現金|现金"
)
_CASH_FUND = re.compile(
    r"(?i)money ?m(?:ar)?ke?t|\bsweep|held in|cash (?:reserves?|fund|account|balance)|^cash$"
)
_CASH_TICKER = re.compile(r"(?i)[A-Z]{3}XX|\W*(?:[A-Z]{3}\W|[A-Z]{3}_|F)?CASH(?:[\W_][A-Z]{3})?\W*")
# "Stocks / Options" is a heading for both, and says nothing of one row.
_DERIVATIVE_CLASS = re.compile(
    r"(?i)(?<![/&] )(?<![/&])\b(?:options?|optn?|calls?|puts?|fut|futures?|warrants?|swaps?|forwards?)\b"
)
_CONTRACT = re.compile(
    r"(?i)^(?:call|put)\b"  # options, in words
    r"|\d.*\b(?:call|put)\b(?!.*\b(?:etf|fund)\b)|\b(?:call|put)\b.*\d"
    r"|\d{6}[CP]\d|\d [CP]$|\b[CP] ?\d+(?:\.\d+)?$"  # options, in symbols
    r"|\d ?%.*(?:\d/\d|\b20\d\d\b)"  # bonds, by their coupon and maturity
)
_SHORT = re.compile(r"(?i)shorts?|sell short|short sell|(?:securities )?sold short|short (?:positions?|book)")
_SALE = re.compile(r"(?i)sell|sold")
_SIGNS = {"US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW", "HK$": "HKD", "R$": "BRL"}
_SIGNS |= {"C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "S$": "SGD", "$": "USD"}


@dataclass
class Position:
    """One row. A number that the row lacks is NaN."""

    table: HoldingsTable
    row: int
    label: str  # the ticker, or else the description; empty if the row has neither
    kind: str  # "ticker", "cash", "contract" (an option, future or bond), "total" or "other"
    currency: str  # empty if the row does not say
    value: float = math.nan
    quantity: float = math.nan
    weight: float = math.nan
    amount: float = math.nan
    price: float = math.nan

    @property
    def size(self) -> float:
        """The number in the table's best column for how much is held."""
        return getattr(self, self.table.size_role or "amount")

    @property
    def place(self) -> str:
        return self.table.sheet.grid.place(self.row)

    def cell(self, role: str) -> str:
        return self.table.cell(self.row, role)


def read_positions(table: HoldingsTable, index: TickerIndex, decimal: str | None) -> list[Position]:
    """The rows that name a holding or have an amount. Totals are among them, with their own kind."""
    rows = [row for row in table.rows if _is_entry(table, row, index)]
    positions = [_describe(table, row, index) for row in rows]
    if not positions:
        return []
    _check_quotes(table)
    _check_lengths(table, [position.row for position in positions if position.kind == "ticker"])
    _read_numbers(table, positions, decimal)
    _apply_signs(table, positions)
    return positions


def _is_entry(table: HoldingsTable, row: int, index: TickerIndex) -> bool:
    """Headings and footnotes have no amount, and no ticker with other cells beside it."""
    if any(table.sheet.numeric[row, at] for role in SIZES for at in table.columns.get(role, ())):
        return True
    ticker = index.find(table.cell(row, "ticker"))
    is_alone = sum(map(bool, table.sheet.rows[row])) == 1
    if is_alone and table.size_role:
        return ticker in index.priced
    return index.is_ticker(ticker) or bool(_CASH_TICKER.fullmatch(ticker))


def _describe(table: HoldingsTable, row: int, index: TickerIndex) -> Position:
    cell = table.cell(row, "ticker")
    ticker = "" if is_date(cell) and not cell.isdigit() else index.find(cell)
    name = table.cell(row, "name")
    kind = _kind(table, row, ticker, index)
    label = ticker or name
    if kind == "contract" and index.is_ticker(ticker):  # the ticker is that of the underlying stock
        label = name if _CONTRACT.search(name) else f"{ticker} derivative"
    currency = table.cell(row, "currency") or table.cell(row, "quote currency")
    for role in ("value", "amount"):
        if (sign := CURRENCY_SIGN.search(table.cell(row, role))) and not (sign[0] == "$" and currency):
            currency = _SIGNS.get(sign[0], sign[0])
    if kind == "cash" and not currency and ticker in CURRENCY_CODES and not table.cell(row, "value"):
        currency = ticker
    if table.size_role == "value" and is_converted(table.header("value")):
        currency = ""
    return Position(table, row, label, kind, currency.replace("GBp", "GBX").upper())


def _kind(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> str:
    if _is_labelled_total(table, row, ticker, index):
        return "total"
    if _is_contract(table, row, ticker, index):
        return "contract"
    if _is_cash(table, row, ticker, index):
        return "cash"
    if index.is_ticker(ticker):
        return "ticker"
    return "contract" if kind_of_code(ticker) == "CUSIPs" else "other"


def _is_labelled_total(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """A "Total Market Fund" is no total: it has a ticker, or a price."""
    cells = table.sheet.rows[row]
    if index.is_ticker(ticker):
        is_stock = ticker in index.priced or table.cell(row, "ticker") in LIKE_TOTALS
        own = (ticker, table.cell(row, "name").upper()) if is_stock else ()
        return any(_TOTAL_ALONE.fullmatch(cell) for cell in cells if cell.upper() not in own)
    pattern = _TOTAL_ALONE if table.cell(row, "price") else _TOTAL_PHRASE
    return any(map(pattern.fullmatch, cells)) or ticker.casefold().endswith(" total")


def _is_contract(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """Options, futures and bonds are often listed under their issuer's ticker."""
    return bool(
        any(map(_DERIVATIVE_CLASS.search, [*table.cells(row, "class"), table.cell(row, "type")]))
        or table.cell(row, "contract").strip("0.")
        or any(map(_CONTRACT.search, table.cells(row, "name")))
        or (not index.is_ticker(ticker) and _CONTRACT.search(ticker))
    )


def _is_cash(table: HoldingsTable, row: int, ticker: str, index: TickerIndex) -> bool:
    """A "Type" of "Cash" is not enough, since it may be the type of the account."""
    name = table.cell(row, "name")
    if ticker == "CASH" or ticker in CURRENCY_CODES:  # CASH is also a bank's ticker, and USD a fund's
        is_security = _COMPANY.search(name) or (ticker in index.priced and table.cell(row, "price"))
        return bool(_CASH.search(name) or not is_security)
    if ticker in index.priced:
        return False
    if _CASH_TICKER.fullmatch(ticker) or any(map(_CASH.match, table.cells(row, "class"))):
        return True
    if index.is_ticker(ticker):
        is_core = table.cell(row, "ticker").endswith("**") and not table.cell(row, "price")
        return is_core or bool(_CASH_FUND.search(name))
    return any(map(_CASH.search, [ticker, name] if ticker or name else table.sheet.rows[row]))


def _check_quotes(table: HoldingsTable) -> None:
    """A quotation mark that is never closed swallows the rows after it."""
    grid = table.sheet.grid
    swallowed = re.compile(rf"\n\W?[\w.-]+\W?{re.escape(grid.separator)}.*\d\W*(\n|$)")
    for row in table.rows if grid.separator else ():
        if any(map(swallowed.search, table.sheet.rows[row])):
            raise grid.fault(f"a quotation mark on {grid.place(row)} is never closed; close it or remove it.")


def _check_lengths(table: HoldingsTable, rows: list[int]) -> None:
    """An unquoted 1,000 or 0,5 splits in two, and moves the cells after it into the wrong columns."""
    grid = table.sheet.grid
    if grid.separator not in (",", " ") or not rows:
        return
    width = grid.lengths[table.start]
    usual = max(width, min(grid.lengths[rows]))
    for row in rows:
        cells = table.sheet.rows[row]
        looks_split = grid.lengths[row] > usual and re.search(r"\d,\d{3}\b", ",".join(cells))
        if any(cells[width:]) or looks_split:
            raise grid.fault(
                f"{grid.place(row)} has more cells than {grid.place(table.start)}; "
                "put quotation marks around any name or number that has a comma or a space in it."
            )


def _read_numbers(table: HoldingsTable, positions: list[Position], decimal: str | None) -> None:
    grid = table.sheet.grid
    roles = [role for role in NUMERIC if role in table.columns]
    if not roles:
        return
    rows = [position.row for position in positions]
    texts = [*map(table.header, roles), *(each.cell(role) for each in positions for role in roles)]
    if decimal is None and any(re.search(r"(?<![A-Z])[$£]", text) for text in texts):
        decimal = "."  # nobody writes $6,000 for six dollars
    values, unreadable = read_numbers(grid, rows, [table.columns[role][0] for role in roles], decimal)
    values *= [[scale_of(table.header(role)) if role in ("value", "weight") else 1] for role in roles]
    for at, position in enumerate(positions):
        for role, value, is_bad in zip(roles, values[:, at], unreadable[:, at], strict=True):
            if role == table.size_role and (is_bad or math.isinf(value)) and position.kind != "total":
                raise grid.fault(
                    f"{quoted(position.cell(role))}, for {position.label} on {position.place}, "
                    "is not a finite number; correct it, or remove the row."
                )
            setattr(position, role, float(value))


def _apply_signs(table: HoldingsTable, positions: list[Position]) -> None:
    """A short may show only in its quantity, in a column of sides, or in the heading above it."""
    by_row = {position.row: position for position in positions}
    under_short_heading = False
    for row in range(max(table.start - 1, 0), table.rows.stop):
        filled = [cell for cell in table.sheet.rows[row] if cell]
        position = by_row.get(row)
        if position is None:
            if len(filled) == 1:
                under_short_heading = bool(_SHORT.fullmatch(filled[0].rstrip(":")))
            continue
        sides = [position.cell("side"), position.cell("type")]
        if re.search("(?i)transaction|buy", table.header("trade")):  # an "Action" may be mere advice
            sides.append(position.cell("trade"))
        is_short = position.cell("side") == "S" or any(
            _SHORT.fullmatch(each) or _SALE.fullmatch(each) for each in sides
        )
        is_short |= under_short_heading and position.kind != "cash"
        if is_short or position.quantity < 0 or position.value < 0:
            for role in SIZES:
                setattr(position, role, -abs(getattr(position, role)))
