"""What is left of the edges given own history, given the market, and in a later window."""

from varlp.analysis.scrutiny import Scrutiny
from varlp.data.notes import day
from varlp.findings.words import plural
from varlp.networks.granger.stability import Persistence


def on_givens(found: Scrutiny, fdr: float) -> str:
    own, market = (found.networks[given] for given in ("own", "market"))
    passing, left = (len(network.keep(0.0, fdr).edges) for network in (own, market))
    drawn, still, penalty = len(own.keep().edges), len(market.keep().edges), f"{found.penalty:.2g}"
    if not drawn + still:
        return f"At a penalty of {penalty} there is no edge given own history, nor given the market as well."
    text = (
        f"Given own history, {passing:,} of {plural(drawn, 'edge')} "
        f"{'passes' if 1 in (passing, drawn) else 'pass'}; given the market as well, "
        f"{f'{left:,} of {still:,}' if still else 'none is drawn'} (both at a penalty of {penalty})."
    )
    if passing >= 5 and left < passing / 3:
        text += " So most of those leads are the market’s, seen through one of its members."
    return text


def on_persistence(found: Persistence, fdr: float, step: str) -> str:
    kept, rows = found.kept(fdr), plural(len(found.later), step)
    earlier = f"given own history in the {rows} to {day(found.last_earlier)}"
    if not len(kept):
        return f"No edge passed {earlier}, so there is none to follow afterwards."
    if len(kept) == 1:
        return f"One edge passed {earlier}; it {'kept' if kept[0] else 'lost'} its sign in the next {rows}."
    return (
        f"Of {len(kept):,} edges that passed {earlier}, {kept.mean():.0%} kept their sign in the next "
        f"{rows}; chance would keep half."
    )
