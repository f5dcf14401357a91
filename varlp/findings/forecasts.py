"""How the forecasts stand against their baselines."""

import pandas as pd

from varlp.analysis.pipeline import Analysis, Forecast
from varlp.findings.words import four_digits, listed, p_value, plural
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.intervals import Outlook
from varlp.forecasting.methods import name_of


def on_forecasts(analysis: Analysis) -> str:
    """Whether the LP-VAR beats "no change", and the best baseline if that is another."""
    errors, best = analysis.test_error, analysis.comparison.best_baseline
    text = (
        f"Over {plural(analysis.panel.spans.test, 'test ' + analysis.panel.step)} the LP-VAR "
        f"{_against(analysis, 'no_change')}."
    )
    if best != "no_change":
        text += f" Beside the best baseline, it {_against(analysis, best)}."
    first, *rest = (method for method in analysis.tunings if method != "lp")
    scores = [
        f"{name_of(first)} scored {four_digits(errors[first])}",
        *(f"{name_of(method).lower()} {four_digits(errors[method])}" for method in rest),
    ]
    return f"{text} {listed(scores)}."


def _against(analysis: Analysis, baseline: str) -> str:
    row, errors = analysis.comparison.against(baseline).loc["lp"], analysis.test_error
    verb = {"better": "beats", "worse": "loses to", "within noise": "cannot be told apart from"}[
        row["verdict"]
    ]
    chance = p_value(row["p_value"])
    return (
        f"{verb} {BASELINES[baseline].phrase} (error {four_digits(errors['lp'])} against "
        f"{four_digits(errors[baseline])}, {chance})"
    )


def method_table(analysis: Analysis, baseline: str = "no_change") -> pd.DataFrame:
    """Each method's choice and test error, and how it stands against a baseline."""
    rows = []
    for method, score in analysis.comparison.against(baseline).iterrows():
        chosen = analysis.selected.get(method)
        verdict = f"{score['excess']:+z.1%}, {score['verdict']} ({p_value(score['p_value'])})"
        rows.append(
            {
                "Method": name_of(method),
                "Lags": f"{chosen['lags']}" if chosen else "",
                "Penalty": f"{chosen['penalty']:,.3g}" if chosen else "",
                "Test error": four_digits(score["error"]),
                f"Against {name_of(baseline).lower()}": "" if method == baseline else verdict,
            }
        )
    return pd.DataFrame(rows)


def choice_table(analysis: Analysis) -> pd.DataFrame:
    """The lag order and penalty that validation chose for each method."""
    return method_table(analysis).iloc[: len(analysis.selected), :3]


def on_coverage(ahead: Forecast, stock: str) -> str:
    """How one stock's own intervals held."""
    first, last = ahead.coverage[stock].iloc[[0, -1]]
    later = f", and {last:.0%} at {len(ahead.coverage)}" if len(ahead.coverage) > 1 else ""
    return (
        f"{name_of(ahead.method)}’s forecast for {stock}. On the test {ahead.step}s, its {ahead.level:.0%} "
        f"intervals held {first:.0%} of {stock}’s outcomes one {ahead.step} ahead{later}."
    )


def record_table(outlook: Outlook) -> pd.DataFrame:
    """How the paths and their intervals did on the test rows."""
    return pd.DataFrame(
        {
            "Steps ahead": str(row.Index),
            f"Inside the {outlook.level:.0%} interval": f"{row.coverage:.1%}",
            "Mean error": four_digits(row.error),
            "With no edges": four_digits(row.no_edges),
            "With no change": four_digits(row.no_change),
        }
        for row in outlook.record.itertuples()
    )
