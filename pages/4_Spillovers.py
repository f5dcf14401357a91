"""How shocks spread: impulse responses and connectedness, now and through time."""

import streamlit as st

from varlp.findings.data import fit_in_use
from varlp.findings.fits import on_roots
from varlp.ui.sections import display, spillovers
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page
from varlp.ui.state import params

with page("Spillovers", "Who moves when one stock is shocked, and for how long."):
    view = current_view()
    fit = view.analysis.fits["lp"]
    st.info("Spillovers mostly reflect same-day correlation. They are not Granger edges, and show no lead.")
    st.caption(fit_in_use(view.analysis))
    display.cautions(on_roots(fit))
    help = "How far ahead shocks are followed."
    horizon = st.slider(
        f"Horizon ({view.panel.step}s)", help=help, width=320, **params.SPILL_HORIZON.control()
    )

    display.tabs(
        {
            "One shock": lambda: spillovers.response_section(view, horizon),
            "Connectedness": lambda: spillovers.connectedness_section(view, horizon),
            "Through time": lambda: spillovers.history_section(view, horizon),
        }
    )
