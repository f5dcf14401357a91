"""What could make an analysis mislead."""

from varlp.analysis.pipeline import Analysis
from varlp.data.notes import Note
from varlp.findings.fits import on_fallbacks
from varlp.findings.markets import on_closing_hours
from varlp.findings.notes import summary
from varlp.forecasting.methods import name_of
from varlp.networks.granger.pair_test import TWINS
from varlp.text import plural


def cautions(analysis: Analysis) -> list[str]:
    """What could make the figures mislead."""
    found = []
    if analysis.panel.levels and analysis.panel.kind.table:
        found.append("These series wander as prices do, and trends can look linked when they are not.")
    elif analysis.panel.levels:
        found.append(
            "Price levels are not stationary, and trending prices can look linked when they are not. "
            "The paper uses them; returns and volatility are safer."
        )
    for method, tuning in analysis.tunings.items():
        if tuning.grid_end == "largest":
            found.append(f"{name_of(method)} chose its largest penalty, which leaves next to no weights.")
        elif tuning.grid_end == "smallest":
            found.append(
                f"{name_of(method)} chose its smallest penalty, so its weights are dense and loosely pinned."
            )
    found += [*on_closing_hours(analysis), *_on_twins(analysis)]
    found += data_cautions(analysis)
    if analysis.fallbacks:
        found.append(on_fallbacks(analysis.fallbacks))
    return found


def data_cautions(analysis: Analysis) -> list[str]:
    """Those of the cautions that come from faults in the data, which spoil any result."""
    found = [note.text for note in analysis.notes if note.topic == "units"]
    if (jumps := _jumps_in_use(analysis)) and analysis.panel.kind.spans_nights:
        found.insert(0, f"{' '.join(summary(jumps))} One unrepaired split can swamp the errors.")
    return found


def _on_twins(analysis: Analysis) -> list[str]:
    """A warning where two leads into one target come from near twins, and their weights cancel."""
    edges, frame = analysis.leads.found, analysis.leads.fit.frame
    pairs = edges[edges["weight"] > 0].merge(edges[edges["weight"] < 0], on=["target", "lag"])
    if pairs.empty:
        return []
    correlations = (frame.diff() if analysis.panel.levels else frame).corr()
    twins = [pair for pair in pairs.itertuples() if correlations.loc[pair.source_x, pair.source_y] > TWINS]
    if not twins:
        return []
    pair, more = twins[0], f" The same goes for {plural(len(twins) - 1, 'other pair')}." * (len(twins) > 1)
    return [
        f"{pair.source_x} → {pair.target} ({pair.weight_x:+.2f}) and {pair.source_y} → {pair.target} "
        f"({pair.weight_y:+.2f}) come from near twins, and their weights largely cancel: read the two "
        f"together, not each as a lead.{more}"
    ]


def _jumps_in_use(analysis: Analysis) -> list[Note]:
    first, last = analysis.panel.frame.index[[-analysis.panel.spans.total, -1]]
    return [
        note
        for note in analysis.notes
        if (note.topic, note.action) == ("jump", "flagged") and note.ticker in analysis.panel.sectors
        if note.date is not None and first <= note.date <= last
    ]
