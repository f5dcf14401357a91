"""Keeping users' text (tickers, file names) as text wherever it is shown or exported; and wording lists."""

import csv
import html
import re
from collections.abc import Iterable, Sequence

import pandas as pd

_SEPARATOR = r"[;\t\r\n]"  # where a spreadsheet may start a cell, besides at a comma
_FORMULA_START = re.compile(
    r"^(?=\s*[=+\-@]|[\t\r])"
    rf'|(?<={_SEPARATOR})(?=[ "]*[=+\-@])'
    r"(?![\w =+\-@*/().]*[\w)]\Z)"  # plain text up to the closing quote, which no formula can take in
)


def for_chart(text: object) -> str:
    """Text that Plotly draws as it is, taking none of it for tags, templates or TeX."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def for_markdown(text: object) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).splitlines()))


def for_spreadsheet(text: str) -> str:
    """Text that a spreadsheet will not run as a formula, once quoted: a leading apostrophe marks it."""
    return _FORMULA_START.sub("'", text)


def from_spreadsheet(cell: str) -> str:
    """The text that ``for_spreadsheet`` made this cell of."""
    text = re.sub(rf"(^|(?<={_SEPARATOR}))'", "", cell)
    return text if for_spreadsheet(text) == cell else cell


def to_csv(table: pd.DataFrame) -> str:
    """The table's columns (not its index) as CSV, with no header or cell that runs as a formula."""
    safe = table.rename(columns=lambda name: for_spreadsheet(str(name)))
    texts = set(safe.columns)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            cells = table.iloc[:, position].astype(object)
            safe.isetitem(position, cells.map(lambda c: for_spreadsheet(c) if isinstance(c, str) else c))
            texts.update(cell for cell in cells if isinstance(cell, str))
    quoting = csv.QUOTE_NONNUMERIC if re.search(_SEPARATOR, "".join(texts)) else csv.QUOTE_MINIMAL
    return safe.to_csv(index=False, lineterminator="\n", quoting=quoting)


def for_excel(table: str) -> str:
    """CSV with a byte-order mark if it is not all ASCII: without one, Excel does not read it as UTF-8."""
    return table if table.isascii() else f"\ufeff{table}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def first_few(names: Iterable[object], most: int = 5) -> str:
    """The first names, and how many more there are."""
    texts = list(map(str, names))
    more = [f"{len(texts) - most:,} more"] * (len(texts) > most)
    return listed([*texts[:most], *more])
