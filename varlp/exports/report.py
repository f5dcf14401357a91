"""One HTML file that shows an analysis, with its settings and its source. It needs no network."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from varlp import __version__
from varlp.analysis.backtest import Backtest
from varlp.analysis.pipeline import Analysis
from varlp.charts.evidence import evidence_chart
from varlp.charts.forecasts import daily_error_chart, mean_error_chart
from varlp.charts.network import MOST_EDGES, network_chart
from varlp.charts.track_record import gain_chart, year_chart
from varlp.data.notes import Note, day
from varlp.errors import VarlpError
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import method_table, on_forecasts
from varlp.findings.leads import lead_table, on_evidence, on_leads
from varlp.findings.networks import DISCLAIMER, edge_count
from varlp.findings.notes import is_abridged, summary_by_action
from varlp.findings.track_record import on_gains, record_cautions, summary_table, walk_in_use
from varlp.networks.granger.network import Network

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; margin: 1rem 0 2rem; }
th, td { border-bottom: 1px solid #ddd; padding: 0.2rem 0.8rem; text-align: left; }
"""


def report(analysis: Analysis, network: Network, record: Callable[[], Backtest]) -> str:
    """The findings, charts, edges, settings and notes on the data."""
    panel, fdr = analysis.panel, network.fdr or analysis.settings.fdr
    settings = asdict(analysis.settings) | asdict(panel.spans)
    settings["rows between refits"] = settings.pop("every")
    settings |= {"given": analysis.given, "memory": () if analysis.given == "nothing" else panel.memory}
    settings |= {
        "threshold": network.threshold,
        "fdr": fdr,
        "only edges within the fdr": network.fdr is not None,
    }
    settings |= {
        "source": analysis.source,
        "series dates": f"{day(panel.frame.index[0])} to {day(panel.frame.index[-1])}",
        "stocks used": ", ".join(analysis.stocks),
        "varlp": __version__,
    }
    settings = {name: value for name, value in settings.items() if value not in ((), None)}
    body = [
        "<h1>Lead-lag analysis</h1>",
        _list([data_in_use(analysis), on_forecasts(analysis)]),
        _list(
            [
                *on_leads(analysis.leads),
                *cautions(analysis),
                DISCLAIMER,
            ]
        ),
        "<h2>Forecast errors</h2>",
        _table(method_table(analysis, analysis.comparison.best_baseline)),
        _chart(mean_error_chart(analysis.comparison)),
        _chart(daily_error_chart(analysis.comparison, analysis.comparison.best_baseline, panel)),
        f"<h2>Track record</h2>{_track_record(record)}",
        f"<h2>Network</h2>{_list(on_evidence(analysis.leads, network.threshold))}",
        f"<p>{edge_count(network)}. Arrows run from leader to follower. ",
        f"The chart and the table hold at most the {MOST_EDGES} strongest.</p>",
        _chart(network_chart(network, panel.sectors, fdr, names=panel.names, leads=analysis.leads)),
        _chart(evidence_chart(network)),
        f"<h3>The strongest leads</h3>{_table(lead_table(analysis.leads).head(10))}" * analysis.leads.claimed,
        f"<details><summary>Every edge</summary>{_table(network.edges.iloc[:MOST_EDGES])}</details>",
        "<h2>Settings</h2>",
        _table(pd.DataFrame({"Setting": list(settings), "Value": list(map(_spelled, settings.values()))})),
        f"<h2>Notes on the data</h2>{_notes(analysis.notes)}",
    ]
    head = f'<meta charset="utf-8"><title>varlp report</title><style>{_STYLE}</style>'
    head += f"<script>{get_plotlyjs()}</script>"
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>'


def _track_record(make: Callable[[], Backtest]) -> str:
    try:
        record = make()
    except VarlpError as error:
        return _list([f"There is none. {error}"])
    text = _list([on_gains(record), walk_in_use(record), *record_cautions(record)])
    return text + _table(summary_table(record)) + _chart(gain_chart(record)) + _chart(year_chart(record))


def _notes(notes: Sequence[Note]) -> str:
    parts = [f"<h3>{title}</h3>{_list(lines)}" for title, lines in summary_by_action(notes).items()]
    if is_abridged(notes):
        parts.append(f"<details><summary>Every note in full</summary>{_list(map(str, notes))}</details>")
    return "".join(parts) or "<p>Nothing was dropped or repaired, and nothing looks wrong.</p>"


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _list(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def _table(table: pd.DataFrame) -> str:
    return str(table.to_html(index=False, border=0, float_format="{:.3g}".format))


def _chart(figure: go.Figure) -> str:
    figure.update_layout(template="plotly_white")
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False}))
