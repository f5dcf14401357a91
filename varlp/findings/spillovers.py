"""How connected the series are, and who sends the shocks."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from varlp.analysis.panel import Panel
from varlp.analysis.spillovers import SpilloverModel
from varlp.data.frames import Words
from varlp.data.notes import day
from varlp.findings.words import counted, standing
from varlp.model.given import GIVEN
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.responses import Responses
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import first_few, plural

SHOCK_NAMES = {"generalized": "Generalized", "cholesky": "Cholesky"}
CAUTION = "Spillovers mostly reflect moves on the same day, so they do not show who leads."
NAMED = 5
_CLOSE = 3.0  # a total within this many points of chance could be chance: twice the error of that figure


def on_model(model: SpilloverModel) -> str:
    """The model behind every figure on the page."""
    estimator, choices = model.estimator, model.choices
    kind = model.panel.kind
    how = f"the LP-VAR at penalty {estimator.penalty:.3g}" if estimator.penalty else "least squares"
    order = f" in the data’s order ({first_few(model.history.columns, 3)})" * (choices.shocks == "cholesky")
    return (
        f"{kind.label} of {counted(model.history.shape[1], kind.words)}, fitted by {how} with "
        f"{plural(estimator.lags, 'lag')}{GIVEN[estimator.given].clause}. {SHOCK_NAMES[choices.shocks]} "
        f"shocks{order}, followed for {plural(choices.horizon, model.panel.step)}."
    )


def on_level(path: RollingConnectedness) -> str:
    """The answer in brief: the latest total, against its own history."""
    return f"Connectedness is {_rounded(path.total.iloc[-1])}, {standing(path.total)}."


def on_meaning(path: RollingConnectedness, panel: Panel) -> str:
    """What the latest total measures, and the figure for chance."""
    words = panel.kind.words
    beside = _beside(path.total.iloc[-1], _last_chance(path), words.columns)
    return (
        f"That is the share of the unexpected moves in one {words.column} that came from the others, over "
        f"the last {plural(path.window, panel.step)}{beside}"
    )


def on_senders(path: RollingConnectedness) -> str:
    """Who sends and takes most in the latest window; or nothing, if the total could be chance."""
    return _senders(path.net.iloc[-1], path.total.iloc[-1], _last_chance(path))


def on_path(path: RollingConnectedness, step: str) -> str:
    """The figures that studies report of a rolling total."""
    total = path.total
    return (
        f"Over {plural(len(total), 'window')} of {plural(path.window, step)}, the last total was "
        f"{total.iloc[-1]:.2f}%, the mean {total.mean():.2f}%, and the greatest {total.max():.2f}% on "
        f"{day(total.idxmax())}."
    )


def on_total(spill: Connectedness, words: Words, span: str) -> str:
    """The total over ``span``, such as "750 days", beside chance, and who sends and takes most."""
    beside = _beside(spill.total, spill.chance, words.columns)
    senders = _senders(spill.by_stock()["net"], spill.total, spill.chance)
    return f"Over {span}, connectedness is {spill.total:.2f}%{beside} {senders}".strip()


def on_bands(bands: Mapping[str, Connectedness], step: str) -> str:
    totals = pd.Series({name: band.total for name, band in bands.items()})
    if not totals.sum() > 0:
        return "Nothing spills over, at any period."
    share = totals.max() / totals.sum()
    return f"Swings that take {totals.idxmax()} {step}s carry the most of the spillovers: {share:.0%}."


def most_moved(responses: Responses) -> list[Hashable]:
    """The other series whose responses reach furthest from zero, furthest first."""
    peaks = responses.drop(columns=[responses.stock]).abs().max()
    return list(peaks.sort_values(ascending=False, kind="stable").index[:NAMED])


def on_responses(responses: Responses) -> str:
    peaks = [f"{name} ({max(responses[name], key=abs):+.2f})" for name in most_moved(responses)]
    return f"At their peaks, a shock to {responses.stock} moves these most: {', '.join(peaks)}."


def share_table(spill: Connectedness) -> pd.DataFrame:
    """The table as the literature prints it: a row for each taker, a column for each sender, and the sums."""
    shares, sums = spill.shares.T, spill.by_stock().reindex(spill.shares.index)
    below = sums[["to", "net"]].T.set_axis(["To others", "Net"])
    heading = "From others" + " " * ("From others" in shares.columns)
    table = pd.concat([shares, below])
    table[heading] = [*sums["from"], sums["to"].sum(), 0.0]
    return table.rename(index=str, columns=str).rename_axis(index="taker", columns=None)


def pair_table(spill: Connectedness) -> pd.DataFrame:
    """Each pair once, from the side that sends more, largest net flow first."""
    shares, names = spill.shares.to_numpy(), spill.shares.index
    first, second = np.triu_indices(len(names), 1)
    forward = shares[first, second] >= shares[second, first]
    source, target = np.where(forward, first, second), np.where(forward, second, first)
    sent, taken = shares[source, target], shares[target, source]
    pairs = pd.DataFrame({"source": names[source], "target": names[target], "sent": sent, "taken": taken})
    pairs["net"] = sent - taken
    return pairs.sort_values("net", ascending=False, kind="stable", ignore_index=True)


def band_table(bands: Mapping[str, Connectedness]) -> pd.DataFrame:
    """Each band's share of all ``variance``, its part of the ``total``, and the one as a percentage of the
    other (``within``). A last row sums the bands."""
    rows = {name: (band.shares.sum().mean(), band.total) for name, band in bands.items()}
    table = pd.DataFrame(rows, ["variance", "total"]).T
    table.loc["All"] = table.sum()
    return table.assign(within=100 * table["total"] / table["variance"]).rename_axis("periods")


def _rounded(total: float) -> str:
    return f"{total:.{int(total < 9.95)}f}%"


def _last_chance(path: RollingConnectedness) -> float | None:
    return None if path.chance is None else path.chance.iloc[-1]


def _could_be_chance(total: float, chance: float | None) -> bool:
    return chance is not None and bool(total - chance < min(_CLOSE, chance))


def _beside(total: float, chance: float | None, series: str) -> str:
    """The end of a sentence about a total."""
    if chance is None or np.isnan(chance):
        return "."
    verdict = ", so this could be chance" * _could_be_chance(total, chance)
    return f"; unrelated {series} would show about {_rounded(chance)}{verdict}."


def _senders(net: pd.Series, total: float, chance: float | None) -> str:
    if _could_be_chance(total, chance):
        return ""
    net = net.dropna().round(2).sort_values(ascending=False, kind="stable")
    senders, takers = list(net.index[net > 0][:3]), list(net.index[net < 0][::-1][:3])
    if not (senders and takers):
        return "None sends more than it takes."
    return (
        f"On balance, {first_few(senders)} send{'s' * (len(senders) == 1)} the most shocks, and "
        f"{first_few(takers)} take{'s' * (len(takers) == 1)} the most."
    )
