"""One stock's place in an analysis's network, whether or not the analysis kept it."""

from dataclasses import replace

import pandas as pd

from varlp.analysis.leads import Leads, find_leads
from varlp.analysis.pipeline import Analysis
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.errors import VarlpError
from varlp.model.fit import Fit
from varlp.progress import Progress, silent


def network_with(
    analysis: Analysis, data: Dated, stock: str, progress: Progress = silent
) -> tuple[Fit, Leads]:
    """The LP's fit and the leads. A stock that was not kept is added, at the lag order and penalty chosen."""
    panel = analysis.panel
    if stock in panel.sectors:
        return analysis.fits["lp"], analysis.leads
    column = panel.kind.bridged(panel.kind.of(data)[[stock]], data)[stock].reindex(panel.frame.index)
    window = column.iloc[-panel.spans.window :]
    if window.isna().any() or window.nunique() < 2:
        fault = f"lacks {window.isna().sum():,} of them" if window.isna().any() else "never moves in them"
        raise VarlpError(
            f"The network is fitted to the {len(window):,} {panel.step}s from {day(window.index[0])}, and "
            f"{stock} {fault}; choose another window or other dates."
        )
    history = pd.concat([panel.frame, column - column.mean()], axis=1).sort_index(axis=1)
    tuned = analysis.tunings["lp"].estimator
    leads = find_leads(tuned, replace(panel, frame=history), analysis.settings, progress=progress)
    return tuned.fit(leads.fit.frame), leads
