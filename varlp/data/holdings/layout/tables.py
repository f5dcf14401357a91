"""The tables of holdings in a grid, and the column of each role in them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, compress, pairwise

import pyarrow as pa
import pyarrow.compute as pc

from varlp.data.files.cells.grid import CellGrid, quoted
from varlp.data.files.options import AmbiguousFile, NoTable, is_named
from varlp.data.files.parsing.numbers import is_number
from varlp.data.holdings.layout.headers import (
    CURRENCY_CODES,
    CURRENCY_SIGN,
    NUMERIC,
    SIZES,
    column_role,
    is_converted,
    role_by_cells,
)
from varlp.data.holdings.tickers import TickerIndex, is_blank, kind_of_code
from varlp.errors import VarlpError

MAX_CELLS = 1_000_000
_TIDYING = (
    (r"\x{200b}", ""),
    (r"[\t\p{Zs}]+", " "),
    (r'^="(.*)"$', r"\1"),  # how an export keeps a cell as text in Excel
)
_TO_BARE_NUMBERS = (
    (f"{CURRENCY_SIGN.pattern}|%", ""),
    (r"^([-+−(]?) +| +$", r"\1"),
    (r"^< ?0[.,]0*1$", "0"),  # a fund's "<0.01%"
)
_TRADE = re.compile(r"(you )?(buy|sell|bought|sold|kauf|verkauf)\b", re.IGNORECASE)
_TRADE_OR_PAYMENT = re.compile(rf"{_TRADE.pattern}|dividend|interest", re.IGNORECASE)


class NeedsTickers(NoTable):
    """There are holdings, but they are not named by ticker."""


class HoldingsSheet:
    """A grid's cells as rows of text, and the same grid with its numbers stripped of % and currency signs."""

    def __init__(self, grid: CellGrid) -> None:
        if len(grid.cells) > MAX_CELLS:
            raise VarlpError(f"{grid.file} has over {MAX_CELLS:,} cells; give a list of positions alone.")
        cells = _replaced(grid.cells, _TIDYING)
        texts = cells.to_pylist()
        self.grid = replace(grid, cells=_replaced(cells, _TO_BARE_NUMBERS))
        self.rows = [texts[row :: grid.height] for row in range(grid.height)]
        self.numeric = is_number(self.grid.cells).reshape(grid.width, grid.height).T


@dataclass
class HoldingsTable:
    """Some rows of a sheet, under one header."""

    sheet: HoldingsSheet
    start: int  # the row of the header, or the first row if there is none
    headers: list[str]
    rows: range
    has_header: bool = True
    columns: dict[str, list[int]] = field(default_factory=dict)  # by role

    def cells(self, row: int, role: str) -> list[str]:
        """The row's cells of that role that have anything in them."""
        cells = (self.sheet.rows[row][column] for column in self.columns.get(role, ()))
        return [cell for cell in cells if not is_blank(cell)]

    def cell(self, row: int, role: str) -> str:
        return next(iter(self.cells(row, role)), "")

    def header(self, role: str) -> str:
        return self.headers[self.columns[role][0]] if role in self.columns else ""

    def column(self, at: int) -> list[str]:
        """A column's cells that have anything in them."""
        return [cell for row in self.rows if not is_blank(cell := self.sheet.rows[row][at])]

    @property
    def size_role(self) -> str | None:
        """The best role that says how much is held."""
        return next((role for role in SIZES if role in self.columns), None)

    @property
    def evident_decimal(self) -> str | None:
        """The point, if the sheet is in dollars or pounds: nobody writes $6,000 for six dollars."""
        amounts = compress(chain(*self.sheet.rows), self.sheet.numeric.ravel())
        return "." if re.search(r"(?<![A-Z])[$£]", " ".join([*self.headers, *amounts])) else None

    @property
    def lists_trades(self) -> bool:
        """Whether the rows are dated purchases and sales, with nothing about the present."""
        text = " ".join(self.headers).casefold()
        if not re.search(r"date|datum|time", text) or re.search(r"current|market|last|mkt", text):
            return False
        kinds = (self.cell(row, role) for row in self.rows for role in ("type", "side"))
        pattern = _TRADE_OR_PAYMENT if self.size_role == "amount" else _TRADE
        return "trade" in self.columns or any(map(pattern.match, kinds))


