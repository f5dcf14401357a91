"""Cells to numbers, whatever their decimal mark, grouping or currency sign."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varlp.data.files.cells.grid import CellGrid, Mask, Positions, Values, matches, quoted, to_mask
from varlp.data.files.options import DECIMALS, AmbiguousFile

EVIDENCE_ROWS = 200  # searched for a number that shows the decimal mark
CURRENCIES = "USD|EUR|GBP|GBp|GBX|CHF|JPY|CNY|HKD|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|KRW|BRL|ZAR"

MISSING = r"(?i:|[-–—.]+|n\.?/?a\.?|nan|nat|null|none|nil|<na>|n\.?d\.?|k\.a\.|#n/?[av]\b.*)"
_USUALLY_MISSING = ("", "NA", "NaN", "nan", "null", "#N/A")
_PLAIN = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_CURRENCY = rf"(?:(?:US|HK|[ACRS])?\$|[€£¥₹₩₽₺円元]|zł|Kč|kr\.?|{CURRENCIES})"
_PERCENT = r"^([(+-]?\d+)(?:[.,](\d+))?[ \xa0\x{202f}]?%(\)?)$"
_PLAIN_DECIMAL = r"[+-]?\d*\.(\d\d?|\d{4,})"
_TWO_WAYS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_SPELLINGS = {
    ".": r"[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE][+-]?\d+)?",
    ",": r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?",
}
_STORED = r".*e.*"  # numbers stored as such (see CellGrid), which do not show the file's decimal mark


def is_number(cells: pa.Array) -> Mask:
    """Which cells are numbers under either decimal mark."""
    found = matches(cells, _PLAIN)
    found[~found] = matches(_strip_decoration(cells.filter(~found)), "|".join(_SPELLINGS.values()))
    return found


def read_numbers(
    grid: CellGrid, rows: Positions, columns: Positions, decimal: str | None
) -> tuple[Values, Mask]:
    """The values as [column, row], and which cells are neither a number nor a sign for a missing one.

    A number such as 1.234 holds under either decimal mark. It follows the other numbers in its column, else
    those in the other columns, else the answer ``decimal``.
    """
    cells = grid.block(rows, columns)
    shape = (len(columns), len(rows))
    if (plain := _plain_values(cells, shape)) is not None:
        return plain, np.zeros(shape, dtype=bool)
    missing = matches(cells, MISSING)
    if not (missing | matches(cells, _PLAIN)).all():
        cells = _strip_decoration(cells)
    point, comma = (matches(cells, _SPELLINGS[mark]) for mark in DECIMALS)
    two_ways = matches(cells, _TWO_WAYS)
    clear = {".": point & ~comma & ~matches(cells, _STORED), ",": comma & ~point}
    if clear["."].any() and clear[","].any():
        first, second = (quoted(cells[int(found.argmax())]) for found in clear.values())
        grid.note("flagged", f"both decimal marks occur, as in {first} and {second}; each was read as such.")
    by_comma = (comma & ~point).reshape(shape)
    if two_ways.any():
        doubts = two_ways.reshape(shape)
        points, commas = (np.any(found.reshape(shape), axis=1) for found in clear.values())
        undecided = doubts.any(axis=1) & (points == commas)
        if undecided.any():
            at = int((doubts & undecided[:, None]).argmax())
            seen = [mark for mark, found in clear.items() if found.any()] or _marks_elsewhere(grid, rows)
            commas[undecided] = _choose_mark(grid, rows, cells, at, seen, decimal) == ","
        by_comma |= doubts & commas[:, None]
    readable = point | comma
    return _values(cells, readable, by_comma.ravel()).reshape(shape), (~readable & ~missing).reshape(shape)


def with_fractions(grid: CellGrid) -> CellGrid:
    """The grid with 1.5% as 0.015, which is what the spreadsheet that showed it held."""
    if not pc.any(pc.match_substring(grid.cells, "%")).as_py():
        return grid
    signed = pc.replace_substring(grid.cells, "−", "-")
    cells = pc.replace_substring_regex(signed, _PERCENT, r"\1.\2e-2\3")
    if not cells.equals(signed):
        grid.note("info", "percentages were read as fractions: 1.5% is 0.015.")
    return replace(grid, cells=cells)


def _plain_values(cells: pa.Array, shape: tuple[int, int]) -> Values | None:
    """A fast path, ten times cheaper, for cells that are all plain numbers with a clear decimal point."""
    # Not pc.if_else: on a slice of strings it can return stale memory, which may parse (apache/arrow#41479).
    present = ~to_mask(pc.is_in(cells, pa.array(_USUALLY_MISSING)))
    try:
        numbers = (cells if present.all() else cells.filter(present)).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    if not pc.all(pc.is_finite(numbers), min_count=0).as_py():
        return None
    positions = np.arange(len(cells)).reshape(shape)
    heads = positions[:, :EVIDENCE_ROWS]
    shows_point = matches(cells.take(heads.ravel()), _PLAIN_DECIMAL).reshape(heads.shape).any(axis=1)
    if matches(cells.take(positions[~shows_point].ravel()), _TWO_WAYS).any():
        return None
    values = np.full(len(cells), np.nan)
    values[present] = numbers.to_numpy()
    return values.reshape(shape)


def _strip_decoration(cells: pa.Array) -> pa.Array:
    """Remove currency signs and spaces or apostrophes between thousands, and turn (1.5) into -1.5."""
    if not to_mask(pc.string_is_ascii(cells)).all():
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
    cells = pc.replace_substring_regex(cells, rf"^(-?){_CURRENCY} *| *{_CURRENCY}$", r"\1")
    cells = pc.replace_substring_regex(cells, r"^\( *([\d., ]+(?:e-2)?)\)$|^([\d., ]+)-$", r"-\1\2")
    return pc.replace_substring_regex(cells, r"[ '’](\d{3})\b", r"\1")


def _marks_elsewhere(grid: CellGrid, rows: Positions) -> list[str]:
    """The decimal marks shown by all columns, such as a volume of 32.94M or a change of 0,5%."""
    cells = grid.block(rows[:EVIDENCE_ROWS], np.arange(grid.width))
    cells = _strip_decoration(pc.replace_substring_regex(cells, r" ?[KMB%]$", ""))
    point, comma = (matches(cells, _SPELLINGS[mark]) & ~matches(cells, _STORED) for mark in DECIMALS)
    return [mark for mark, found in {".": point & ~comma, ",": comma & ~point}.items() if found.any()]


def _choose_mark(
    grid: CellGrid, rows: Positions, cells: pa.Array, at: int, seen: list[str], decimal: str | None
) -> str:
    """The decimal mark of a column with only numbers such as 1.234, the first of which is ``at``."""
    if len(seen) == 1:
        return seen[0]
    example = cells[at].as_py()
    points_only = not seen and not to_mask(pc.match_substring(cells, ",")).any()
    if points_only and grid.separator == ",":
        return "."
    if decimal:
        return decimal
    # A point is likely to group thousands only in a file with semicolons, or beside numbers such as 987.
    if points_only and grid.separator != ";" and not matches(cells, r"\d{3}").any():
        grid.note("info", f"the point in numbers such as {example} was taken as the decimal mark.")
        return "."
    doubt = f"{quoted(example)} on {grid.place(rows[at % len(rows)])} may have decimals or thousands"
    raise AmbiguousFile(grid.file, doubt, "decimal", DECIMALS)


def _values(cells: pa.Array, readable: Mask, by_comma: Mask) -> Values:
    values = np.full(len(cells), np.nan)
    for chosen, grouping, mark in ((readable & ~by_comma, ",", "."), (by_comma, ".", ",")):
        digits = pc.replace_substring(pc.replace_substring(cells.filter(chosen), grouping, ""), mark, ".")
        values[chosen] = digits.cast(pa.float64()).to_numpy()
    return values
