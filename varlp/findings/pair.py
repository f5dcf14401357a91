"""The answer to "does this one lead that one?" in words."""

import pandas as pd

from varlp.analysis.pair import PairAnswer
from varlp.data.notes import day
from varlp.findings.words import counted, p_value
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.model.given import GIVEN
from varlp.networks.granger.pair_test import GrangerTest
from varlp.text import listed, plural


def on_pair(answer: PairAnswer) -> list[str]:
    """The answer, the size of the effect, and last what the test rests on."""
    test, group = answer.test, answer.with_twins
    sentences = [_verdict(test), _effect(answer, test)]
    if group is not None:
        twins = f"{listed(test.twins)}, which {'moves' if len(test.twins) == 1 else 'move'} almost as one"
        verb = "do lead" if _leads(group) else "show no lead over"
        together = f"Together they {verb} {test.target} ({p_value(group.p_value)})."
        caveat = f"That counts only what {listed(test.sources)} {_verb(test, 'add')} to {twins} with"
        sentences.append(f"{caveat} {'it' if len(test.sources) == 1 else 'them'}. {together}")
        if _leads(group) and not _leads(test):  # a plain "no" would mislead
            sentences = [
                f"Yes, as a group: {listed(group.sources)} lead {test.target} ({p_value(group.p_value)}).",
                _effect(answer, group),
                f"They move almost as one, so the lead cannot be pinned on {listed(test.sources)} alone "
                f"({p_value(test.p_value)}).",
            ]
    return [*filter(None, sentences), _basis(answer)]


def effect_table(answer: PairAnswer) -> pd.DataFrame:
    """Each source's effect at each lag, as text."""
    effects = answer.test.effects.reset_index()
    columns = {
        "Leader": effects["source"],
        f"{answer.step.capitalize()}s ahead": effects["lag"],
        "Effect": effects["effect"].map(_size),
        "95% range": effects["lower"].map(_size) + " to " + effects["upper"].map(_size),
    }
    return pd.DataFrame(columns).astype(str)


def _leads(test: GrangerTest) -> bool:
    return test.p_value < SIGNIFICANCE


def _verb(test: GrangerTest, verb: str) -> str:
    return verb + "s" * (len(test.sources) == 1)


def _verdict(test: GrangerTest) -> str:
    claim = f"{listed(test.sources)} {_verb(test, 'lead')} {test.target} ({p_value(test.p_value)})."
    return f"Yes: {claim}" if _leads(test) else f"No: there is no clear sign that {claim}"


def _effect(answer: PairAnswer, test: GrangerTest) -> str:
    """The sum of the effects. Log returns and other logs move in percent.

    Several effects are tested jointly. If the range of their sum says otherwise, the sum is not quoted.
    """
    _, least, most = test.total
    if _leads(test) == (least <= 0 <= most):
        return "The effects differ in sign or size, and their sum could be zero." if _leads(test) else ""
    kind = answer.kind
    unit = "%" if kind.unit.startswith("log") else ""
    cause = (
        f"each of {'the two' if len(test.sources) == 2 else 'them'}" if test.sources[1:] else test.sources[0]
    )
    what = "volatility of " * kind.volatility
    when = f"the next {answer.step}" if test.lags == 1 else f"over the next {test.lags} {answer.step}s"
    effect, lower, upper = (f"{_size(each)}{unit}" for each in test.total)
    rise = f"A rise of 1{unit} in {'the ' * kind.volatility}{what}{cause}"
    follower = f"{'that of ' * kind.volatility}{test.target}"
    if _leads(test):
        return f"{rise} is followed by {effect} in {follower} {when} (95% range {lower} to {upper})."
    return f"{rise} may be followed by anything from {lower} to {upper} in {follower} {when}."


def _basis(answer: PairAnswer) -> str:
    kind, test = answer.kind, answer.test
    series = f"changes in {kind.label.lower()}" if kind.levels else kind.label.lower()
    known = [
        f"the past of {test.target}",
        *["the market"] * GIVEN[answer.given].market,
        *[counted(answer.others, kind.words).replace(" ", " other ", 1)] * bool(answer.others),
    ]
    return (
        f"Tested on {series} over the {plural(len(answer.dates), answer.step)} to {day(answer.dates[-1])}, "
        f"allowing for {listed(known)}. If you try many pairs, about one in twenty passes by luck."
    )


def _size(effect: float) -> str:
    return f"{effect:+,.0f}" if abs(effect) >= 99.5 else f"{effect:+.2g}"
