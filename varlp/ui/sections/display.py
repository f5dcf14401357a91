"""Charts, tables, sentences and controls as all pages show them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from varlp.analysis.panel import Panel
from varlp.data.notes import Note, day
from varlp.findings.notes import is_abridged, summary_by_action, without_commands
from varlp.forecasting.methods import name_of
from varlp.model.estimators import ESTIMATORS
from varlp.text import for_excel, for_markdown
from varlp.ui.shell import frame
from varlp.ui.state import params
from varlp.ui.state.url import Param, within

EXPORTS = {  # each file's label and help
    "data.csv": ("The data in use", "A column for each series, with any repairs applied, as CSV."),
    "all_edges.csv": ("Edges of the whole network", "Every edge, however weak, with its evidence, as CSV."),
    "edges.csv": ("Edges as drawn", "The edges at this threshold, with their evidence, as CSV."),
    "network.graphml": ("GraphML", "The edges as drawn, for Gephi or networkx."),
    "coefficients.csv": ("Coefficients", "Each method's nonzero coefficients, as CSV."),
    "errors.csv": ("Errors", "Each method's error on each test row, as CSV."),
    "forecasts.csv": ("Forecasts", "Each method's paths and intervals for the model's stocks, as CSV."),
    "report.html": ("Report", "These answers with their charts and tables, as one HTML file to send on."),
    "track_record.csv": ("Track record", "Each method's mean squared error on each scored row, as CSV."),
    "same_day.csv": ("Links of the whole map", "Each link that passes, with its weight and q-value, as CSV."),
    "same_day_groups.csv": ("Groups", "Each stock's group and sector, as CSV."),
    "same_day.graphml": ("For Gephi", "The links, groups and sectors, as GraphML."),
}

number_column = partial(st.column_config.NumberColumn, alignment="left")  # under its header


def heading(text: str) -> None:
    st.subheader(text, anchor=False)


def chart(figure: go.Figure, how_to_read: str, zoom: bool = False, **options: Any) -> None:
    """A chart, with one line on how to read it."""
    buttons = ["toImage", *["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"] * zoom, "resetScale2d"]
    config = {"displaylogo": False, "modeBarButtons": [buttons]}
    st.plotly_chart(figure, config=config, alt=how_to_read, **options)
    st.caption(for_markdown(how_to_read))


def gallery(figures: Iterable[go.Figure], how_to_read: str) -> None:
    """Small charts that wrap in a narrow window, with one line on how to read them."""
    with st.grid(min_column_width=170):
        for figure in figures:
            st.plotly_chart(figure, config={"displayModeBar": False}, alt=figure.layout.title.text)
    st.caption(how_to_read)


def table(text: pd.DataFrame) -> None:
    """A small table of text. Streamlit reads its cells as Markdown."""
    st.table(text.map(for_markdown), hide_index=True, border="horizontal")


def answer(texts: Iterable[str]) -> Any:
    """The card that a page opens with. Its first text is large. It is returned, so that more can be added."""
    card = st.container(border=True, key="answer", gap="xsmall")
    for text in filter(None, texts):
        card.markdown(for_markdown(text))
    return card


def fold(label: str, draw: Callable[[], object], opened: bool = False) -> None:
    """An expander that computes and draws its content only while it is open. The URL lists the open ones."""
    key = f"fold_{label}"

    def toggle() -> None:
        others = [each for each in params.FOLDS.get() if each != label]
        params.FOLDS.set([*others, label] if st.session_state[key] else others)

    if label in params.FOLDS.get() or key not in st.session_state:
        st.session_state[key] = opened or label in params.FOLDS.get()
    expander = st.expander(label, key=key, on_change=toggle)
    if expander.open:
        with expander:
            draw()


def sentences(texts: Iterable[str]) -> None:
    """Findings, in a card."""
    with st.container(border=True):
        for text in texts:
            st.markdown(for_markdown(text))


def cautions(texts: Iterable[str]) -> None:
    if text := " ".join(texts):
        st.warning(for_markdown(text))


def notes(found: Sequence[Note]) -> None:
    """Notes on the data: a summary by kind, and the full list in an expander."""
    found = without_commands(found)
    for title, lines in summary_by_action(found).items():
        st.markdown(f"**{title}**\n" + "".join(f"\n- {for_markdown(line)}" for line in lines))
    if is_abridged(found):
        with st.expander("Every note in full"):
            st.container(height=260, border=False).text("\n".join(map(str, found)))


def halves(*headings: str) -> tuple[Any, Any]:
    """Two columns, which shell.css stacks in a narrow window. In a grid, a chart would flicker in width."""
    left, right = st.columns(2, gap="medium")
    for column, text in zip((left, right), headings, strict=False):
        with column:
            heading(text)
    return left, right


def pick(label: str, param: Param[Any], names: Mapping[Any, str], help: str, shown: Any = None) -> Any:
    """A row of buttons, one of which is always chosen."""
    control = param.control() if shown is None else param.control(shown)
    return st.segmented_control(
        label, list(names), format_func=names.__getitem__, required=True, help=help, **control
    )


def select(label: str, names: Mapping[Any, str], help: str, **options: Any) -> Any:
    """A drop-down list of the keys of ``names``, each shown as its name."""
    return st.selectbox(label, list(names), format_func=names.__getitem__, help=help, **options)


def pick_date(
    label: str,
    param: Param[date | None],
    dates: pd.DatetimeIndex,
    placeholder: str,
    help: str,
    **options: Any,
) -> date | None:
    """One of the months in ``dates``, for its last day, or any date that is typed."""

    def store() -> None:
        typed = st.session_state[param.field_key]
        try:
            param.set(_last_day_of(typed) if typed else None)
        except ValueError:
            st.session_state["problem"] = f"“{typed}” is not a date; type one such as 2020-03-16."

    month_ends = dates[~dates.to_period("M").duplicated(keep="last")]
    names = {each: f"{each:%B %Y} ({day(each)})" for each in month_ends[::-1].date}
    chosen = param.get()
    if chosen and chosen not in names:
        names = {chosen: day(chosen)} | names
    options |= {"key": param.control(names.get(chosen))["key"]}
    options |= {"accept_new_options": True, "filter_mode": "contains", "on_change": store}
    st.selectbox(label, list(names.values()), None, placeholder=placeholder, help=help, **options)
    return chosen


def _last_day_of(typed: str) -> date:
    """The date in a text, or the end of the month or year that it names. 03/04/2020 is refused as unclear."""
    if found := re.search(r"\d{4}-\d\d?-\d\d?", typed):
        typed = found[0]
    elif not re.fullmatch(r"((\d\d? )?[A-Za-z]{3,9} (\d\d?,? )?)?\d{4}(-\d\d?)?", typed.strip()):
        raise ValueError(typed)
    return within(pd.Period(typed.strip()).end_time.date(), params.FIRST_DAY, params.LAST_DAY)


def offer_returns(why: str = "Prices wander, which hides leads.") -> None:
    help = f"{why} This switches every page to returns."
    st.button("Use returns", help=help, on_click=params.SERIES_KIND.set, args=("returns",))


def pick_method(help: str) -> Any:
    return pick("Method", params.METHOD, {method: name_of(method) for method in ESTIMATORS}, help)


def pick_stock(label: str, panel: Panel, help: str, optional: bool = False) -> Any:
    """The stock in focus, which all pages share. Picking one that was not kept offers to add it."""
    otherwise = None if optional else panel.most_variable
    stocks = sorted(panel.variation.index)
    columns = panel.kind.words.columns
    with st.container():
        stock = st.selectbox(
            label,
            stocks,
            None if optional else 0,
            placeholder=f"All {columns}",
            help=help,
            **params.STOCK.control(params.STOCK.one_of(stocks, otherwise)),
        )
        if stock is None or stock in panel.sectors:
            return stock
        st.info(for_markdown(f"{stock} is not among the {len(panel.sectors)} {columns} that were kept."))
        add = (*params.INCLUDE.get(), stock)
        st.button("Add it", help="Fit again with it as well.", on_click=params.INCLUDE.set, args=(add,))
    return otherwise


def tabs(sections: Mapping[str, Callable[[], None]]) -> None:
    """Tabs that compute and draw only the open one, which the URL names."""
    shown = params.TAB.one_of(sections, next(iter(sections)))
    for tab, draw in zip(
        st.tabs(list(sections), **params.TAB.control(shown)), sections.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()


def _for_download(name: str, make: Callable[[], str]) -> str:
    return for_excel(make()) if name.endswith(".csv") else make()


def downloads(
    files: Mapping[str, Callable[[], str]], *names: str, labels: Mapping[str, tuple[str, str]] = EXPORTS
) -> None:
    """Add the named files, or all, to the page's Export menu. A file is made only when it is chosen."""
    page = frame()
    for name in names or files:
        if name in page.exported:
            continue
        page.exported.add(name)
        if page.export_menu is None:
            page.export_menu = page.export.popover("Export", icon=":material/download:").container(
                gap="xxsmall"
            )
        label, help = labels.get(name) or EXPORTS[name]
        make = partial(_for_download, name, files[name])
        page.export_menu.download_button(label, make, name, help=help, on_click="ignore", type="tertiary")
