"""The Portfolio page's input: an editable table of holdings, or a broker's file with its questions."""

import streamlit as st

from varlp.analysis.holdings import AMOUNT, TICKER, lacking_amounts
from varlp.data.files import SUFFIXES, AmbiguousFile
from varlp.data.holdings import Holdings
from varlp.data.holdings.weighing import OF_PRICES, UnpricedShares
from varlp.errors import VarlpError
from varlp.text import first_few, for_markdown
from varlp.ui.sections import display, yahoo
from varlp.ui.state import holdings, holdings_draft, params
from varlp.ui.state.holdings_draft import Draft
from varlp.ui.state.prices import Loaded

_AMOUNT_COLUMNS = {
    "weights": st.column_config.NumberColumn(
        "Weight (%)", format="%.1f", help="Of the whole. A short is negative, and what is left is cash."
    ),
    "shares": st.column_config.NumberColumn(
        "Shares", format="localized", help="A short is negative. For cash, add a row named Cash."
    ),
}
_CHOICES = {
    "equal": "Equal weights",
    "weights": "Use the weights",
    "converted": "Already in one currency",
    "latest": "The latest date",
    "all": "All, as lots",
    ".": "Decimal point (1.5)",
    ",": "Decimal comma (1,5)",
}


def read_or_ask(loaded: Loaded, draft: Draft) -> Holdings | None:
    """The holdings to measure. With none, say why, or ask the question that their file raises."""
    try:
        held = holdings_draft.held(loaded, draft)
    except AmbiguousFile as doubt:
        st.warning(for_markdown(f"{doubt.question} How should it be read?"))
        with st.container(horizontal=True):
            for number, choice in enumerate(doubt.choices):
                label = for_markdown(_CHOICES.get(choice, choice[:1].upper() + choice[1:]))
                st.button(label, f"choice_{number}", "Read it so.", holdings.answer, (doubt.option, choice))
    except UnpricedShares as error:
        st.warning(for_markdown(error))
        yahoo.offer_tickers(error.tickers)
    except VarlpError as error:
        st.error(for_markdown(error))
    else:
        if held is None:
            st.info("Type tickers and their weights or shares in the table, or upload a broker’s file.")
        return held
    return None


def editor(loaded: Loaded, draft: Draft) -> None:
    """The table, with its unit. An edit is stored, and the page runs again."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Example holdings" if draft.example else "Your holdings", anchor=False)
        if draft.before is not None:
            help = "Go back to the holdings before the latest change."
            st.button("Undo", "undo", help, holdings_draft.undo, (draft,), type="tertiary")
        help = "Empty the table, to type your own."
        st.button("Clear", "clear", help, holdings_draft.clear, (loaded, draft), type="tertiary")
    _unit_and_worth(loaded, draft)
    key = f"holdings_{draft.edition}"
    if key not in st.session_state:  # Streamlit has forgotten the edits, as on a change of page
        draft.start = draft.rows
    rows = st.data_editor(
        draft.start,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config={TICKER: st.column_config.TextColumn(TICKER), AMOUNT: _AMOUNT_COLUMNS[draft.unit]},
        alt="Holdings: tickers and their amounts",
    ).reset_index(drop=True)
    if not rows.equals(draft.rows):
        holdings_draft.edit(loaded, draft, rows)
        st.rerun()
    if draft.example:
        st.caption("Type over these, or add rows at the bottom.")
    elif draft.unit == "weights" and (total := rows[AMOUNT].sum()):
        st.caption(f"These come to {total:,.1f}% of the whole.")
    if lacking := lacking_amounts(rows):
        st.caption(for_markdown(f"Not counted, for lack of an amount: {first_few(lacking)}."))


def _unit_and_worth(loaded: Loaded, draft: Draft) -> None:
    key = f"unit_{draft.edition}"
    with st.container(horizontal=True):
        st.segmented_control(
            "Amounts",
            list(_AMOUNT_COLUMNS),
            default=draft.unit,
            required=True,
            format_func=str.capitalize,
            key=key,
            help="Shares are valued at the last close.",
            on_change=lambda: holdings_draft.change_unit(loaded, draft, st.session_state[key]),
        )
        if holdings_draft.takes_worth(loaded, draft):
            help = "The value of the whole, cash included. It puts losses in money, and hedges in shares."
            control = params.WORTH.control(params.WORTH.get() or (draft.example and draft.example.value))
            st.number_input(
                "Worth", value=None, step=1000.0, format="%.0f", placeholder="Optional", help=help, **control
            )


def uploader(loaded: Loaded, draft: Draft) -> None:
    key = f"broker_file_{st.session_state.get('broker_round', 0)}"

    def keep() -> None:
        if file := st.session_state[key]:
            holdings_draft.upload(loaded, draft, file.name, file.getvalue())
            st.session_state["broker_round"] = st.session_state.get("broker_round", 0) + 1  # empties it

    help = "Positions as a broker or a fund exports them: tickers with values, shares or weights."
    st.file_uploader("Or upload a broker’s file", SUFFIXES, key=key, help=help, on_change=keep)


def understood(held: Holdings) -> None:
    """How a file was read, with any doubts in the open. Shares show the whole that they come to."""
    if not held.notes:
        return
    first, *rest = held.notes
    if holdings.file() is None:
        if holdings.shares():
            st.caption(f"Worth {held.value:,.0f} at the last close.")
        return
    st.success(for_markdown(first), icon=":material/description:")
    doubts = [note for note in rest if note.action != "info" and note.topic != OF_PRICES]
    display.cautions(map(str, doubts))
    if others := [note for note in rest if note not in doubts]:
        st.expander("How it was read").markdown("".join(f"\n- {for_markdown(note)}" for note in others))
