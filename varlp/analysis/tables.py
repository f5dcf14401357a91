"""Results as small tables of text, worded alike on the pages, in the report and in the terminal."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varlp.analysis.comparison import METHOD_NAMES
from varlp.analysis.findings import four_digits, p_value
from varlp.analysis.intervals import Outlook
from varlp.analysis.pipeline import Analysis
from varlp.model.fit import Fit


def method_table(analysis: Analysis, baseline: str = "no_change") -> pd.DataFrame:
    """Each method's choice and test error, and how it stands against a baseline."""
    rows = []
    for method, score in analysis.comparison.against(baseline).iterrows():
        chosen = analysis.selected.get(method)
        verdict = f"{score['excess']:+.1%}, {score['verdict']} ({p_value(score['p_value'])})"
        rows.append(
            {
                "Method": METHOD_NAMES[method],
                "Lags": f"{chosen['lags']}" if chosen else "",
                "Penalty": f"{chosen['penalty']:,.3g}" if chosen else "",
                "Test error": four_digits(score["error"]),
                f"Against {METHOD_NAMES[baseline].lower()}": "" if method == baseline else verdict,
            }
        )
    return pd.DataFrame(rows)


def choice_table(analysis: Analysis) -> pd.DataFrame:
    """The lag order and penalty that validation chose for each method."""
    return method_table(analysis).iloc[: len(analysis.selected), :3]


def fit_table(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Each fit's size, spectral norm and spectral radius."""
    return pd.DataFrame(
        {
            "Method": METHOD_NAMES[method],
            "Nonzero weights": f"{np.count_nonzero(fit.weights):,}",
            "Spectral norm": f"{fit.spectral_norm:.3f}",
            "Spectral radius": f"{fit.spectral_radius:.3f}",
        }
        for method, fit in fits.items()
    )


def record_table(outlook: Outlook) -> pd.DataFrame:
    """How the paths and their intervals did on the test rows."""
    return pd.DataFrame(
        {
            "Steps ahead": str(row.Index),
            f"Inside the {outlook.level:.0%} interval": f"{row.coverage:.1%}",
            "Mean error": four_digits(row.error),
            "Mean error of no change": four_digits(row.no_change),
        }
        for row in outlook.record.itertuples()
    )
