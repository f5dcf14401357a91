"""``varlp leads``."""

from dataclasses import replace
from typing import Any

from varlp.analysis.pair import answer_pair
from varlp.analysis.selection import Pool
from varlp.analysis.settings import Settings
from varlp.commands import output
from varlp.commands.data import Inputs, spelled
from varlp.findings.pair import effect_table, on_pair
from varlp.networks.granger.pair_test import GrangerTest


def run_leads(
    inputs: Inputs, settings: Settings, source: str, target: str, *, only_top: bool, as_json: bool
) -> None:
    """Any series that the settings allow may be a control; with ``only_top``, only the most variable."""
    data = inputs.for_series(settings.series)
    names = list(data.frame.columns)
    sources = [source] if source in names else [each.strip() for each in source.split(",") if each.strip()]
    if only_top:
        pool = Pool.of(data, settings)
        settings = replace(settings, stocks=pool.choose(pool.frame, {})[0], sectors=())
    answer = answer_pair(data, settings, [spelled(each, names) for each in sources], spelled(target, names))
    sentences = on_pair(answer)
    if as_json:
        group = None if answer.with_twins is None else _summary(answer.with_twins)
        output.print_json(_summary(answer.test) | {"with_twins": group, "verdict": sentences[0]})
    else:
        output.print_sentences([sentences[0], " ".join(sentences[1:-1])])
        output.print_table(effect_table(answer))
        output.print_sentences([sentences[-1]])


def _summary(test: GrangerTest) -> dict[str, Any]:
    return {
        "sources": test.sources,
        "target": test.target,
        "lags": test.lags,
        "rows": test.rows,
        "p_value": test.p_value,
        "statistic": test.statistic,
        "effects": test.effects.reset_index().to_dict("records"),
        "controls": test.controls,
        "twins": test.twins,
    }
