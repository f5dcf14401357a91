"""How shocks spread: connectedness through time, who sends and takes, and impulse responses."""

from varlp.ui.sections import display, spillover_tabs, spillovers
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import page
from varlp.ui.state.view import view_of

with page("Spillovers", "How tightly the market is connected, and who sends the shocks."):
    loaded = prices_or_stop()
    settings = settings_form(loaded)
    shown = spillovers.SpilloverView.of(view_of(loaded, settings))
    path = spillovers.total_section(shown)
    spillovers.offer_files(shown)
    display.tabs(
        {
            "Connectedness": lambda: spillover_tabs.connectedness_section(shown),
            "Pairwise flows": lambda: spillover_tabs.flows_section(shown),
            "Through time": lambda: spillover_tabs.history_section(shown, path, settings),
            "Short and long periods": lambda: spillover_tabs.bands_section(shown),
            "One shock": lambda: spillover_tabs.response_section(shown),
        }
    )
