"""The settings in the sidebar."""

from textwrap import shorten

import streamlit as st

from varlp.analysis.selection import sectors_of
from varlp.analysis.settings import Settings
from varlp.analysis.spans import spans_for
from varlp.data.dates import Frequency
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.data.series import SERIES
from varlp.model.inputs import parse_memory
from varlp.text import for_markdown
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.state import params
from varlp.ui.state.prices import Loaded
from varlp.ui.state.url import shared_by_pages, submit
from varlp.ui.state.view import View, view_of

CONVENTION_NAMES = {"standardized": "Standardized", "paper": "As printed"}
_ANCHOR_NAMES = {"zero": "Zero", "random-walk": "The random walk"}
_GIVEN_NAMES = {"nothing": "Nothing, as in the paper", "own": "Own history", "market": "That and the market"}
_RULE_NAMES = {"least-error": "Least error", "one-se": "Simplest within one standard error"}


def current_view() -> View:
    """Draw the settings, and give their analysis."""
    loaded = prices_or_stop()
    return view_of(loaded, settings_form(loaded))


def settings_form(loaded: Loaded) -> Settings:
    """The settings that need a refit. They apply on a button."""
    st.session_state["settings_for"] = loaded.prices
    _draw_form(loaded.prices)  # first, so that it is on screen to correct what Settings refuses
    chosen = {param.key: param.get() for param in params.ANALYSIS}
    chosen["memory"] = parse_memory(chosen["memory"]) if chosen["memory"] else None
    return Settings(**chosen)


def hide_settings() -> None:
    """For a page that has no use for the form. Out of sight, it keeps the edits that were not applied."""
    if "settings_for" in st.session_state:
        st.html("<style>.st-key-settings_area { display: none; }</style>")
        _draw_form(st.session_state["settings_for"])


def _draw_form(prices: Dated) -> None:
    first, last = map(day, prices.frame.index[[0, -1]])
    columns = prices.words.columns
    with shared_by_pages(), st.sidebar.container(key="settings_area").form("settings", border=False):
        st.caption(for_markdown(f"{shorten(prices.source, 70)}, {first} to {last}"))
        st.selectbox(
            "Series",
            list(SERIES),
            format_func=lambda series: SERIES[series].label,
            help="What is forecast. The paper uses prices. Daily volatility needs highs and lows.",
            **params.SERIES_KIND.field(),
        )
        st.selectbox(
            "Edges must add to",
            list(_GIVEN_NAMES),
            None,
            format_func=_GIVEN_NAMES.__getitem__,
            placeholder="Automatic",
            help="What each forecast may use with no penalty. Automatic is own history for daily volatility "
            "and for the track record, and otherwise nothing.",
            **params.GIVEN.field(),
        )
        left, right = st.columns(2)
        left.number_input(
            f"Top {columns}", help="How many of the most variable to keep.", **params.TOP.field()
        )
        right.number_input(
            "Max lag", help="Validation tries every lag order up to this.", **params.LAGS.field()
        )
        with st.expander(f"Choose {columns}"):
            _stock_fields(prices)
        with st.expander("Windows and model"):
            _model_fields(params.SERIES_KIND.get(), prices.frequency)
        st.form_submit_button(
            "Apply",
            "Fit again with these settings.",
            submit,
            params.ANALYSIS,
            type="primary",
            width="stretch",
        )


def _stock_fields(prices: Dated) -> None:
    sectors = sectors_of(prices, prices.frame.columns).values()
    stocks = prices.frame.columns
    for label, param, options, placeholder, help in (
        (
            "Sectors",
            params.SECTORS,
            sectors,
            "All sectors",
            "Keep the most variable of these sectors only.",
        ),
        (
            f"Only these {prices.words.columns}",
            params.STOCKS,
            stocks,
            "The most variable",
            "Use these in place of the most variable.",
        ),
        ("Also keep", params.INCLUDE, stocks, "No others", "Add these to those chosen above."),
    ):
        applied = param.get()
        # A box that wraps shrinks when it loses the focus, and what lies below it jumps away from the click.
        st.multiselect(
            label,
            sorted({*options, *applied}),
            placeholder=placeholder,
            help=help,
            wrap=False,
            **param.field(),
        )
        if len(applied) > 1:  # more than its one row may show
            st.caption(for_markdown(shorten(f"Applied: {', '.join(applied)}", 200)))


def _model_fields(series: str, frequency: Frequency) -> None:
    kind, usual = SERIES[series], spans_for(Settings(series=series), frequency)
    for label, param, default, help in (
        ("Window", params.WINDOW, usual.window, "The days (or weeks) that each fit learns from."),
        (
            "Validation",
            params.VALIDATION,
            usual.validation,
            "The days (or weeks) that choose lag and penalty.",
        ),
        (
            "Test",
            params.TEST,
            usual.test,
            "The last days (or weeks). They score the choice and never shape it.",
        ),
    ):
        automatic = f"{default}{' or more' * kind.grows} (automatic)"
        st.number_input(label, value=None, placeholder=automatic, help=help, **param.field())
    st.text_input(
        "Memory",
        None,
        placeholder=f"{', '.join(map(str, kind.memory_at(kind.frequency or frequency)))} (automatic)",
        help="Own history is the means of the last so many days (or weeks).",
        **params.MEMORY.field(),
    )
    for label, param, names, help in (
        (
            "Scaling",
            params.CONVENTION,
            CONVENTION_NAMES,
            "Equation 3.1 as printed does badly on trending prices.",
        ),
        (
            "Shrink toward",
            params.TOWARD,
            _ANCHOR_NAMES,
            "What a large penalty leaves. The random walk suits prices.",
        ),
        ("Penalty", params.RULE, _RULE_NAMES, "How validation picks it. The simplest gives fewer edges."),
    ):
        st.selectbox(label, list(names), format_func=names.__getitem__, help=help, **param.field())
