"""The report: the Overview's answers first, then each with its evidence, and the settings last."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from varlp import __version__
from varlp.analysis.backtest import Backtest
from varlp.analysis.briefing import RECORD_LAGS, Briefing
from varlp.analysis.pipeline import Analysis, Forecast
from varlp.charts import risk as risk_charts
from varlp.charts.forecasts import mean_error_chart
from varlp.charts.network import MOST_EDGES, network_chart
from varlp.charts.overview import standing_chart
from varlp.charts.same_day import map_chart
from varlp.charts.track_record import gain_chart
from varlp.data.notes import Note, day
from varlp.errors import VarlpError
from varlp.exports import html
from varlp.findings import forecasts, overview, portfolio, same_day, track_record
from varlp.findings import risk as risk_findings
from varlp.findings.cautions import cautions
from varlp.findings.leads import lead_table
from varlp.findings.networks import DISCLAIMER, edge_count
from varlp.findings.notes import is_abridged, summary_by_action, without_commands
from varlp.findings.overview import Answer
from varlp.findings.settings import settings_table
from varlp.findings.words import counted
from varlp.networks.same_day.links import SameDayNetwork, doubts
from varlp.risk.forecast import RiskForecast
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.record import RiskRecord

_ON_MOVES = (
    "A move is one standard deviation, from close to close, by the risk model. Its record beside RiskMetrics "
    "is on the dashboard’s Portfolio page, and “varlp risk” prints it."
)
_MOVERS = 5
_ROWS = 10  # of a long table, outside its fold


def report(briefing: Briefing) -> str:
    """One HTML file that needs no network."""
    data, analysis = briefing.data, briefing.analysis
    first, last = map(day, data.frame.index[[0, -1]])
    title = f"Market report, {last}"
    sections = _sections(briefing)
    body = [
        html.element("h1", title),
        html.paragraph(
            [f"{counted(data.frame.shape[1], data.words)} from {data.source}, {first} to {last}."], "small"
        ),
        _in_brief([answer for answer, _ in sections]),
        html.paragraph([DISCLAIMER], "small"),
    ]
    for number, (answer, details) in enumerate(sections):
        body += [
            f'<section id="part-{number}">{html.element("h2", answer.question)}',
            f"<p>{_worded(answer)}</p>",
            html.paragraph(answer.evidence),
            *details,
            "</section>",
        ]
    body += [
        html.element("h2", "Notes on the data"),
        *_notes(without_commands(analysis.notes)),
        html.element("h2", "Settings"),
        f'<div class="settings">{html.table(settings_table(analysis))}</div>',
        html.paragraph([f"Made by varlp {__version__}."], "small"),
    ]
    return html.document(title, body)


def _sections(briefing: Briefing) -> list[tuple[Answer, Iterable[str]]]:
    """Each answer, with the HTML of its charts and tables."""
    data, analysis, risk, book = briefing.data, briefing.analysis, briefing.risk, briefing.book
    held = list(book.weights.index) if isinstance(book, Portfolio) else []
    connectedness = overview.on_connectedness(briefing.path, analysis.panel)
    sections: list[tuple[Answer, Iterable[str]]] = [
        (overview.latest_day(data, risk, held, briefing.market, connectedness), _latest_day(briefing, held))
    ]
    if book is not None:
        sections.append((overview.holdings(book), _portfolio(briefing)))
    return [
        *sections,
        (overview.links(briefing.links, data), _links(briefing.links, held)),
        (overview.leads(analysis), _leads(analysis, overview.on_lp_var(data))),
        (overview.forecasts(briefing.records, risk), _forecasts(briefing)),
        (overview.methods(analysis), _methods(analysis)),
    ]


def _worded(answer: Answer) -> str:
    return f"{html.element('b', answer.headline)} {escape(' '.join(answer.details))}"


def _in_brief(answers: Sequence[Answer]) -> str:
    rows = (
        f'<dt><a href="#part-{number}">{escape(answer.question)}</a></dt><dd>{_worded(answer)}</dd>'
        for number, answer in enumerate(answers)
    )
    return f"<dl>{''.join(rows)}</dl>"


def _latest_day(briefing: Briefing, held: Sequence[str]) -> Iterator[str]:
    if figure := standing_chart(briefing.market, briefing.path):
        yield html.chart(figure, "Each line is a measure’s own history. The dot is its latest value.")
    if isinstance(risk := briefing.risk, RiskForecast):
        table = risk_findings.volatility_table(risk)
        table = table.set_index(table.columns[0])
        moved = table.loc[risk_findings.movers(risk, held).index[:_MOVERS], table.columns[-2:]]
        yield html.table(moved.rename_axis("Moved most against its forecast").reset_index())


def _portfolio(briefing: Briefing) -> Iterator[str]:
    book, hedge, record = briefing.book, briefing.hedge, briefing.book_record
    if not isinstance(book, Portfolio):
        return
    how = "A holding whose risk bar is longer than its money bar brings more than its share of the risk."
    yield html.chart(risk_charts.contributions_chart(book), how)
    yield html.long_table(portfolio.contributions_table(book), 2 * _ROWS, "Every holding")
    yield html.element("h3", "A hedge")
    if not isinstance(hedge, Hedge):
        yield html.paragraph([str(hedge)])
    else:
        yield html.paragraph([portfolio.on_hedge(hedge)])
        yield html.table(portfolio.hedge_tables(hedge)[""])
    yield html.element("h3", "The track record of this forecast")
    if not isinstance(record, RiskRecord):
        yield html.paragraph([str(record)])
        return
    yield html.paragraph([risk_findings.on_record(record), risk_findings.on_breaches(record)])
    yield html.chart(risk_charts.record_chart(record), risk_findings.record_limits(record))
    yield html.table(risk_findings.worst_table(record))


def _links(links: SameDayNetwork | VarlpError, held: Sequence[str]) -> Iterator[str]:
    if isinstance(links, VarlpError):
        return
    yield html.paragraph([same_day.on_held(links, held)] if held else [])
    how = "Linked pairs move together on the same day; thicker is stronger."
    yield html.chart(
        map_chart(links, held=held, mark_strays=not held), how + " The holdings stand out." * bool(held)
    )
    yield html.paragraph(doubts(links), "caution")
    groups = same_day.group_table(links).set_axis(["Mostly", "Size", "Members"], axis=1)
    if len(groups):
        yield html.fold("The groups", html.table(groups))


def _leads(analysis: Analysis, introduction: str) -> Iterator[str]:
    network, panel = analysis.network, analysis.panel
    yield html.paragraph([introduction])
    yield html.long_table(lead_table(analysis.leads), _ROWS, "Every lead")
    how = f"{edge_count(network)}. Arrows run from leader to follower."
    how += f" At most the {MOST_EDGES} strongest are drawn." * (len(network.edges) > MOST_EDGES)
    fdr = analysis.settings.fdr
    yield html.chart(network_chart(network, panel.sectors, fdr, names=panel.names, leads=analysis.leads), how)
    yield html.paragraph(cautions(analysis), "caution")


def _forecasts(briefing: Briefing) -> Iterator[str]:
    if isinstance(briefing.risk, RiskForecast):
        moves = risk_findings.volatility_table(briefing.risk).iloc[:, :3]
        yield html.element("h3", "Moves to expect, the largest first")
        yield html.long_table(moves, _ROWS, "Every move")
        yield html.paragraph([_ON_MOVES], "small")
    yield from _outlook(briefing.outlook(), briefing.analysis.panel.most_variable)
    for record in briefing.records:
        if isinstance(record, Backtest):
            yield from _track_record(record, cautions(briefing.analysis))


def _outlook(ahead: Forecast, example: str) -> Iterator[str]:
    yield html.element("h3", f"{ahead.kind.label}: the LP-VAR’s outlook")
    yield html.paragraph([forecasts.on_outlook(ahead, example), forecasts.on_extremes(ahead)])
    yield html.long_table(forecasts.outlook_text(ahead), _ROWS, "Every forecast")
    if ahead.kind.volatility:
        nights = "" if ahead.kind.spans_nights else ", and leave out overnight moves"
        yield html.paragraph([f"These are medians{nights}, so they run below the risk model’s."], "small")
    yield html.paragraph(["How these forecasts did in the short test, beside two plainer ones:"])
    yield html.table(forecasts.record_table(ahead))


def _track_record(record: Backtest, said: Sequence[str]) -> Iterator[str]:
    yield html.element("h3", f"{record.kind.label}: the track record")
    yield html.table(track_record.summary_table(record))
    if track_record.can_be_forecast(record):
        how = "Above zero beats each one’s own past. A steady climb is a gain that lasts."
        yield html.chart(gain_chart(record), how)
    yield html.paragraph([track_record.walk_in_use(record), f"The lag order is {RECORD_LAGS}."], "small")
    yield html.paragraph(
        [text for text in track_record.record_cautions(record) if text not in said], "caution"
    )


def _methods(analysis: Analysis) -> Iterator[str]:
    yield html.chart(mean_error_chart(analysis.comparison), overview.HOW_TO_READ_ERRORS)
    yield html.table(forecasts.method_table(analysis, analysis.comparison.best_baseline))


def _notes(notes: Sequence[Note]) -> Iterator[str]:
    if not notes:
        yield html.paragraph(["Nothing was dropped or repaired, and nothing looks wrong."])
    for title, lines in summary_by_action(notes).items():
        yield html.element("h3", title) + html.bullets(lines)
    if is_abridged(notes):
        yield html.fold("Every note in full", html.bullets(map(str, notes)))
