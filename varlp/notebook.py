"""How a result shows itself in a notebook."""

from collections.abc import Mapping
from html import escape

import pandas as pd

_MOST_ROWS = 10
_MOST_COLUMNS = 10


def summary(result: object, tables: Mapping[str, pd.DataFrame], note: str = "") -> str:
    """The result's one-line description, the top of each table under its title, and a note, as HTML."""
    parts = [f"<p><b>{_text(repr(result)[1:-1])}</b></p>"]
    for title, table in tables.items():
        if len(table):
            more = f" (the first {_MOST_ROWS} of {len(table):,})" * (len(table) > _MOST_ROWS)
            parts.append(f"<p>{_text(title)}{more}</p>{_table(table.head(_MOST_ROWS))}")
    if note:
        parts.append(f"<p><i>{_text(note)}</i></p>")
    # The classes keep MathJax from reading the dollar signs in users' names as TeX.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(text, quote=False)


def _table(table: pd.DataFrame) -> str:
    labelled = table.index.name is not None or not isinstance(table.index, pd.RangeIndex)
    with pd.option_context("display.max_colwidth", None):
        return str(
            table.to_html(
                index=labelled, max_cols=_MOST_COLUMNS, float_format="{:,.4g}".format, na_rep="", border=0
            )
        )
