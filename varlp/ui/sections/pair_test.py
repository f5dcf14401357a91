"""The question "Does … lead …?", for the Network and Stock pages. It needs no fitted model."""

from dataclasses import replace

import streamlit as st

from varlp.analysis.pair import PairAnswer, answer_pair
from varlp.analysis.selection import step_of
from varlp.analysis.settings import Settings
from varlp.data.frames import Dated
from varlp.errors import VarlpError
from varlp.findings.pair import effect_table, on_pair
from varlp.progress import Progress
from varlp.solvers.paths import prepare
from varlp.text import for_markdown, plural
from varlp.ui.sections import display
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded


def pair_section(loaded: Loaded, settings: Settings, target: str | None = None) -> None:
    """The pickers and, once names are picked, the answer. With a ``target``, only leaders are asked for."""
    display.heading(for_markdown(f"Does … lead {target or '…'}?"))
    sources, target = _pick(loaded.prices, step_of(loaded.prices, settings.series), target)
    if not sources or target is None:
        return
    settings = replace(settings, lags=params.PAIR_LAGS.get())

    def work(progress: Progress) -> PairAnswer:
        prepare(progress)
        return answer_pair(loaded.prices, settings, sources, target)

    try:
        answer = compute(("pair", loaded.key, settings, tuple(sources), target), work)
    except VarlpError as error:
        st.info(for_markdown(error))
        return
    verdict, *details, basis = map(for_markdown, on_pair(answer))
    with st.container(border=True, key="pair_answer"):
        st.markdown(f"**{verdict}**")
        st.markdown(" ".join(details))
        if answer.with_twins is not None:
            help = "Add the near twins to the leaders."
            group = answer.with_twins.sources
            st.button("Test them together", help=help, on_click=params.LEADERS.set, args=(group,))
        st.caption(basis)
        with st.expander("Each effect"):
            display.table(effect_table(answer))
            controls = ", ".join(answer.test.controls) or "none"
            st.caption(for_markdown(f"The LP chose these as controls: {controls}."))


def _pick(data: Dated, step: str, target: str | None) -> tuple[list[str], str | None]:
    titles = {name: " · ".join(filter(None, (name, data.names.get(name)))) for name in sorted(data.frame)}
    leaders = [name for name in titles if name != target]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        sources = st.multiselect(
            "Leader",
            leaders,
            format_func=titles.__getitem__,
            placeholder="Pick one, or a group",
            help="Whose past may help to forecast the follower. Several are tested as one group.",
            **params.LEADERS.control(tuple(name for name in params.LEADERS.get() if name in leaders)),
        )
        if target is None:
            control = params.FOLLOWER.control(params.FOLLOWER.one_of(titles, None))
            help = "Who may follow."
            target = display.select("Follower", titles, help, index=None, placeholder="Pick one", **control)
        lags = {count: plural(count, step) for count in params.PAIR_LAG_ORDERS}
        help = "The longest delay to look for."
        display.select("Within", lags, help, width=130, **params.PAIR_LAGS.control())
    return sources, target