def find_tables(grid: CellGrid, index: TickerIndex) -> list[HoldingsTable]:
    """Every table of a grid. If none has a column of tickers, ``NoTable`` says why."""
    sheet = HoldingsSheet(grid)
    if grid.height == 2 and sheet.numeric[1].all() and all(map(index.holds_ticker, sheet.rows[0])):
        sheet = HoldingsSheet(grid.transposed())  # tickers across, above one row of amounts
    starts = list(_header_rows(sheet, index))
    tables = [
        HoldingsTable(sheet, start, sheet.rows[start], range(start + 1, stop))
        for start, stop in pairwise([*starts, len(sheet.rows)])
    ]
    for table in tables:
        _assign_roles(table, index)
    if not any(table.size_role or "ticker" in table.columns for table in tables):
        tables = _without_known_header(sheet, index)
    if not any("ticker" in table.columns for table in tables):
        raise _no_tickers(sheet, tables)
    return tables


def choose_columns(table: HoldingsTable, chosen: str | None) -> None:
    """Leave one column for each numeric role. Ask if several could say how much is held."""
    columns = table.columns
    grid = table.sheet.grid
    named = [at for at, header in enumerate(table.headers) if is_named(header, chosen)]
    if chosen and not named:
        raise VarlpError(f'{grid.file} has no column "{chosen}"; give one of its headers.')
    if named:
        role = next((role for role in SIZES if named[0] in columns.get(role, ())), "amount")
        table.columns = {key: found for key, found in columns.items() if key not in SIZES} | {role: named[:1]}
    elif len(columns.get("value", ())) > 1:
        in_one_currency = [at for at in columns["value"] if is_converted(table.headers[at])]
        not_local = [at for at in columns["value"] if "local" not in table.headers[at].casefold()]
        columns["value"] = in_one_currency or not_local or columns["value"]
    if best := table.size_role:
        by_content = {tuple(table.column(at)): at for at in table.columns[best]}
        if len(by_content) > 1:
            choices = [table.headers[at] for at in by_content.values()]
            if len(set(choices)) < len(choices):
                raise grid.fault(f"two columns are named {quoted(choices[0])}; put the amounts in one.")
            if any(re.search(r"(?i)\bshort\b", choice) for choice in choices):
                raise grid.fault("shorts have a column of their own; put them with the longs, with a minus.")
            raise AmbiguousFile(grid.file, "several columns may hold the amounts", "column", choices)
    table.columns |= {role: table.columns[role][:1] for role in NUMERIC if role in table.columns}


def _replaced(cells: pa.Array, steps: Iterable[tuple[str, str]]) -> pa.Array:
    for pattern, replacement in steps:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _header_rows(sheet: HoldingsSheet, index: TickerIndex) -> Iterator[int]:
    """A header has no numbers, and two known words; or one, if it names the tickers or the amounts."""
    ticker_column = None
    for row, cells in enumerate(sheet.rows):
        has_numbers = sheet.numeric[row].any()
        if row and has_numbers:
            continue
        filled = [cell for cell in cells if cell]
        roles = [None if cell in index.priced else column_role(cell) for cell in cells]
        known = {role for role in roles if role not in (None, "other")}
        if "ticker" in known and (len(filled) > 1 or sheet.grid.width == 1):
            ticker_column = roles.index("ticker")
            yield row
        elif has_numbers or (ticker_column is not None and index.is_ticker(cells[ticker_column])):
            continue  # a position, though it may have no amount and words such as "Stock" and "Equity"
        elif len(filled) == 1:
            if known == {"name"} and sheet.grid.width == 1:
                yield row
        elif (len(known) > 1 or known & set(SIZES)) and index.priced.isdisjoint(map(index.find, filled)):
            yield row


