"""The forecasts past the last row, and how the short test stands against its baselines."""

import numpy as np
import pandas as pd

from varlp.analysis.pipeline import Analysis, Forecast
from varlp.findings.words import four_digits, p_value, signed_share
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.intervals import Outlook
from varlp.forecasting.methods import name_of
from varlp.text import listed, plural

TEST_ERROR = (
    "Test error is the mean distance between forecasts and outcomes (a Euclidean norm over all the series). "
    "It is not squared, so its percentages are about half those of the track record’s squared error."
)
_NAMED = 3


def on_outlook(ahead: Forecast, stock: str) -> str:
    """Where one stock should be at the last step."""
    kind = ahead.kind
    low, high, last = (
        _spelled(ahead, part[stock].iloc[-1]) for part in (ahead.lower, ahead.upper, ahead.past)
    )
    if kind.volatility:
        subject = f"{stock}’s {'' if kind.spans_nights else 'intraday '}volatility, now {last},"
        high += " a year"
    elif kind.changes and not kind.table:
        subject = f"{stock}’s return for the {ahead.step}"
    else:
        subject = f"{stock}, last at {last},"
    return (
        f"In {plural(len(ahead.forecast), ahead.step)}, {subject} should be between {low} and {high} "
        f"({ahead.level:.0%} likely)."
    )


def on_extremes(ahead: Forecast) -> str:
    """The stocks that are forecast to move most. A table's columns may differ in units, so it has none."""
    kind = ahead.kind
    if kind.table:
        return ""
    among = f"of the {ahead.forecast.shape[1]:,} modelled"
    if kind.volatility:
        most = ahead.forecast.iloc[-1].nlargest(_NAMED)
        named = [f"{stock} ({_spelled(ahead, value)})" for stock, value in most.items()]
        nights = "" if kind.spans_nights else ", leaving out overnight moves"
        return f"Likely the most volatile {among}{nights}: {listed(named)}."
    reach = (ahead.upper - ahead.lower).iloc[-1] / 2 / (1.0 if kind.changes else ahead.past.iloc[-1])
    named = [f"{stock} (±{value:.1%})" for stock, value in reach.nlargest(_NAMED).items()]
    return f"The widest ranges {among}: {listed(named)}."


def outlook_table(ahead: Forecast) -> pd.DataFrame:
    """Each stock's last value, and its forecast and range at the last step, in the units that are shown."""
    parts = {"last": ahead.past, "forecast": ahead.forecast, "lower": ahead.lower, "upper": ahead.upper}
    table = pd.DataFrame({name: ahead.kind.shown(part.iloc[-1]) for name, part in parts.items()})
    return table.sort_index().rename_axis("stock").reset_index()


def outlook_text(ahead: Forecast) -> pd.DataFrame:
    """Each stock's last value, forecast and range at the last step, worded as ``on_outlook`` words them."""
    step = plural(len(ahead.forecast), ahead.step)
    parts = {
        "Last": ahead.past,
        f"In {step}": ahead.forecast,
        f"From ({ahead.level:.0%} likely)": ahead.lower,
        "To": ahead.upper,
    }
    values = pd.DataFrame({name: part.iloc[-1] for name, part in parts.items()}).sort_index()
    text = values.map(lambda value: _spelled(ahead, value))
    return text.rename_axis(ahead.kind.words.column.capitalize()).reset_index()


def _spelled(ahead: Forecast, value: float) -> str:
    if ahead.kind.volatility:
        return f"{ahead.kind.shown(value):.0f}%"
    return (
        signed_share(np.expm1(value)) if ahead.kind.changes and not ahead.kind.table else four_digits(value)
    )


def on_forecasts(analysis: Analysis) -> str:
    """The short test: whether the LP-VAR beats "no change", and the best baseline if that is another."""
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
        f"{verb} {BASELINES[baseline].phrase} (test error {four_digits(errors['lp'])} against "
        f"{four_digits(errors[baseline])}, {chance})"
    )


def method_table(analysis: Analysis, baseline: str = "no_change") -> pd.DataFrame:
    """Each method's choice and test error, and how it stands against a baseline."""
    rows = []
    for method, score in analysis.comparison.against(baseline).iterrows():
        chosen = analysis.selected.get(method)
        verdict = f"{signed_share(score['excess'])}, {score['verdict']} ({p_value(score['p_value'])})"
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
    held = f"{first:.0%} of {stock}’s outcomes one {ahead.step} ahead{later}"
    return f"In recent tests, the shaded range held {held}."


def record_table(outlook: Outlook) -> pd.DataFrame:
    """How the paths and their intervals did on the test rows."""
    return pd.DataFrame(
        {
            "Steps ahead": str(row.Index),
            f"Inside the {outlook.level:.0%} interval": f"{row.coverage:.1%}",
            "Test error": four_digits(row.error),
            "With no edges": four_digits(row.no_edges),
            "With no change": four_digits(row.no_change),
        }
        for row in outlook.record.itertuples()
    )
