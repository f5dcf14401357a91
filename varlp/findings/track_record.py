"""What a walk-forward test shows, and where any gain comes from."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from varlp.analysis.backtest import Backtest
from varlp.data.notes import day
from varlp.findings.fits import on_fallbacks
from varlp.findings.markets import on_time_zones
from varlp.findings.words import counted, four_digits, p_value, signed_share
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.forecasting.methods import name_of
from varlp.model.estimators import ESTIMATORS
from varlp.text import listed, plural

_PLAIN = ["no_change", "window_mean"]
_RISK = "risk_model"
_NEGLIGIBLE = 0.001  # a smaller share of the error counts as no gain, even if significant
_SIZEABLE = 0.01  # a larger gain that is not significant is mentioned as possible luck


@dataclass(frozen=True)
class _Gain:
    """The share of a baseline's squared error that a method saves, and the p-value of the difference."""

    baseline: str
    share: float
    p_value: float

    @classmethod
    def of(cls, record: Backtest, methods: list[str], baselines: list[str]) -> Self:
        """The gain of the best of ``methods`` over the best of ``baselines``."""
        baseline = _best(record, baselines)
        score = record.against(baseline).loc[_best(record, methods)]
        return cls(baseline, float(1 - score["ratio"]), float(score["p_value"]))

    @property
    def holds(self) -> bool:
        return self.share > _NEGLIGIBLE and self.p_value < SIGNIFICANCE


def _best(record: Backtest, methods: list[str]) -> str:
    return min(methods, key=record.summary["error"].to_dict().__getitem__)


def _models(record: Backtest) -> list[str]:
    return [method for method in record.forecasts if method not in _PLAIN]


def _phrase(record: Backtest, method: str) -> str:
    """What a method knows, inside a sentence. Any method with edges knows the others' past."""
    phrases = {
        "no_change": "“no change”",
        "window_mean": "the past average",
        "own": "each one’s own past",
        "market": "the average of all the series" if record.kind.table else "the market’s average",
        _RISK: "the risk model",
    }
    return phrases.get(method, f"other {record.kind.words.columns}’ past")


def can_be_forecast(record: Backtest) -> bool:
    """Whether any model beats the better of the two plain guesses."""
    return any(_Gain.of(record, [method], _PLAIN).holds for method in _models(record))


def _gains_by_source(record: Backtest) -> dict[str, _Gain]:
    """Each source's gain over the best of the simpler methods. That of the edges is under "lp".

    Measured against the previous source alone, it would get credit for undoing any harm which that one did.
    """
    sources = {"own": ["own"], "market": ["market"], "lp": ["lp", "market_lp"], _RISK: [_RISK]}
    gains, simpler = {}, _PLAIN
    for source, methods in sources.items():
        if source in record.forecasts:
            gains[source] = _Gain.of(record, methods, simpler)
            simpler = [*methods, *simpler]
    return gains


def headline(record: Backtest) -> str:
    """The clause that ``in_brief`` opens with."""
    kind = record.kind
    subject = "These series" if kind.table else "Returns" if kind.changes else kind.label
    if can_be_forecast(record):
        return f"{subject} can be forecast"
    return f"{'The direction of prices' if kind.levels and not kind.table else subject} could not be forecast"


def in_brief(record: Backtest) -> str:
    """The verdict, in words that need no statistics: what can be forecast, and what helps."""
    horizon = record.plan.horizon
    rows = plural(len(record.errors), record.step) + f", forecast {horizon} at a time" * (horizon > 1)
    whole = _Gain.of(record, _models(record), _PLAIN)
    guess = _phrase(record, whole.baseline)
    if not can_be_forecast(record):
        return f"{headline(record)}: over {rows}, no model beat {guess} by more than luck."
    best = "the best model had"
    if _best(record, _models(record)) == _RISK:
        best = "the risk model did better than every VAR, with"
    text = f"{headline(record)}: over {rows}, {best} {whole.share:.1%} less squared error than {guess}"
    gains = _gains_by_source(record)
    beyond_own = _Gain.of(record, _models(record), ["own"])
    if gains["own"].share > 0 and beyond_own.holds:  # own history is the stronger baseline
        text += f", and {beyond_own.share:.1%} less than {_phrase(record, 'own')}"
    helpful = [_phrase(record, source) for source, gain in gains.items() if gain.holds and source != _RISK]
    sources = f" What helps is {listed(helpful)}." * bool(helpful)
    return f"{text}.{sources}{_on_edges(record, gains)}"


def _on_edges(record: Backtest, gains: dict[str, _Gain]) -> str:
    """What is still to be said of the other series' past."""
    gain = gains["lp"]
    if gain.holds:
        zones = on_time_zones(record.stocks, record.step)
        return " These markets close at different hours, so that cannot be traded." * bool(zones)
    others, baseline = _phrase(record, "lp"), _phrase(record, gain.baseline)
    if gain.baseline == "market" and gains["own"].holds and not gains["market"].holds:
        baseline = "that"  # naming the market would suggest that it helps
    for rival in (method for method in ESTIMATORS if method in record.forecasts):
        if _Gain.of(record, [rival], [gain.baseline]).holds:
            return f" Only {name_of(rival)} improves on {baseline} by knowing {others}."
    return f" Knowing {others} does not improve on {baseline}{' beyond luck' * (gain.share > _SIZEABLE)}."


def on_gains(record: Backtest) -> str:
    """The evidence for the verdict: each source's squared error against the best simpler method's."""

    def clause(source: str, gain: _Gain) -> str:
        verdict = _verdict(1 - gain.share, gain.p_value)
        change = f"{signed_share(-gain.share)} against {_phrase(record, gain.baseline)}"
        return f"with {_phrase(record, source)}, {change} ({verdict}, {p_value(gain.p_value)})"

    clauses = [clause(source, gain) for source, gain in _gains_by_source(record).items()]
    return f"The change in squared error as each source is added: {'; '.join(clauses)}."


def _verdict(ratio: float, chance: float) -> str:
    if chance >= SIGNIFICANCE:
        return "within noise"
    return "negligible" if abs(1 - ratio) <= _NEGLIGIBLE else "better" if ratio < 1 else "worse"


def walk_in_use(record: Backtest) -> str:
    """The stocks, dates and rules that the figures rest on."""
    plan, step = record.plan, record.step
    dates = record.errors.index
    ahead = f"the next {step}" if plan.horizon == 1 else f"the mean of the next {plan.horizon} {step}s"
    return (
        f"{record.kind.label} of {counted(len(record.stocks), record.kind.words)}, chosen on the first "
        f"window. Forecasts of {ahead}, from {day(dates[0])} to {day(dates[-1])}. Every "
        f"{plural(plan.every, step)}, each model is refitted to the last {plan.window:,}, with the penalty "
        f"that did best over the last {plan.tuning:,}."
    )


def record_cautions(record: Backtest) -> list[str]:
    """What could make the gains mislead."""
    return [
        *on_time_zones(record.stocks, record.step),
        *([on_fallbacks(record.fallbacks)] * bool(record.fallbacks)),
    ]


def summary_table(record: Backtest) -> pd.DataFrame:
    """Each method's error, and how it stands against own history."""

    def verdict(ratio: float, chance: float) -> str:
        return f"{ratio:.3f}, {_verdict(ratio, chance)} ({p_value(chance)})"

    return pd.DataFrame(
        {
            "Method": name_of(str(method)),
            "Mean squared error": four_digits(score["error"]),
            "Ratio to own history": "1" if method == "own" else verdict(score["ratio"], score["p_value"]),
        }
        for method, score in record.summary.iterrows()
    )
