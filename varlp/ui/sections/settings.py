"""The settings in the sidebar."""

from collections.abc import Iterable, Sequence
from textwrap import shorten
from typing import Any

import streamlit as st

from varlp.analysis.selection import sectors_of
from varlp.analysis.settings import Settings
from varlp.analysis.spans import spans_for
from varlp.data.dates import Frequency
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.data.series import SERIES
from varlp.findings.settings import ANCHOR_NAMES, CONVENTION_NAMES, RULE_NAMES
from varlp.model.given import GIVEN
from varlp.model.inputs import parse_memory
from varlp.model.weighting import WEIGHTINGS
from varlp.text import for_markdown, listed
from varlp.ui.sections import display
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import frame
from varlp.ui.state import params
from varlp.ui.state.prices import Loaded
from varlp.ui.state.url import Param, shared_by_pages, submit
from varlp.ui.state.view import View, view_of

_GIVEN_NAMES = {name: given.label for name, given in GIVEN.items()}
_AUTOMATIC = {"index": None, "placeholder": "Automatic"}

# The settings that do not act on a page, which its form leaves out.
_UNUSED: dict[str, tuple[Param[Any], ...]] = {
    "Data": (
        params.LAGS,
        params.GIVEN,
        params.MEMORY,
        params.CONVENTION,
        params.TOWARD,
        params.RULE,
        params.WEIGHTING,
    ),
    "Forecast": (params.WEIGHTING,),
    "Spillovers": (params.WEIGHTING,),
}


def current_view() -> View:
    """Draw the settings, and give their analysis."""
    loaded = prices_or_stop()
    return view_of(loaded, settings_form(loaded))


def settings_form(loaded: Loaded) -> Settings:
    """Draw the sidebar's form, and return the settings that were last applied."""
    st.session_state["settings_for"] = loaded.prices
    _draw_form(loaded.prices)  # first, so that it is on screen to correct what Settings refuses
    chosen = {param.key: param.get() for param in params.ANALYSIS}
    if chosen["series"] == "daily-volatility" and getattr(loaded.prices, "high", None) is None:
        with frame().notices:
            display.offer_returns("Daily volatility needs highs and lows, which these data lack.")
    chosen["memory"] = parse_memory(chosen["memory"]) if chosen["memory"] else None
    return Settings(**chosen)


def hide_settings() -> None:
    """Draw the form invisibly on a page that does not use it, so that it keeps its unapplied edits."""
    if "settings_for" in st.session_state:
        st.html("<style>.st-key-settings_area { display: none; }</style>")
        _draw_form(st.session_state["settings_for"])


def _acts(param: Param[Any]) -> bool:
    return param not in _UNUSED.get(frame().title, ())


def _draw_form(prices: Dated) -> None:
    first, last = map(day, prices.frame.index[[0, -1]])
    columns = prices.words.columns
    with shared_by_pages(), frame().settings.container(key="settings_area").form("settings", border=False):
        st.caption(for_markdown(f"{shorten(prices.source, 70)}, {first} to {last}"))
        labels = {series: kind.label for series, kind in SERIES.items()}
        help = "What is forecast. The paper uses prices. Daily volatility needs highs and lows."
        display.select("Series", labels, help, **params.SERIES_KIND.field())
        with st.container():
            if not params.STOCKS.get():
                help = "How many of the most variable to keep."
                st.number_input(f"Top {columns}", help=help, **params.TOP.field())
        with st.container():
            if choice := _choice_in_force(columns):
                st.markdown(for_markdown(choice))
        with st.expander(f"Choose {columns}"):
            _stock_fields(prices)
        with st.expander("Windows and model"):
            _window_fields(params.SERIES_KIND.get(), prices.frequency)
            _model_fields(params.SERIES_KIND.get(), prices.frequency)
        help = "Fit again with these settings."
        st.form_submit_button("Apply", help, submit, params.ANALYSIS, type="primary", width="stretch")


