"""What the same-day links show."""

from collections import Counter
from collections.abc import Collection
from statistics import mode

import pandas as pd

from varlp.analysis.same_day import Snapshot
from varlp.analysis.selection import NO_SECTOR
from varlp.data.frames import Dated, Words
from varlp.data.markets import AMERICAS, ASIA, EUROPE
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.findings.words import counted
from varlp.networks.same_day.links import SameDayNetwork
from varlp.text import first_few, listed

_NAMED = 3
_ALIKE = 0.05  # a smaller difference in average correlation is not called one
_SURE = 0.01  # a q-value


def on_links(links: SameDayNetwork) -> str:
    """The answer in brief: the closest pairs, and how many links there are beside chance."""
    pairs = _pair_names(links.edges)
    if not pairs:
        return "No pair moves together beyond chance, once the others are accounted for."
    if len(pairs) <= _NAMED:
        return f"{listed(pairs)} move together directly, beyond chance."
    false = links.fdr * len(pairs)
    luck = f"; about {false:,.0f} may be chance" if false > 0.5 else ", beyond chance"
    return (
        f"{listed(pairs[:_NAMED])} are the closest of {len(pairs):,} pairs that move together directly{luck}."
    )


def on_held(links: SameDayNetwork, held: Collection[str]) -> str:
    """The links among a portfolio's holdings."""
    if sum(stock in held for stock in links.nodes) < 2:
        return "Fewer than two of the holdings are on the map."
    edges = links.edges
    if pairs := _pair_names(edges[edges["source"].isin(list(held)) & edges["target"].isin(list(held))]):
        return f"Among the holdings, {first_few(pairs)} move together directly."
    return "No two holdings move together directly: what they share comes through the wider market."


def on_snapshots(first: Snapshot, second: Snapshot, words: Words) -> str:
    """Which of two dates had the series moving together more."""
    high, low = sorted((first, second), key=lambda each: -each.correlation)
    figures = f"average correlation {high.correlation:.2f} against {low.correlation:.2f}"
    if high.correlation - low.correlation < _ALIKE:
        return f"These {words.columns} moved together about as much on both dates: {figures}."
    dates = f"up to {day(high.date)} than up to {day(low.date)}"
    return f"These {words.columns} moved together more {dates}: {figures}."


def on_snapshot(snapshot: Snapshot) -> str:
    spill = snapshot.connectedness
    return (
        f"Average correlation {snapshot.correlation:.2f}. Connectedness {spill.total:.0f}%, where chance "
        f"gives about {spill.chance:.0f}%."
    )


def snapshots_in_use(first: Snapshot, second: Snapshot, data: Dated) -> str:
    """The rows and series behind two maps."""
    rows = first.links.scores.index
    shared = len(rows.intersection(second.links.scores.index))
    return (
        f"Each map and its figures rest on the last {len(rows):,} {_shocks(data)} of the same "
        f"{counted(len(first.links.nodes), data.words)}{f'; the two share {shared:,}' * bool(shared)}. "
        "The Overview and Spillovers use other windows and series, so their figures differ."
    )


def _pair_names(edges: pd.DataFrame) -> list[str]:
    """Each pair, marked if its two move in opposite directions."""
    return [
        f"{e.source}–{e.target}{' (in opposite directions)' * (e.weight < 0)}" for e in edges.itertuples()
    ]


def _shocks(data: Dated) -> str:
    return "returns" if isinstance(data, Prices) else "shocks"


def on_sectors(links: SameDayNetwork) -> str:
    """How many links stay within a sector, beside chance; or nothing, if there are too few to say."""
    sectors = _known_sectors(links)
    ends = links.edges[["source", "target"]].map(sectors.get).dropna()
    sizes = Counter(sectors.values()).values()
    if len(ends) < 10 or len(sizes) < 2:
        return ""
    chance = sum(size * (size - 1) for size in sizes) / (len(sectors) * (len(sectors) - 1))
    share = (ends["source"] == ends["target"]).mean()
    part = "region" if set(sectors.values()) <= {AMERICAS, ASIA, EUROPE} else "sector"
    return f"{share:.0%} of the links lie within a {part}, where chance would put {chance:.0%}."


def links_in_use(links: SameDayNetwork, data: Dated) -> str:
    """The rows and series behind the links."""
    first, last = map(day, links.scores.index[[0, -1]])
    series = counted(len(links.nodes), data.words)
    return f"From {len(links.scores):,} {_shocks(data)} of {series}, {first} to {last}."


def strays(links: SameDayNetwork) -> pd.DataFrame:
    """The stocks that trade with another sector than their own, the clearest first.

    One other sector holds over half the weight of such a stock's positive links. A single link may well be
    one of the false ones, so it takes two, or one that is very sure.
    """
    sectors = _known_sectors(links)
    rows = []
    for stock, own in sectors.items():
        near = {other: link.weight for other, link in links.partners[stock].items() if link.weight > 0}
        pulls: dict[str, dict[str, float]] = {}
        for other in sorted(near.keys() & sectors.keys(), key=lambda other: (-near[other], other)):
            pulls.setdefault(sectors[other], {})[other] = near[other]
        for sector, partners in pulls.items():
            pull = sum(partners.values())
            sure = len(partners) > 1 or links.partners[stock][next(iter(partners))].q_value <= _SURE
            if sector != own and sure and 2 * pull > sum(near.values()):
                rows.append((stock, own, sector, ", ".join(partners), pull))
    table = pd.DataFrame(rows, columns=["stock", "sector", "trades_with", "through", "weight"])
    return table.sort_values("weight", ascending=False, kind="stable", ignore_index=True)


def on_strays(found: pd.DataFrame) -> str:
    """The first few of ``strays``, or nothing."""
    if found.empty:
        return ""
    named = "; ".join(
        f"{row.stock} ({row.sector}) with {row.trades_with}" for row in found.head(_NAMED).itertuples()
    )
    more = f"; and {len(found) - _NAMED} more" * (len(found) > _NAMED)
    return f"Trading with another sector than their own: {named}{more}."


def on_partners(links: SameDayNetwork, stock: str) -> str:
    """Whom one stock moves with."""
    if stock in links.left_out:
        return f"{stock} has no same-day links, because {links.left_out[stock]}."
    closest = links.closest(stock)
    passing, rising = closest["q_value"] <= links.fdr, closest["weight"] > 0
    parts = [
        f"{way} {first_few(names)}"
        for way, chosen in (("with", rising), ("against", ~rising))
        if (names := list(closest["stock"][passing & chosen]))
    ]
    if not parts:
        return f"{stock} has no same-day link that is more than chance."
    text = f"{stock} moves {', and '.join(parts)}."
    found = strays(links).set_index("stock")
    if stock in found.index:
        text += f" It trades with {found['trades_with'][stock]} more than with its own sector."
    return text


def group_table(links: SameDayNetwork) -> pd.DataFrame:
    """The groups of two or more, each with its commonest sector."""
    members: dict[int, list[str]] = {}
    for stock, group in links.groups.items():
        members.setdefault(group, []).append(stock)
    groups = [stocks for _, stocks in sorted(members.items()) if len(stocks) > 1]
    rows = [(mode(links.sectors[name] for name in group), len(group), ", ".join(group)) for group in groups]
    return pd.DataFrame(rows, columns=["sector", "size", "members"])


def _known_sectors(links: SameDayNetwork) -> dict[str, str]:
    sectors = links.sectors
    return {name: sectors[name] for name in links.nodes if sectors.get(name, NO_SECTOR) != NO_SECTOR}
