"""How shocks spread: impulse responses and connectedness, now and through time."""

import streamlit as st

from varlp.analysis import findings
from varlp.ui import display, params, spillovers
from varlp.ui.analysis import current_view
from varlp.ui.shell import page

with page("Spillovers", "Who moves when one stock is shocked, and for how long."):
    view = current_view()
    fit = view.analysis.fits["lp"]
    st.info("Spillovers mostly reflect same-day correlation. They are not Granger edges, and show no lead.")
    st.caption(findings.fit_in_use(view.analysis))
    display.cautions(findings.on_roots(fit))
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
