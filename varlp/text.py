"""Keeping users' text (tickers, file names) as text wherever it is shown or exported."""

import html
import re

import pandas as pd

_FORMULA_START = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")


def for_chart(text: object) -> str:
    """Text that Plotly draws as it is, taking none of it for tags, templates or TeX."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def for_markdown(text: object) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).splitlines()))


def for_spreadsheet(text: str) -> str:
    """Text that a spreadsheet will not run as a formula: a leading apostrophe marks it."""
    return _FORMULA_START.sub("'", text)


def to_csv(table: pd.DataFrame) -> str:
    """The table's columns (not its index) as CSV, with no header or cell that runs as a formula."""
    safe = table.rename(columns=lambda name: for_spreadsheet(str(name)))
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            cells = table.iloc[:, position].astype(object)
            safe.isetitem(position, cells.map(lambda c: for_spreadsheet(c) if isinstance(c, str) else c))
    return safe.to_csv(index=False, lineterminator="\n")
