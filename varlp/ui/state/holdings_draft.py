"""The table of holdings that the user is editing. Its complete rows are stored in the URL at each edit."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from varlp.analysis.holdings import (
    AMOUNT,
    amounts_in,
    blank_rows,
    example_holdings,
    share_rows,
    table_of,
    weight_rows,
)
from varlp.data.holdings import Holdings
from varlp.errors import VarlpError
from varlp.risk.forecast import RiskForecast
from varlp.ui.state import holdings, params
from varlp.ui.state.prices import Loaded

Address = dict[str, list[str]]


@dataclass
class Draft:
    """The rows on screen, which may be incomplete, and what they stand for."""

    unit: str  # "weights", in percent, or "shares"
    rows: pd.DataFrame
    source: tuple[str, Address]  # the prices' key and the holdings' part of the URL
    example: Holdings | None = None  # shown until the user has holdings
    before: tuple[Holdings, Address] | None = None  # what the latest change is compared with, and undone to
    reweighting: bool = False  # whether the last edit changed amounts alone
    edition: int = 0  # a new one replaces the editor, with its pending edits
    start: pd.DataFrame = field(init=False)  # the rows that the editor was given

    def __post_init__(self) -> None:
        self.start = self.rows


def current(loaded: Loaded, risk: RiskForecast) -> Draft:
    """The session's draft. It starts afresh when the prices or the holdings change by any other way."""
    draft: Draft | None = st.session_state.get("draft")
    if draft is not None and draft.source == _source(loaded):
        return draft
    if typed := holdings.shares():
        return _begin(loaded, "shares", table_of(typed))
    try:
        own = holdings.current(loaded)
    except VarlpError:  # the page says why
        return _begin(loaded, "weights", blank_rows())
    if own is not None:
        return _begin(loaded, "weights", weight_rows(own))
    example = example_holdings(risk)
    return _begin(loaded, "weights", weight_rows(example), example)


def held(loaded: Loaded, draft: Draft) -> Holdings | None:
    """The user's holdings, or the example, or None for an empty table. Bad ones are a VarlpError."""
    if draft.example is None:
        return holdings.current(loaded)
    return replace(draft.example, value=params.WORTH.get() or draft.example.value)


def takes_worth(loaded: Loaded, draft: Draft) -> bool:
    """Whether the value of the whole is the user's to give: shares and most files have their own."""
    shown = None if draft.example or params.WORTH.get() else _readable(loaded, draft)
    return draft.unit == "weights" and (shown is None or shown.value is None)


def edit(loaded: Loaded, draft: Draft, rows: pd.DataFrame) -> None:
    """Store the edited rows. Successive changes of amounts alone count as one change."""
    old, new = amounts_in(draft.rows), amounts_in(rows)
    draft.rows = rows
    if new == old:
        return
    previous = _readable(loaded, draft)
    reweighting = new.keys() == old.keys()
    if not (reweighting and draft.reweighting and draft.before):
        draft.before = None if previous is None else (previous, _address())
    draft.reweighting = reweighting
    worth = params.WORTH.get() if previous is None else previous.value
    if draft.unit == "shares":
        holdings.set_shares(new)
    else:
        holdings.set_weights({ticker: percent / 100 for ticker, percent in new.items()}, worth)
    draft.example = None
    draft.source = _source(loaded)


def change_unit(loaded: Loaded, draft: Draft, unit: str) -> None:
    """Show the same holdings in the other unit. They change only when a row is edited."""
    shown = _readable(loaded, draft)
    if unit == "shares" and (typed := holdings.shares()):
        rows = table_of(typed)
    elif shown is None:
        rows = draft.rows.assign(**{AMOUNT: float("nan")})
    else:
        rows = share_rows(shown, loaded.prices.frame) if unit == "shares" else weight_rows(shown)
    _begin(loaded, unit, rows, draft.example)


def clear(loaded: Loaded, draft: Draft) -> None:
    """Empty the table, with no example in its place."""
    before = _own(loaded, draft)
    holdings.clear()
    _begin(loaded, draft.unit, blank_rows()).before = before


def upload(loaded: Loaded, draft: Draft, name: str, content: bytes) -> None:
    """Use a broker's file. If it cannot be read, the holdings that it replaced can be brought back."""
    before = _own(loaded, draft)
    holdings.set_file(name, content)
    try:
        holdings.current(loaded)
    except VarlpError:
        _begin(loaded, "weights", blank_rows()).before = before


def undo(draft: Draft) -> None:
    if draft.before is not None:
        holdings.clear()
        st.query_params.update(draft.before[1])
        del st.session_state["draft"]


def _begin(loaded: Loaded, unit: str, rows: pd.DataFrame, example: Holdings | None = None) -> Draft:
    st.session_state.setdefault("slots", set()).add("draft")  # for session.forget
    edition = st.session_state["draft_edition"] = st.session_state.get("draft_edition", 0) + 1
    draft = st.session_state["draft"] = Draft(unit, rows, _source(loaded), example, edition=edition)
    return draft


def _own(loaded: Loaded, draft: Draft) -> tuple[Holdings, Address] | None:
    """The user's holdings as they stand, for ``Draft.before``."""
    shown = None if draft.example else _readable(loaded, draft)
    return None if shown is None else (shown, _address())


def _readable(loaded: Loaded, draft: Draft) -> Holdings | None:
    with suppress(VarlpError):
        return held(loaded, draft)
    return None


def _address() -> Address:
    return {param.key: texts for param in params.PORTFOLIO if (texts := st.query_params.get_all(param.key))}


def _source(loaded: Loaded) -> tuple[str, Address]:
    return loaded.key, {key: texts for key, texts in _address().items() if key != params.WORTH.key}
