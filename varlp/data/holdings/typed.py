"""Typed lists and pandas objects as grids of text cells, to be read as files are."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

import pandas as pd
import pyarrow as pa

from varlp.data.files import SUFFIXES
from varlp.data.files.cells.grid import CellGrid, make_grid, quoted
from varlp.data.files.options import ReadOptions
from varlp.errors import VarlpError

TYPED = "The holdings"  # in messages, in place of a file's name
LIST = "list"  # the title of a grid in which every row is a position

_AMOUNT = r"(?P<amount>[-+−(]?[$€£]?[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?(?: ?%|[$€£]| shares?)?\)?)"
_TICKER = r"(?P<ticker>(?:[A-Z]+:(?=[A-Z]))?[^\s,;:]+?)"
_ENTRIES = (
    re.compile(rf"{_TICKER}\s*[:=\s]\s*{_AMOUNT}(?:[,;\s]+|$)"),  # AAPL:0.3 KO=70%
    re.compile(rf"(?P<ticker>[^,;:\n]+?) *: *{_AMOUNT} *(?:[,;\n]\s*|$)"),  # BRK B: 0.3, KO: 0.7
    re.compile(rf"{_AMOUNT} +(?P<ticker>[A-Za-z][\w./-]*)(?:[,;\s]+|$)"),  # 10 AAPL, 5 KO
    re.compile(r"(?P<ticker>(?:[A-Za-z^][\w./=-]*|\d+\.[A-Z]+))(?P<amount>)(?:[,;\s]+|$)"),  # AAPL, KO
)


def is_typed(text: str) -> bool:
    """Whether text is a list of holdings, and not the path of a file."""
    try:
        if text and Path(text).expanduser().exists():
            return False
    except (OSError, ValueError, RuntimeError):
        return True
    if text.lower().endswith(tuple(f".{suffix}" for suffix in SUFFIXES)):
        return False
    return not text or text.isupper() or bool(re.search(r"[,;=\s]|:(?![\\/])", text))


def typed_grid(text: str) -> CellGrid | None:
    """A list such as ``AAPL:0.3,KO:0.7``. None for several lines of another form, which may be a table."""
    text = text.strip(",; \t\r\n\ufeff").replace("\r", "")
    if not text:
        raise VarlpError("No holdings were given; list some, such as AAPL:30%, KO:70%.")
    furthest = 0
    for pattern in _ENTRIES:
        entries = []
        end = 0
        while entry := pattern.match(text, end):
            entries.append((entry["ticker"], entry["amount"]))
            end = entry.end()
        if end == len(text) and (entries[0][1] or "\n" not in text):
            return _grid_of_entries(entries)
        furthest = max(furthest, end if entries and entries[0][1] else 0)
    if "\n" in text:
        return None
    raise VarlpError(
        f"The holdings cannot be read from {quoted(text[furthest:])} on; "
        "give each ticker with its weight or its shares, such as AAPL:30%, KO:70%."
    )


def frame_grid(frame: pd.DataFrame) -> CellGrid:
    """The column names above the cells. An index of text counts as the first column."""
    if not pd.api.types.is_numeric_dtype(frame.index):
        frame = frame.rename_axis(frame.index.name or "ticker").reset_index(allow_duplicates=True)
    return _grid([[name, *column] for name, column in frame.items()], "table")


def weights_grid(weights: Iterable[tuple[object, object]]) -> CellGrid:
    pairs = list(weights)
    for ticker, weight in pairs:
        if not isinstance(weight, str) and pd.isna(weight) is True:
            raise VarlpError(f"The weight of {ticker} is {weight}; give a finite number, such as 0.3.")
    return _grid(list(zip(("ticker", "amount"), *pairs, strict=True)))


def _grid_of_entries(entries: list[tuple[str, str]]) -> CellGrid:
    in_shares = [amount for _, amount in entries if "share" in amount]
    if in_shares and any(re.search(r"[%$€£]", amount) for _, amount in entries):
        raise VarlpError("The holdings mix shares with weights or money; give them all in one way.")
    if all(amount.startswith("(") for _, amount in entries):
        fix = "remove them, and give any short a minus, as in AAPL:120%, KO:-20%"
        raise VarlpError(f"Every amount is in parentheses, which would make every holding a short; {fix}.")
    rows = [(ticker, re.sub(r" shares?", "", amount)) for ticker, amount in entries]
    return _grid(list(zip(("ticker", "shares" if in_shares else "amount"), *rows, strict=True)))


def _grid(columns: Sequence[Sequence[object]], title: str = LIST) -> CellGrid:
    if not columns:
        raise VarlpError("The table of holdings has no columns; give tickers with weights or shares.")
    cells = [pa.array([_spell(cell) for cell in column], pa.string()) for column in columns]
    grid = make_grid(TYPED, title, ReadOptions(), cells)
    return replace(grid, lines=grid.lines - 1)  # the header is not one of the user's rows


def _spell(cell: object) -> str:
    """Numbers are spelled as ``CellGrid`` has those of a workbook, which no decimal mark can change."""
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return str(int(float(cell))) if float(cell).is_integer() else f"{float(cell):.17e}"
    return str(cell).encode(errors="replace").decode()