def _assign_roles(table: HoldingsTable, index: TickerIndex) -> None:
    """By the headers, checked against the cells. Without a known header, the cells alone decide."""
    columns = table.columns
    unknown_numbers = []
    ticker_scores = {}
    for at, header in enumerate(table.headers):
        filled = table.column(at)
        numbers = table.sheet.numeric[table.rows, at].sum()
        role = _checked_role(header, filled, numbers) if table.has_header else None
        if role:
            columns.setdefault(role, []).append(at)
        if 2 * numbers < len(filled) and role in (None, "name"):
            ticker_scores[at] = _ticker_score(filled, index)
        elif role == "name":  # numbers can be tickers, as in Tokyo, but only prices show that they are
            ticker_scores[at] = (_ticker_score(filled, index)[0], 0)
        elif numbers and role is None and not _counts_rows(filled):
            unknown_numbers.append(at)
    listed = [cell for at in columns.get("ticker", ()) for cell in table.column(at)]
    are_codes = any(map(kind_of_code, listed)) and not any(map(index.holds_ticker, listed))
    if "ticker" in columns and (are_codes or not listed):
        columns.setdefault("name", []).extend(columns.pop("ticker"))
    if "ticker" not in columns and any(map(any, ticker_scores.values())):
        columns["ticker"] = [max(ticker_scores, key=ticker_scores.__getitem__)]
    columns.get("ticker", []).sort(key=lambda at: not any(map(index.holds_ticker, table.column(at))))
    columns.get("name", []).sort(key=lambda at: -"".join(table.column(at)).count(" "))  # words before codes
    if not table.size_role and unknown_numbers and "price" not in columns:
        columns["amount"] = [at for at in unknown_numbers if table.headers[at]] or unknown_numbers


def _checked_role(header: str, filled: list[str], numbers: int) -> str | None:
    """A "Position" may be a number, a side or a stock, and a "Holding" a number or a name."""
    role = role_by_cells(header, filled) or column_role(header)
    if role in NUMERIC and not any(re.search(r"\d|^-?inf$", cell) for cell in filled):
        return "side" if filled and re.match("(?i)long|short", filled[0]) else None
    if role in ("amount", "value") and not numbers and any(map(str.isupper, filter(str.isalpha, filled))):
        return None
    if role in ("value", "quantity") and any(cell.endswith("%") for cell in filled):
        return "amount"
    return "amount" if header.casefold() in ("holding", "holdings") and 2 * numbers > len(filled) else role


def _ticker_score(filled: list[str], index: TickerIndex) -> tuple[int, int]:
    """How many of a column's cells have prices; then how many distinct ones look like tickers, if most do."""
    found = [index.find(cell) for cell in filled if cell.upper() not in CURRENCY_CODES]
    spelled = {text for text in found if index.is_ticker(text) or re.fullmatch(r"[A-Z&]{7,12}", text)}
    return len(index.priced.intersection(found)), len(spelled) if 2 * len(spelled) > len(filled) else 0


def _counts_rows(cells: list[str]) -> bool:
    """Whether a column merely numbers the rows."""
    return len(cells) > 2 and any(cells == list(map(str, range(n, n + len(cells)))) for n in (0, 1))


def _without_known_header(sheet: HoldingsSheet, index: TickerIndex) -> list[HoldingsTable]:
    """The rows from the first that has a ticker and a number. The row above is the header, if it is text."""
    for first, (cells, numeric) in enumerate(zip(sheet.rows, sheet.numeric, strict=True)):
        if (numeric.any() or len(cells) == 1) and any(map(index.holds_ticker, compress(cells, ~numeric))):
            rows = range(first, len(sheet.rows))
            break
    else:
        return []
    if first and sum(map(bool, sheet.rows[first - 1])) > 1 and not sheet.numeric[first - 1].any():
        table = HoldingsTable(sheet, first - 1, sheet.rows[first - 1], rows)
    else:
        numbered = [f"column {at + 1}" for at in range(sheet.grid.width)]
        table = HoldingsTable(sheet, first, numbered, rows, has_header=False)
    _assign_roles(table, index)
    return [table]


def _no_tickers(sheet: HoldingsSheet, tables: list[HoldingsTable]) -> NoTable:
    file = sheet.grid.file
    texts = (cell for row in sheet.rows[:100] for cell in row if not cell.isdigit())
    codes = Counter(filter(None, map(kind_of_code, texts)))
    if codes or any(table.size_role and table.cell(row, "name") for table in tables for row in table.rows):
        kind = max(codes, key=codes.__getitem__, default="names")
        return NeedsTickers(
            f"{file} has {kind} but no tickers, which are needed to find the prices; "
            'add a column "Ticker", with entries such as AAPL or SAP.DE.'
        )
    return NoTable(
        f"{file} has no table of holdings; give a column of tickers, and one of values, shares or weights."
    )
