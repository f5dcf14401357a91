"""A table's rows as positions: what each is, and its numbers."""

import math
import re
from dataclasses import dataclass
from itertools import compress, filterfalse

from varlp.data.files.cells.grid import quoted
from varlp.data.files.parsing.date_formats import is_date
from varlp.data.files.parsing.numbers import read_numbers
from varlp.data.holdings.layout.headers import (
    CURRENCY_CODES,
    NUMERIC,
    SIZES,
    currency_in,
    is_converted,
    scale_of,
)
from varlp.data.holdings.layout.tables import HoldingsTable
from varlp.data.holdings.rows.kinds import BOND_CLASS, CASH, CASH_TICKER, CONTRACT, RowKind, kind_of_row
from varlp.data.holdings.tickers import TickerIndex, is_blank

_SHORT = re.compile(
    r"(?i)(?:shorts?|sell short|.*\bsold short|short (?:sell|sales?|positions?|book|equit(?:y|ies)|stocks?))"
    r"[\W\d]*"  # a heading may end with a count or a share, as in "Shorts (2)"
)
_SHORT_SIDE = re.compile(r"(?i)s|ss|sh|shrt")
_SALE = re.compile(r"(?i)sell|sold|withdraw(?:al)?")
_SALE_DATE = re.compile(
    r"(?i)(?:sell|sale|sold|exit|closed)[ _]?(?:date|on)|date[ _]?(?:sold|closed|of sale)"
)
_DEBT = re.compile(r"(?i)margin (?:loan|debit)")


@dataclass
class Position:
    """One row. A number that the row lacks is NaN."""

    table: HoldingsTable
    row: int
    label: str  # the ticker, or else the description; empty if the row has neither
    kind: RowKind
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
    _check_open(table, positions)
    _apply_signs(table, positions)
    return positions


def with_names(rows: list[Position]) -> list[Position]:
    """Name each row that has neither a ticker nor a name by its other text. An amount alone is refused."""
    for row in rows:
        if not row.label and row.kind != "total" and abs(row.size) > 0:
            texts = compress(row.table.sheet.rows[row.row], ~row.table.sheet.numeric[row.row])
            labels = [text for text in texts if text not in map(row.cell, ("account", "currency", "date"))]
            row.label = max(filterfalse(is_blank, labels), key=len, default="")
            if not row.label:
                fix = "name the position, or remove the row if it is a total"
                raise row.table.sheet.grid.fault(f"{row.place} has an amount but no ticker; {fix}.")
    return [row for row in rows if row.label or row.kind == "total"]


def _is_entry(table: HoldingsTable, row: int, index: TickerIndex) -> bool:
    """Headings and footnotes have no amount, and no ticker with other cells beside it."""
    if any(table.sheet.numeric[row, at] for role in SIZES for at in table.columns.get(role, ())):
        return True
    ticker = index.find(table.cell(row, "ticker"))
    is_alone = sum(map(bool, table.sheet.rows[row])) == 1
    if is_alone and table.size_role:
        return ticker in index.priced
    if CASH.fullmatch(ticker) and table.sheet.numeric[row].any():  # its amount is in another column
        return True
    return index.is_ticker(ticker) or bool(CASH_TICKER.fullmatch(ticker))


def _describe(table: HoldingsTable, row: int, index: TickerIndex) -> Position:
    cell = table.cell(row, "ticker")
    ticker = "" if is_date(cell) and not cell.isdigit() else index.find(cell)
    name = table.cell(row, "name")
    kind = kind_of_row(table, row, ticker, index)
    label = ticker or name
    if kind == "contract" and index.is_ticker(ticker):  # the ticker is that of the issuer's stock
        instrument = "bond" if BOND_CLASS.fullmatch(table.cell(row, "class")) else "derivative"
        label = name if CONTRACT.search(name) else f"{ticker} {instrument}"
    elif kind == "other" and index.is_ticker(ticker):
        label = f"{ticker} coin"
    currency = table.cell(row, "currency") or table.cell(row, "quote currency")
    signed = currency_in(table.cell(row, "value") or table.cell(row, "amount"))
    currency = (currency or signed) if signed == "USD" else (signed or currency)  # many currencies write $
    if kind == "cash" and not currency and ticker in CURRENCY_CODES and not table.cell(row, "value"):
        currency = ticker
    if table.size_role == "value" and is_converted(table.header("value")):
        currency = ""
    return Position(table, row, label, kind, currency.replace("GBp", "GBX").upper())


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
    columns = [table.columns[role][0] for role in roles]
    values, unreadable = read_numbers(grid, rows, columns, decimal or table.evident_decimal)
    values *= [[scale_of(table.header(role)) if role in ("value", "weight") else 1] for role in roles]
    for at, position in enumerate(positions):
        for role, value, is_bad in zip(roles, values[:, at], unreadable[:, at], strict=True):
            if role == table.size_role and (is_bad or math.isinf(value)) and position.kind != "total":
                raise grid.fault(
                    f"{quoted(position.cell(role))}, for {position.label} on {position.place}, "
                    "is not a finite number; correct it, or remove the row."
                )
            setattr(position, role, float(value))
        if position.kind == "cash" and math.isnan(position.quantity) and table.size_role == "quantity":
            position.quantity = position.amount  # cash has no shares


def _check_open(table: HoldingsTable, positions: list[Position]) -> None:
    """A personal ledger keeps the lots that were sold, with their shares still listed."""
    for at, header in enumerate(table.headers):
        is_sale_date = _SALE_DATE.fullmatch(header)
        for position in positions if is_sale_date or header.casefold() == "status" else ():
            cell = table.sheet.rows[position.row][at]
            is_sold = is_date(cell) if is_sale_date else cell.casefold() in ("closed", "sold")
            if is_sold and abs(position.size) > 0:
                raise table.sheet.grid.fault(
                    f"{position.label} on {position.place} seems to be sold, going by {quoted(header)}; "
                    "remove the rows that are no longer held, or else that column."
                )


def _has_short_quantity(position: Position) -> bool:
    """Whether the quantity is written as "100 S", or stands in a column for shorts."""
    cells = zip(position.table.headers, position.table.sheet.rows[position.row], strict=True)
    shorted = (cell for header, cell in cells if re.fullmatch(r"(?i)short[ _]?(quantity|qty)", header))
    is_marked = re.search(r"\d ?(S|(?i:short))$", position.cell("quantity"))
    return bool(is_marked or re.search("[1-9]", "".join(shorted)))


def _apply_signs(table: HoldingsTable, positions: list[Position]) -> None:
    """A short may show only in its quantity, in a column of sides, or in the heading above it."""
    by_row = {position.row: position for position in positions}
    under_short_heading = False
    for row in range(max(table.start - 1, 0), table.rows.stop):
        filled = [cell for cell in table.sheet.rows[row] if cell]
        position = by_row.get(row)
        if position is None:
            if len(filled) == 1:
                under_short_heading = bool(_SHORT.fullmatch(filled[0]))
            continue
        sides = [position.cell("side"), position.cell("type")]
        if re.search("(?i)transaction|buy", table.header("trade")):  # an "Action" may be mere advice
            sides.append(position.cell("trade"))
        is_short = any(_SHORT.fullmatch(each) or _SALE.fullmatch(each) for each in sides)
        is_short |= bool(_SHORT_SIDE.fullmatch(sides[0])) or _has_short_quantity(position)
        is_short |= bool(_DEBT.search(position.label)) if position.kind == "cash" else under_short_heading
        if is_short or position.quantity < 0 or position.value < 0:
            for role in SIZES:
                setattr(position, role, -abs(getattr(position, role)))
