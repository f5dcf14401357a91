"""How shocks spread: connectedness through time, who sends and takes, and impulse responses."""

from varlp.ui.sections import display, spillovers
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page

with page("Spillovers", "How tightly the market is connected, and who sends the shocks."):
    shown = spillovers.study_form(current_view())
    path = spillovers.total_section(shown)
    display.tabs(
        {
            "Connectedness": lambda: spillovers.connectedness_section(shown),
            "Pairwise flows": lambda: spillovers.flows_section(shown),
            "Through time": lambda: spillovers.history_section(shown, path),
            "Short and long periods": lambda: spillovers.bands_section(shown),
            "One shock": lambda: spillovers.response_section(shown),
        }
    )
