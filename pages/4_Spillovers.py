"""How shocks spread: connectedness through time, who sends and takes, and impulse responses."""

from varlp.ui.sections import display, spillover_tabs, spillovers
from varlp.ui.sections.settings import current_view
from varlp.ui.shell import page

with page("Spillovers", "How tightly the market is connected, and who sends the shocks."):
    shown = spillovers.model_form(current_view())
    path = spillovers.total_section(shown)
    display.tabs(
        {
            "Connectedness": lambda: spillover_tabs.connectedness_section(shown),
            "Pairwise flows": lambda: spillover_tabs.flows_section(shown),
            "Through time": lambda: spillover_tabs.history_section(shown, path),
            "Short and long periods": lambda: spillover_tabs.bands_section(shown),
            "One shock": lambda: spillover_tabs.response_section(shown),
        }
    )
