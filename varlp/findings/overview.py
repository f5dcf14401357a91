"""One answer to each of an analyst's questions, in the pages' own sentences, for the Overview and report."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from varlp.analysis.backtest import Backtest
from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Analysis
from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.findings import portfolio, same_day, spillovers, track_record
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import on_forecasts
from varlp.findings.leads import on_evidence, on_leads
from varlp.findings.notes import summary
from varlp.findings.risk import on_forecast, on_market, on_surprises
from varlp.networks.same_day.links import SameDayNetwork
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.risk.forecast import RiskForecast
from varlp.risk.portfolio import Portfolio

HOLDINGS = "Your portfolio"
LEADS = "Who leads whom"
LINKS = "Who moves with whom"
FORECASTS = "What can be forecast"
METHODS = "The paper’s test"
HOW_TO_READ_ERRORS = "Bars wholly left of the line win."
_NO_FIT = f"This needs a model, and none could be fitted; “{LEADS}” says why."
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month"}


@dataclass(frozen=True)
class Answer:
    """The Overview shows the headline and the details, and folds the evidence away. The report prints all.

    The headline may be empty, as it is where the data allow no answer and the details say why.
    """

    question: str
    headline: str
    details: Sequence[str] = ()
    evidence: Sequence[str] = ()


def on_lp_var(data: Dated) -> str:
    return f"The LP-VAR picks the few {data.words.columns} whose past best forecasts each one."


def latest_title(data: Dated) -> str:
    return f"The latest {_PERIODS.get(data.frequency, 'period')}"


def latest_day(
    data: Dated,
    risk: RiskForecast | VarlpError,
    held: Collection[str] = (),
    market: pd.DataFrame | VarlpError | None = None,
    connectedness: Sequence[str] = (),
) -> Answer:
    """The unusual moves, with the market's standing as evidence. With no risk forecast, the standing."""
    standing = [on_market(market)] if isinstance(market, pd.DataFrame) else []
    standing += filter(None, connectedness)
    if isinstance(risk, RiskForecast):
        moves = on_surprises(risk, held) or f"No move on {day(risk.date)} can be measured: it follows a gap."
        jumps = [note for note in risk.notes if (note.topic, note.date) == ("jump", risk.date)]
        return Answer(latest_title(data), moves, summary(jumps), standing)  # a split must not pass for news
    reason = [str(risk)] * isinstance(data, Prices)  # a table has no prices, so nothing is missing
    if standing:
        return Answer(latest_title(data), standing[0], evidence=[*standing[1:], *reason])
    return Answer(latest_title(data), "", reason or [_NO_FIT])


def on_connectedness(path: RollingConnectedness | VarlpError | None, panel: Panel) -> list[str]:
    """The Spillovers page's answer, or why there is none."""
    if not isinstance(path, RollingConnectedness):
        return ["Connectedness cannot be measured.", str(path)]
    return [spillovers.on_level(path), spillovers.on_meaning(path, panel), spillovers.on_senders(path)]


def holdings(book: Portfolio | VarlpError) -> Answer:
    if isinstance(book, VarlpError):
        return Answer(HOLDINGS, "", [str(book)])
    details = [portfolio.on_sources(book), portfolio.on_coverage(book)]
    return Answer(HOLDINGS, portfolio.on_portfolio(book), details, portfolio.cautions(book))


def leads(analysis: Analysis) -> Answer:
    headline, *basis = on_leads(analysis.leads)
    evidence = on_evidence(analysis.leads, analysis.settings.threshold)
    if analysis.leads.edges["passes"].any():  # the ring's solid arrows need explaining
        return Answer(LEADS, headline, basis, evidence)
    return Answer(LEADS, headline, evidence=[*basis, *evidence])


def links(found: SameDayNetwork | VarlpError, data: Dated) -> Answer:
    if isinstance(found, VarlpError):
        return Answer(LINKS, "", [str(found)])
    evidence = [
        same_day.links_in_use(found, data),
        same_day.on_sectors(found),
        same_day.on_strays(same_day.strays(found)),
    ]
    return Answer(LINKS, same_day.on_links(found), evidence=evidence)


def forecasts(records: Sequence[Backtest | VarlpError], risk: RiskForecast | VarlpError) -> Answer:
    """Each track record's verdict, and the moves to expect."""
    tested = [record for record in records if isinstance(record, Backtest)]
    failures = [str(record) for record in records if isinstance(record, VarlpError)]
    moves = [on_forecast(risk)] if isinstance(risk, RiskForecast) else []
    if not tested:
        return Answer(FORECASTS, "", [*moves, *failures[:1]] or [_NO_FIT])
    verdicts, claims, evidence = [], [], []
    for record in tested:
        if track_record.can_be_forecast(record) and not record.kind.volatility:
            claims.append(track_record.in_brief(record))  # so bold a claim never stands without its caveats
        else:
            verdicts.append(f"{track_record.headline(record)}.")
            evidence.append(track_record.in_brief(record))
    return Answer(FORECASTS, " ".join(verdicts), [*claims, *moves], [*evidence, *failures])


def methods(analysis: Analysis) -> Answer:
    """The paper's test."""
    return Answer(METHODS, "", [on_forecasts(analysis)], [data_in_use(analysis)])
