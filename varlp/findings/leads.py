"""The verdict on leads in words. Every page, the terminal and the report take it from here."""

import pandas as pd

from varlp.analysis.leads import Leads
from varlp.data.markets import AMERICAS
from varlp.data.notes import day
from varlp.findings.networks import edge_count, on_network
from varlp.findings.words import counted
from varlp.model.given import GIVEN
from varlp.networks.granger.network import Network
from varlp.networks.granger.stability import Persistence
from varlp.networks.granger.survival import LEAST_MARKET
from varlp.text import listed, plural

_MOST_LEADERS = 3
_MOST_FOLLOWERS = 3
_LEAST_FOR_GROUPS = 2  # leads from one group to another, before the groups themselves are named


def on_leads(leads: Leads) -> list[str]:
    """The verdict: a headline that names the strongest leaders, and then what it rests on."""
    noun = leads.panel.kind.words.column
    if leads.claimed:
        count = f"{plural(len(leads.found), 'lead')} {'is' if len(leads.found) == 1 else 'are'}"
        basis = f"{count} beyond chance and beyond {_benchmark(leads)}, {_scope(leads)}."
        return [_headline(leads), basis, *_on_groups(leads), *_on_calendar(leads)]
    if leads.edges["passes"].any():
        return [
            f"No {noun} leads another beyond {_benchmark(leads)}.",
            f"Some seem to, {_scope(leads)}, but none does once {_controls(leads)} taken into account.",
        ]
    if leads.panel.levels and not leads.panel.kind.table:
        return [
            f"No {noun} leads another beyond chance in prices.",
            f"That is over {_window(leads)}. Prices can hide a lead; returns make a stronger test.",
        ]
    return [f"No {noun} leads another beyond chance.", f"That is {_scope(leads)}."]


def on_stock_leads(leads: Leads, stock: str) -> str:
    """Who leads and who follows one series, strongest first."""
    found = leads.found
    noun = leads.panel.kind.words.column
    leaders = _named(leads, found[found["target"] == stock], "source", 5)
    followers = _named(leads, found[found["source"] == stock], "target", 5)
    name = _title(leads, stock)
    if not leaders and not followers:
        where = "" if leads.panel.kind.table else f", in {leads.panel.kind.label.lower()}"
        return f"No {noun} leads or follows {name} beyond chance and {_benchmark(leads)}{where}."
    return f"{name} is led by {leaders or f'no {noun}'}, and leads {followers or f'no {noun}'}."


def on_ring(leads: Leads, network: Network) -> str:
    """The edges of ``network``, a thinned copy of the verdict's: beside chance, and how many are leads."""
    shown = int(leads.judged(network)["survives"].sum())
    hidden = len(leads.found) - shown
    parts = [f"{edge_count(network)}."]
    if len(network.edges):
        parts.append(
            {0: "None is a lead.", 1: "One is a lead."}.get(shown, f"Of those drawn, {shown:,} are leads.")
        )
    if hidden:
        parts.append(f"The threshold hides {plural(hidden, 'weaker lead')}.")
    return " ".join(parts)


def on_evidence(leads: Leads, threshold: float = 0.0) -> list[str]:
    """The one fit behind the verdict, its edges at ``threshold`` beside chance, and how many survive."""
    model = leads.estimator
    kind, dates = leads.panel.kind, leads.fit.frame.index
    sentences = [
        f"{kind.label} of {counted(len(leads.network.nodes), kind.words)} from {day(dates[0])} to "
        f"{day(dates[-1])}, fitted by the LP-VAR at lag order {model.lags} and penalty {model.penalty:.3g}"
        f"{GIVEN[model.given].clause}.{' Wild days count less.' * (model.weighting == 'volatility')}",
        on_network(leads.network.keep(threshold), leads.fdr),
    ]
    if leads.edges["passes"].any() and model.given != "market":
        left = len(leads.found)
        survivors = f"{left:,} of those that pass {'survives' if left == 1 else 'survive'}"
        sentences.append(
            f"Once {_controls(leads)} taken into account, at the same penalty, "
            f"{survivors if left else 'none of those that pass survives'}. Only survivors count as leads."
        )
    return sentences


def on_persistence(found: Persistence, fdr: float, step: str) -> str:
    """Whether the leads of an earlier window kept their signs in the one after it."""
    kept = found.kept(fdr)
    rows = plural(len(found.later), step)
    earlier = f"in the {rows} to {day(found.last_earlier)}{GIVEN[found.estimator.given].clause}"
    if not len(kept):
        return f"No edge passed {earlier}, so there is none to follow afterwards."
    if len(kept) == 1:
        return f"One edge passed {earlier}; it {'kept' if kept[0] else 'lost'} its sign in the next {rows}."
    return (
        f"Of {len(kept):,} edges that passed {earlier}, {kept.mean():.0%} kept their sign in the next "
        f"{rows}; chance would keep half."
    )


