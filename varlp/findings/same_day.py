"""What the same-day links show."""

from collections import Counter
from statistics import mode

import pandas as pd

from varlp.analysis.selection import NO_SECTOR
from varlp.data.frames import Dated
from varlp.data.markets import AMERICAS, ASIA, EUROPE
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.findings.words import counted, plural
from varlp.networks.same_day.links import SameDayNetwork

_NAMED = 3
_SURE = 0.01  # a q-value


def on_links(links: SameDayNetwork) -> str:
    """One line: how many pairs move together, beside chance, and the strongest."""
    edges, rate = links.edges, f"a {100 * links.fdr:g}% false discovery rate"
    if edges.empty:
        return f"No pair moves together, beyond what the rest explain, at {rate}."
    strongest = ", ".join(f"{edge.source}–{edge.target}" for edge in edges.head(_NAMED).itertuples())
    verb = "moves" if len(edges) == 1 else "move"
    text = f"{plural(len(edges), 'pair')} {verb} together directly at {rate}"
    text += f", led by {strongest}." if len(edges) > _NAMED else f": {strongest}."
    return text + _within_sectors(links)


def _within_sectors(links: SameDayNetwork) -> str:
    sectors = _known_sectors(links)
    ends = links.edges[["source", "target"]].map(sectors.get).dropna()
    sizes = Counter(sectors.values()).values()
    if len(ends) < 10 or len(sizes) < 2:
        return ""
    chance = sum(size * (size - 1) for size in sizes) / (len(sectors) * (len(sectors) - 1))
    share = (ends["source"] == ends["target"]).mean()
    part = "region" if set(sectors.values()) <= {AMERICAS, ASIA, EUROPE} else "sector"
    return f" {share:.0%} lie within a {part}, where chance would put {chance:.0%}."


def links_in_use(links: SameDayNetwork, data: Dated) -> str:
    """The rows and series behind the links."""
    first, last = map(day, links.scores.index[[0, -1]])
    shocks = "returns" if isinstance(data, Prices) else "shocks"
    return (
        f"From {len(links.scores):,} {shocks} of {counted(len(links.nodes), data.words)}, {first} to {last}."
    )


def strays(links: SameDayNetwork) -> pd.DataFrame:
    """The stocks that trade with another sector than their own, the clearest first.

    One other sector holds over half the weight of such a stock's positive links. A single link may well be
    one of the false ones, so it takes two, or one that is very sure.
    """
    sectors = _known_sectors(links)
    rows = []
    for stock, own in sectors.items():
        near = {other: link["weight"] for other, link in links.graph[stock].items() if link["weight"] > 0}
        pulls: dict[str, dict[str, float]] = {}
        for other in sorted(near.keys() & sectors.keys(), key=lambda other: (-near[other], other)):
            pulls.setdefault(sectors[other], {})[other] = near[other]
        for sector, partners in pulls.items():
            pull = sum(partners.values())
            sure = len(partners) > 1 or links.graph[stock][next(iter(partners))]["q_value"] <= _SURE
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
        f"{way} {', '.join(names[:5])}{f' and {len(names) - 5} more' * (len(names) > 5)}"
        for way, chosen in (("with", rising), ("against", ~rising))
        if (names := list(closest["stock"][passing & chosen]))
    ]
    if not parts:
        return f"{stock} has no same-day link that is more than chance."
    text, found = f"{stock} moves {', and '.join(parts)}.", strays(links).set_index("stock")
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
