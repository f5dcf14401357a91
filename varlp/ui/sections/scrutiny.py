"""The Network page's harder tests of its edges."""

import streamlit as st

from varlp.analysis.scrutiny import scrutinize
from varlp.errors import VarlpError
from varlp.findings.scrutiny import on_givens, on_persistence
from varlp.text import for_markdown
from varlp.ui.sections import display
from varlp.ui.state.view import View


def scrutiny_section(view: View) -> None:
    try:
        found = view.compute("scrutiny", lambda progress: scrutinize(view.analysis, progress))
    except VarlpError as error:
        st.caption(for_markdown(f"The edges cannot be tested given own history and the market. {error}"))
        return
    display.sentences(
        [on_givens(found, view.fdr), on_persistence(found.persistence, view.fdr, view.panel.step)]
    )