def lead_table(leads: Leads) -> pd.DataFrame:
    """The leads as text, strongest first. It is empty if none is claimed."""
    found = leads.found
    columns = {
        "Leader": found["source"],
        "Follower": found["target"],
        f"{leads.panel.step.capitalize()}s ahead": found["lag"],
        "Weight": found["weight"].map("{:+.3f}".format),
        "q-value": found["q_value"].map("{:.3f}".format),
        "Stability": found["stability"].map("{:.0%}".format),
    }
    return pd.DataFrame(columns).astype(str).reset_index(drop=True)


def standings(edges: pd.DataFrame) -> pd.Series:
    """For rows of ``Leads.edges``, what each amounts to."""
    beyond_chance = edges["passes"].map({True: "Not beyond the market", False: "Could be chance"})
    return beyond_chance.mask(edges["survives"], "Lead")


def _headline(leads: Leads) -> str:
    """The strongest lead's source, and others whose leads weigh at least a quarter as much in all."""
    found = leads.found
    strength = found["weight"].abs().groupby(found["source"], sort=False).sum()
    clauses = []
    for place, leader in enumerate(strength.index[strength >= strength.iloc[0] / 4][:_MOST_LEADERS]):
        own = found[found["source"] == leader]
        clause = f"{_title(leads, leader)} leads {_named(leads, own, 'target', _MOST_FOLLOWERS)}"
        if not place or (found["lag"] != found["lag"].iloc[0]).any():
            clause += f" by {_delay(own['lag'], leads.panel.step)}"
        clauses.append(clause)
    return f"{'; '.join(clauses)}."


def _named(leads: Leads, edges: pd.DataFrame, side: str, most: int) -> str:
    """The series on one side of these edges, strongest first, with those of a negative weight marked."""
    strongest = edges.drop_duplicates(side)
    names = [
        _title(leads, name) + " (inversely)" * (weight < 0)
        for name, weight in zip(strongest[side], strongest["weight"], strict=True)
    ]
    return listed(names if len(names) <= most + 1 else [*names[:most], f"{len(names) - most} more"])


def _title(leads: Leads, name: str) -> str:
    """A ticker, or an index's name, since few readers know that ^N225 is the Nikkei."""
    return (name.startswith("^") and leads.panel.names.get(name)) or name


def _delay(lags: pd.Series, step: str) -> str:
    if lags.max() == 1:
        return f"a {step}"
    return f"{'up to ' * (lags.nunique() > 1)}{lags.max()} {step}s"


def _on_groups(leads: Leads) -> list[str]:
    """Which regions or sectors lead which, where several leads say so."""
    kind, _ = leads.groups()
    flows = leads.between_groups()
    flows = flows[flows["leads"] >= _LEAST_FOR_GROUPS]
    clauses = []
    for leader in flows["source"].unique()[:_MOST_LEADERS]:
        followers = [_group(name) for name in flows.loc[flows["source"] == leader, "target"]]
        verb = "lead" if leader == AMERICAS else "leads"
        clauses.append(f"{_group(leader)} {verb} {listed(followers[:_MOST_FOLLOWERS])}")
    if not clauses:
        return []
    hours = " That comes from closing hours, and cannot be traded at those closes."
    return [f"By {kind}, {'; '.join(clauses)}.{hours * (kind == 'region' and leads.panel.step == 'day')}"]


def _on_calendar(leads: Leads) -> list[str]:
    """A stock is most volatile when it reports, and companies report in much the same order each quarter."""
    panel = leads.panel
    if panel.kind.volatility and panel.step == "day" and not panel.kind.indices:
        return ["A lead in volatility may only mean that one company reports its results before the other."]
    return []


def _group(name: str) -> str:
    return f"the {name}" if name == AMERICAS else name


def _window(leads: Leads) -> str:
    panel = leads.panel
    return f"the {plural(panel.spans.window, panel.step)} to {day(panel.frame.index[-1])}"


def _scope(leads: Leads) -> str:
    kind = leads.panel.kind
    return f"in {_window(leads)}" if kind.table else f"in {kind.label.lower()} over {_window(leads)}"


def _benchmark(leads: Leads) -> str:
    return "the market" if len(leads.network.nodes) >= LEAST_MARKET else "own history"


def _controls(leads: Leads) -> str:
    own = "each one’s own history"
    return f"{own} and the market’s average are" if len(leads.network.nodes) >= LEAST_MARKET else f"{own} is"
