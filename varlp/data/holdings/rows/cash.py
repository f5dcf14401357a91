"""Cash that a file lists outside its table of positions."""

import math
import re

from varlp.data.files.parsing.numbers import read_numbers
from varlp.data.holdings.layout.headers import currency_in, scale_of
from varlp.data.holdings.layout.tables import HoldingsTable
from varlp.data.holdings.notes import note
from varlp.data.holdings.rows.kinds import CASH
from varlp.data.holdings.rows.positions import Position
from varlp.data.notes import Note

LONGEST_LABEL = 60  # longer text is a footnote

_LABEL = re.compile(r"(?i)(total )?cash( balance| (&|and) (cash investments|(cash )?equivalents))?\W*")


def with_cash_outside(rows: list[Position], decimal: str | None, notes: list[Note]) -> list[Position]:
    """If no position is cash, add the one line that plainly gives it. Other cash outside gets a note."""
    sized = [row for row in rows if not (math.isnan(row.size) and math.isnan(row.weight))]
    if not sized:
        return rows
    table = sized[0].table
    sheet = table.sheet
    taken = {row.row for row in sized if row.table.sheet is sheet}
    mentions = [
        at
        for at, cells in enumerate(sheet.rows)
        if at not in taken
        and at != table.start
        and any(len(cell) < LONGEST_LABEL and CASH.search(cell) for cell in cells)
        and (re.search(r"\d", "".join(cells)) or sheet.numeric[at : at + 3].any())
    ]
    if any(row.kind == "cash" for row in sized):  # most mentions then sum up that cash
        mentions = [at for at in mentions if _LABEL.fullmatch(next(filter(None, sheet.rows[at])))]
    elif len(mentions) == 1 and (cash := _read_line(table, mentions[0], decimal)):
        return [*(row for row in rows if row.table.sheet is not sheet or row.row != cash.row), cash]
    if mentions:
        text = f"The cash on {sheet.grid.place(mentions[0])} is outside the table, and was not counted"
        notes.append(note("dropped", f'{text}; if the positions lack it, add a row "Cash" for it.'))
    return rows


def _read_line(table: HoldingsTable, row: int, decimal: str | None) -> Position | None:
    """A row such as ``Cash balance,1000`` beside a table that is in money. None for any other row."""
    grid = table.sheet.grid
    filled = {at: cell for at, cell in enumerate(table.sheet.rows[row]) if cell}
    in_money = table.size_role == "value" or (table.size_role == "quantity" and "weight" not in table.columns)
    if len(filled) != 2 or not in_money or scale_of(table.header("value")) != 1:
        return None
    (_, label), (column, amount) = filled.items()
    if not _LABEL.fullmatch(label) or not table.sheet.numeric[row, column] or "%" in amount:
        return None
    value = read_numbers(grid, [row], [column], decimal or table.evident_decimal)[0].item()
    return Position(table, row, f"{label} on {grid.place(row)}", "cash", currency_in(amount), value)
