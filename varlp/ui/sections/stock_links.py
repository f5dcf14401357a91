"""Ways from any page to the Stock page: links under a sentence, names in a table, and clicks on a chart.

A link in Markdown would start a new visit, which has no uploaded files, so none of these is one.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from varlp.text import for_chart, for_markdown
from varlp.ui.sections import display
from varlp.ui.shell import PAGES
from varlp.ui.state import params, url

_MOST_LINKS = 8


def links(stocks: Iterable[str], label: str = "{}") -> None:
    """A row of links, to go under a sentence that names these stocks."""
    if not (distinct := list(dict.fromkeys(stocks))[:_MOST_LINKS]):
        return
    path, icon = PAGES["Stock"]
    with st.container(horizontal=True, gap="xsmall"), suppress(StreamlitPageNotFoundError):
        for stock in distinct:
            text = for_markdown(label.format(stock))
            st.page_link(path, label=text, icon=f":material/{icon}:", query_params=_address(stock))


def table(
    frame: pd.DataFrame, stocks: Mapping[str, str], key: str, columns: Mapping[str, Any], **options: Any
) -> None:
    """A table without its index. ``stocks`` titles the columns that name stocks, and ``columns`` the rest."""
    keys = {name: f"{key}_{name}" for name in stocks if name in frame}
    buttons = {
        name: st.column_config.ButtonColumn(
            stocks[name], help="Click a name to open its page.", alignment="left", type="tertiary", key=each
        )
        for name, each in keys.items()
    }
    st.dataframe(frame, hide_index=True, column_config={**columns, **buttons}, **options)
    for name, each in keys.items():
        if click := st.session_state.get(each):
            _open(frame[name].iloc[click["row"]])


def chart(figure: go.Figure, how_to_read: str, stocks: Sequence[str], key: str, **options: Any) -> None:
    """A chart on which a click opens a stock's page. See ``clicked`` for how its points name stocks."""
    how = f"{how_to_read} Click any name."
    display.chart(figure, how, key=key, on_select="rerun", selection_mode="points", **options)
    if (stock := clicked(key, stocks)) is not None:
        _open(stock)


def clicked(key: str, stocks: Sequence[str]) -> str | None:
    """The stock selected on a chart: its position in ``stocks`` is the custom data, or it is on an axis."""
    drawn = {for_chart(stock): stock for stock in stocks}
    for point in st.session_state.get(key, {}).get("selection", {}).get("points", ()):
        if isinstance(number := point.get("customdata"), int) and number < len(stocks):
            return stocks[number]
        for axis in "xy":
            if point.get(axis) in drawn:
                return drawn[point[axis]]
    return None


def _open(stock: str) -> None:
    st.switch_page(PAGES["Stock"][0], query_params=_address(stock))


def _address(stock: str) -> dict[str, list[str]]:
    return url.link() | {params.STOCK.key: [stock]}