def _choice_in_force(columns: str) -> str:
    """The applied choice of stocks in words, unless it is simply the most variable."""

    def named(names: Sequence[str]) -> str:
        return listed(names if len(names) <= 10 else [*names[:8], f"{len(names) - 8} more"])

    parts = []
    if stocks := params.STOCKS.get():
        parts.append(f"Only the {len(stocks)} chosen {columns}: {named(stocks)}.")
    if sectors := params.SECTORS.get():
        parts.append(f"From {named(sectors)} only.")
    if included := params.INCLUDE.get():
        parts.append(f"With {named(included)} as well.")
    return " ".join(parts)


def _stock_fields(prices: Dated) -> None:
    stocks = prices.frame.columns
    sectors = sectors_of(prices, stocks).values()
    help = "Keep the most variable of these sectors only."
    _multiselect("Sectors", params.SECTORS, sectors, "All sectors", help)
    help = "Use these in place of the most variable."
    _multiselect(f"Only these {prices.words.columns}", params.STOCKS, stocks, "The most variable", help)
    _multiselect("Also keep", params.INCLUDE, stocks, "No others", "Add these to those chosen above.")


def _multiselect(label: str, param: Param[Any], options: Iterable[str], placeholder: str, help: str) -> None:
    choices = sorted({*options, *param.get()})
    # A box that wraps shrinks when it loses the focus, and what lies below it jumps away from the click.
    st.multiselect(label, choices, placeholder=placeholder, help=help, wrap=False, **param.field())


def _window_fields(series: str, frequency: Frequency) -> None:
    kind = SERIES[series]
    usual = spans_for(Settings(series=series), frequency)
    for param, help in (
        (params.WINDOW, "The days (or weeks) that each fit learns from."),
        (params.VALIDATION, "The days (or weeks) that choose lag and penalty."),
        (params.TEST, "The last days (or weeks). They score the choice and never shape it."),
    ):
        automatic = f"{getattr(usual, param.key)}{' or more' * kind.grows} (automatic)"
        st.number_input(param.key.capitalize(), value=None, placeholder=automatic, help=help, **param.field())


def _model_fields(series: str, frequency: Frequency) -> None:
    if _acts(params.LAGS):
        st.number_input("Max lag", help="Validation tries every lag order up to this.", **params.LAGS.field())
    if _acts(params.GIVEN):
        help = (
            "What each forecast may use freely, so that a lead counts only if it adds to that. Automatic is "
            "own history for daily volatility and for the track record, and otherwise nothing."
        )
        display.select("Take into account", _GIVEN_NAMES, help, **_AUTOMATIC, **params.GIVEN.field())
    if _acts(params.WEIGHTING):
        help = (
            "In the search for leads alone. Weighting keeps a few wild days, as in a crash, from deciding "
            "the network. Automatic weights returns and changes, and nothing else."
        )
        display.select("Weight of each day", WEIGHTINGS, help, **_AUTOMATIC, **params.WEIGHTING.field())
    if _acts(params.MEMORY):
        kind = SERIES[series]
        automatic = f"{', '.join(map(str, kind.memory_at(kind.frequency or frequency)))} (automatic)"
        help = "Own history is the means of the last so many days (or weeks)."
        st.text_input("Memory", None, placeholder=automatic, help=help, **params.MEMORY.field())
    if _acts(params.CONVENTION):
        help = "Equation 3.1 as printed does badly on trending prices."
        display.select("Scaling", CONVENTION_NAMES, help, **params.CONVENTION.field())
    if _acts(params.TOWARD):
        help = "What a large penalty leaves. The random walk suits prices."
        display.select("Shrink toward", ANCHOR_NAMES, help, **params.TOWARD.field())
    if _acts(params.RULE):
        help = "How validation picks it. The simplest gives fewer edges."
        display.select("Penalty", RULE_NAMES, help, **params.RULE.field())
