"""The paper's simulations (section 5.2), where the true network is known."""

from varlp.ui.sections import display, lab
from varlp.ui.sections.settings import hide_settings
from varlp.ui.shell import page

with page("Simulation lab", "The paper's simulations, where the true network is known."):
    hide_settings()
    lab.replicate_controls()
    display.tabs(
        {
            "One setting": lab.scenario_section,
            "Tables 1 to 12": lab.tables_section,
            "Figures 1 and 2": lab.patterns_section,
            "Theory": lab.theory_section,
            "Time and memory": lab.cost_section,
        }
    )
