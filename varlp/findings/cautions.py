"""What could make an analysis mislead."""

from varlp.analysis.pipeline import Analysis
from varlp.data.notes import Note
from varlp.findings.fits import on_fallbacks
from varlp.findings.notes import summary
from varlp.forecasting.methods import name_of


def cautions(analysis: Analysis) -> list[str]:
    """What could make the figures mislead."""
    found = []
    if analysis.panel.levels:
        found.append(
            "Price levels are not stationary, and trending prices can look linked when they are not. "
            "The paper uses them; returns and volatility are safer."
        )
    for method, tuning in analysis.tunings.items():
        if tuning.grid_end == "largest":
            found.append(f"{name_of(method)} chose its largest penalty, which leaves next to no weights.")
        elif tuning.grid_end == "smallest":
            found.append(f"{name_of(method)} chose its smallest penalty, so it is close to least squares.")
    if jumps := _jumps_in_use(analysis):
        found.append(f"{' '.join(summary(jumps))} One unrepaired split can swamp the errors.")
    if analysis.fallbacks:
        found.append(on_fallbacks(analysis.fallbacks))
    return found


def _jumps_in_use(analysis: Analysis) -> list[Note]:
    first, last = analysis.panel.frame.index[[-analysis.panel.spans.total, -1]]
    return [
        note
        for note in analysis.notes
        if (note.topic, note.action) == ("jump", "flagged") and note.ticker in analysis.panel.sectors
        if note.date is not None and first <= note.date <= last
    ]
