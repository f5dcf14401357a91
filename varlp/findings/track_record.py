"""What a walk-forward test shows, and where any gain comes from."""

from dataclasses import dataclass

import pandas as pd

from varlp.analysis.backtest import Backtest
from varlp.data.notes import day
from varlp.findings.fits import on_fallbacks
from varlp.findings.markets import on_time_zones
from varlp.findings.words import counted, four_digits, listed, p_value, plural
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.forecasting.methods import name_of

_PLAIN = ["no_change", "window_mean"]
_PHRASES = {name: BASELINES[name].phrase for name in [*_PLAIN, "own"]} | {"market": "the market"}
_NEGLIGIBLE = 0.001  # a smaller share of the error counts as no gain, even if significant


@dataclass(frozen=True)
class _Gain:
    """How much less error one method has than another, as a share."""

    gain: float
    p_value: float

    @classmethod
    def of(cls, record: Backtest, method: str, baseline: str) -> "_Gain":
        score = record.against(baseline).loc[method]
        return cls(1 - score["ratio"], score["p_value"])

    @property
    def holds(self) -> bool:
        return self.gain > _NEGLIGIBLE and self.p_value < SIGNIFICANCE

    def less(self, than: str) -> str:
        return f"{self.gain:.1%} less error than {than}, {p_value(self.p_value)}"


def _best(record: Backtest, methods: list[str]) -> str:
    return min(methods, key=record.summary["error"].to_dict().__getitem__)


def _best_model(record: Backtest) -> str:
    return _best(record, [method for method in record.forecasts if method not in _PLAIN])


def can_be_forecast(record: Backtest) -> bool:
    """Whether any model beats the better of the two plain guesses."""
    plain = _best(record, _PLAIN)
    return any(_Gain.of(record, method, plain).holds for method in record.forecasts if method not in _PLAIN)


def _gains_by_source(record: Backtest) -> dict[str, tuple[_Gain, str]]:
    """Each source's gain over the best of the simpler methods, with that method's name.

    Measured against the previous source alone, it would get credit for undoing any harm which that one did.
    """

    def step(method: str, earlier: list[str]) -> tuple[_Gain, str]:
        baseline = _best(record, earlier)
        return _Gain.of(record, method, baseline), _PHRASES[baseline]

    return {
        "own history": step("own", _PLAIN),
        "the market": step("market", ["own", *_PLAIN]),
        "the edges": step(_best(record, ["lp", "market_lp"]), ["market", "own", *_PLAIN]),
    }


def on_gains(record: Backtest) -> str:
    """One sentence on where the gain comes from: own history, the market, or the edges."""
    plain, rows = _best(record, _PLAIN), plural(len(record.errors), record.step)
    guess = BASELINES[plain].phrase
    if not can_be_forecast(record):
        best = _Gain.of(record, _best_model(record), plain)
        if best.gain > 0.02:
            return f"No gain is sure over {rows}: the best model’s ({best.less(guess)}) is within noise."
        return f"Nothing can be forecast: over {rows}, neither own history, market nor edges beat {guess}."
    steps, edges = _gains_by_source(record), _Gain.of(record, "lp", "own")
    (market, before_market), (beyond, before_edges) = steps["the market"], steps["the edges"]
    sources = [f"{name} ({step.less(than)})" for name, (step, than) in steps.items() if step.holds]
    if not sources:
        method = next(each for each in record.forecasts if _Gain.of(record, each, plain).holds)
        whole = _Gain.of(record, method, plain).less(guess)
        sources = [f"no one part that can be told from noise, though {name_of(method)} has {whole}"]
    text = f"Over {rows}, the gain comes from {listed(sources)}"
    if not market.holds and market.gain > 0.01:
        text += f"; the market’s gain ({market.less(before_market)}) is within noise"
    if beyond.holds:
        return f"{text}."
    if beyond.gain > 0.01:
        return f"{text}; the edges’ gain ({beyond.less(before_edges)}) is within noise."
    if before_edges != _PHRASES["market"]:
        return f"{text}; the edges add nothing to {before_edges}, nor does the market."
    if edges.holds and record.settings.given != "market":
        return (
            f"{text}; the LP-VAR’s edges help ({edges.less('own history')}), but add nothing to the market."
        )
    return f"{text}; the edges add nothing to the market."


def in_brief(record: Backtest) -> str:
    """The same verdict in a line."""
    plain, rows = _best(record, _PLAIN), plural(len(record.errors), record.step)
    guess, steps = BASELINES[plain].phrase, _gains_by_source(record)
    if not can_be_forecast(record):
        return f"No model beats {guess} by more than noise, over {rows}."
    best = _best_model(record)
    whole, beyond_own = _Gain.of(record, best, plain), _Gain.of(record, best, "own")
    sources = [name for name, (step, _) in steps.items() if step.holds]
    text = f"{whole.gain:.1%} less error than {guess} over {rows}"
    if beyond_own.holds and "own history" in sources:  # the stronger baseline
        text += f", and {beyond_own.gain:.1%} less than own history"
        sources.remove("own history")
    text += f", from {listed(sources)}" * bool(sources)
    if "the edges" not in sources:
        return f"{text}. Edges add nothing sure to {steps['the edges'][1]}."
    zones = on_time_zones(record.stocks, record.step)
    return f"{text}." + " These markets close at different hours, so that cannot be traded." * bool(zones)


def walk_in_use(record: Backtest) -> str:
    """The stocks, dates and rules that the figures rest on."""
    plan, step, dates = record.plan, record.step, record.errors.index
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
        word = "within noise" if chance >= SIGNIFICANCE else "better" if ratio < 1 else "worse"
        return f"{ratio:.3f}, {word} ({p_value(chance)})"

    return pd.DataFrame(
        {
            "Method": name_of(str(method)),
            "Mean squared error": four_digits(score["error"]),
            "Ratio to own history": "1" if method == "own" else verdict(score["ratio"], score["p_value"]),
        }
        for method, score in record.summary.iterrows()
    )
