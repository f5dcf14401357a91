"""Leads that come from markets closing at different hours."""

from collections.abc import Sequence

from varlp.analysis.pipeline import Analysis
from varlp.data.markets import time_zones
from varlp.text import listed

# Between markets that close together, a lead this strong in daily returns would be traded away at once.
_IMPLAUSIBLE = 0.2
_NO_TRADE = (
    "A market that closes later has seen news that an earlier one shows only the next day. Such edges come "
    "from closing hours, and cannot be traded at those closes."
)


def on_time_zones(tickers: Sequence[str], step: str) -> list[str]:
    """A caution if the tickers are known to trade in more than one part of the world."""
    regions = sorted(set(time_zones(tickers).values()))
    if len(regions) < 2 or step == "month":
        return []
    return [f"These series trade in different time zones ({listed(regions)}). {_NO_TRADE}"]


def on_closing_hours(analysis: Analysis) -> list[str]:
    """The same caution, also for unknown names whose leads are too strong to have another cause."""
    panel, fit = analysis.panel, analysis.fits["lp"]
    if (known := on_time_zones(analysis.stocks, panel.step)) or panel.step != "day":
        return known
    if not (panel.changes or panel.levels):
        return []
    moves = fit.frame if panel.changes else fit.frame.diff()
    for edge in analysis.leads.found.query("lag == 1").head(10).itertuples():
        if moves[edge.source].shift().corr(moves[edge.target]) > _IMPLAUSIBLE + 2 / len(moves) ** 0.5:
            lead = f"{edge.source} leads {edge.target} as strongly as markets in different time zones do."
            return [f"{lead} {_NO_TRADE}"]
    return []
