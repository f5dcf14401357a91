"""An analysis's settings, under the names that the sidebar gives them."""

import pandas as pd

from varlp.analysis.pipeline import Analysis
from varlp.model.given import GIVEN
from varlp.model.weighting import WEIGHTINGS
from varlp.text import plural

CONVENTION_NAMES = {"standardized": "Standardized", "paper": "As printed"}
ANCHOR_NAMES = {"zero": "Zero", "random-walk": "The random walk"}
RULE_NAMES = {"least-error": "Least error", "one-se": "Simplest within one standard error"}


def settings_table(analysis: Analysis) -> pd.DataFrame:
    """Every setting in force, with the automatic ones as they turned out."""
    settings, panel, network = analysis.settings, analysis.panel, analysis.network
    spans = panel.spans
    values = {
        "Source": analysis.source,
        "Series": panel.kind.label,
        "Sectors": ", ".join(settings.sectors),
        f"{panel.kind.words.columns.capitalize()} in the model": ", ".join(analysis.stocks),
        "Window": plural(spans.window, panel.step),
        "Validation": plural(spans.validation, panel.step),
        "Test": plural(spans.test, panel.step),
        "Refitted every": plural(spans.every, panel.step),
        "Lag orders tried": ", ".join(map(str, settings.lag_orders)),
        "Take into account": GIVEN[analysis.given].label,
        "Memory": "" if analysis.given == "nothing" else ", ".join(map(str, panel.memory)),
        "Scaling": CONVENTION_NAMES[settings.convention],
        "Shrink toward": ANCHOR_NAMES[settings.toward],
        "Penalty": RULE_NAMES[settings.rule],
        "Weighting": WEIGHTINGS[analysis.leads.estimator.weighting],
        "Threshold": f"{network.threshold:g}",
        "False discovery rate": f"{100 * settings.fdr:g}%",
        "Edges drawn": "All at the threshold" if network.fdr is None else "Only those that pass",
        "Seed": str(settings.seed),
    }
    return pd.DataFrame([row for row in values.items() if row[1]], columns=["Setting", "Value"])
