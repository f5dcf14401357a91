"""The paper's equity study (section 5.3), run again."""

from varlp.ui.sections import display, replay
from varlp.ui.sections.settings import hide_settings
from varlp.ui.shell import page

with page(
    "Paper replay", "The equity study of Han, Lu and Liu, run again, with the published figures beside ours."
):
    hide_settings()
    run = replay.choose_and_run()
    display.tabs(
        {
            "Error against penalty": lambda: replay.penalty_section(run),
            "The chosen model's network": lambda: replay.network_section(run),
            "Other end dates": lambda: replay.end_dates_section(run),
        }
    )
