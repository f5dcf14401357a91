"""How connected the series are, and who sends the shocks."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from varlp.analysis.spillovers import SpilloverModel
from varlp.data.notes import day
from varlp.findings.words import counted, plural
from varlp.model.fit import Fit
from varlp.model.given import GIVEN
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.networks.spillovers.responses import Responses
from varlp.networks.spillovers.rolling import RollingConnectedness

SHOCK_NAMES = {"generalized": "Generalized", "cholesky": "Cholesky"}
CAUTION = "Spillovers mostly reflect same-day correlation. They are not Granger edges, and show no lead."
NAMED = 5
_CLOSE = 3.0  # a total within this many points of chance could be chance: twice the error of that figure


def on_model(model: SpilloverModel) -> str:
    """The model behind every figure on the page."""
    estimator, choices = model.estimator, model.choices
    kind = model.panel.kind
    how = f"the LP-VAR at penalty {estimator.penalty:.3g}" if estimator.penalty else "least squares"
    order = f" in the data’s order ({_listed(model.history.columns, 3)})" * (choices.shocks == "cholesky")
    return (
        f"{kind.label} of {counted(model.history.shape[1], kind.words)}, fitted by {how} with "
        f"{plural(estimator.lags, 'lag')}{GIVEN[estimator.given].clause}. {SHOCK_NAMES[choices.shocks]} "
        f"shocks{order}, followed for {plural(choices.horizon, model.panel.step)}."
    )


def on_rows(fit: Fit, step: str) -> str:
    dates = fit.frame.index
    return f"One fit to the {plural(len(dates), step)} from {day(dates[0])} to {day(dates[-1])}."


def on_path(path: RollingConnectedness, step: str) -> str:
    """The latest total, beside its own past and beside chance."""
    total, chance = path.total, None if path.chance is None else path.chance.iloc[-1]
    text = (
        f"In the last {plural(path.window, step)}, {total.iloc[-1]:.2f}% of forecast error variance came "
        f"from shocks to others{_beside(total.iloc[-1], chance)}"
    )
    if len(total) == 1:
        return text
    return (
        f"{text} Over {len(total):,} windows the mean was {total.mean():.2f}%, and the greatest "
        f"{total.max():.2f}% on {day(total.idxmax())}."
    )


def on_total(spill: Connectedness) -> str:
    """The total beside chance, and who sends and takes most."""
    net = spill.by_stock()["net"].round(2)
    text = f"Total connectedness is {spill.total:.2f}%{_beside(spill.total, spill.chance)}"
    senders, takers = net.index[net > 0][:3], net.index[net < 0][::-1][:3]
    if senders.empty or takers.empty:
        return f"{text} None sends more than it takes."
    return f"{text} Most is sent, net, by {_listed(senders)}, and taken by {_listed(takers)}."


def on_bands(bands: Mapping[str, Connectedness], step: str) -> str:
    totals = pd.Series({name: band.total for name, band in bands.items()})
    return (
        f"Of a total of {totals.sum():.2f} points, periods of {totals.idxmax()} {step}s carry the most: "
        f"{totals.max():.2f}."
    )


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


def _beside(total: float, chance: float | None) -> str:
    if chance is None or np.isnan(chance):
        return "."
    verdict = ", so this could be chance" * bool(total - chance < min(_CLOSE, chance))
    return f"; unrelated series would show about {chance:.{int(chance < 9.95)}f}%{verdict}."


def _listed(names: Iterable[object], most: int = NAMED) -> str:
    texts = list(map(str, names))
    return ", ".join(texts[:most]) + ", …" * (len(texts) > most)
