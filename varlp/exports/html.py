"""The pieces of an HTML document that needs no network. Every function escapes the text that it is given."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

_FONT = {"family": "Helvetica, Arial, sans-serif", "color": "#31333F"}


def document(title: str, body: Iterable[str]) -> str:
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(body)}</body></html>"
    )


def element(tag: str, text: str, style: str = "") -> str:
    """Text in a tag, with an optional class of the style sheet; or nothing, if there is no text."""
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>" if text else ""


def paragraph(sentences: Iterable[str], style: str = "") -> str:
    return element("p", " ".join(filter(None, sentences)), style)


def bullets(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(element('li', line) for line in lines)}</ul>"


def table(text: pd.DataFrame) -> str:
    """A table that scrolls sideways in a narrow window; or nothing, if it has no rows."""
    if text.empty:
        return ""
    with pd.option_context("display.max_colwidth", None):
        return f'<div class="table">{text.to_html(index=False, border=0, justify="left")}</div>'


def long_table(text: pd.DataFrame, rows: int, label: str) -> str:
    """The first rows of a table, with the whole in a fold beneath."""
    return table(text.head(rows)) + (fold(label, table(text)) if len(text) > rows else "")


def fold(label: str, content: str) -> str:
    """``content`` is HTML already."""
    return f"<details>{element('summary', label)}{content}</details>"


def chart(figure: go.Figure, how_to_read: str) -> str:
    figure.update_layout(template="plotly_white", font=_FONT)
    config = {"displayModeBar": False, "responsive": True}
    height = f"{figure.layout.height}px"
    drawn = figure.to_html(full_html=False, include_plotlyjs=False, config=config, default_height=height)
    return f"<figure>{drawn}{element('figcaption', how_to_read)}</figure>"
