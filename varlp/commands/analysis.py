"""``varlp analyze``."""

from dataclasses import replace
from pathlib import Path

from varlp.analysis.briefing import Briefing, attempt, brief
from varlp.analysis.pipeline import Analysis, analyze
from varlp.analysis.settings import Settings
from varlp.commands import output
from varlp.commands.data import Inputs
from varlp.commands.options import RunOptions
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.errors import VarlpError
from varlp.exports.files import export_files
from varlp.exports.same_day import link_files
from varlp.exports.spillovers import Files, spillover_files
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import method_table, on_forecasts
from varlp.findings.leads import lead_table, on_evidence, on_leads
from varlp.networks.same_day.links import doubts

_LEADS_LISTED = 10


def run_analysis(inputs: Inputs, settings: Settings, run: RunOptions) -> None:
    data = inputs.for_series(settings.series)
    output.make_folder(run.out)
    with output.progress_bar() as progress:
        analysis = analyze(data, settings, progress=progress, threads=run.threads, scheduler=run.scheduler)
    if run.only_passing:
        analysis = replace(analysis, network=analysis.network.keep(settings.threshold, settings.fdr))
    inputs.tell(analysis.panel.notes)
    output.print_notes(cautions(analysis))
    if run.as_json:
        output.print_json(_summary(analysis))
    else:
        _print(analysis)
    if run.out is not None:
        _export(analysis, data, run, run.out)


def _export(analysis: Analysis, data: Prices | Table, run: RunOptions, folder: Path) -> None:
    from varlp.exports.report import report  # imports Plotly, which is slow

    with output.progress_bar() as progress:
        briefing = brief(data, analysis, progress=progress, threads=run.threads, scheduler=run.scheduler)
    files = export_files(analysis, analysis.network) | {"report.html": lambda: report(briefing)}
    output.write_files(folder, files | _link_files(briefing) | _spillover_files(briefing), run.bom)


def _link_files(briefing: Briefing) -> Files:
    """The same-day files, or a note if there is too little data for them."""
    if isinstance(briefing.links, VarlpError):
        output.print_notes([f"No same-day files are written. {briefing.links}"])
        return {}
    output.print_notes(doubts(briefing.links))
    return link_files(briefing.links)


def _spillover_files(briefing: Briefing) -> Files:
    """The connectedness files, or a note if the fit cannot give them."""
    path = briefing.path
    files = path if isinstance(path, VarlpError) else attempt(spillover_files, briefing.analysis, path)
    if isinstance(files, VarlpError):
        output.print_notes([f"No connectedness files are written. {files}"])
        return {}
    return files


def _summary(analysis: Analysis) -> dict[str, object]:
    return {
        "selected": analysis.selected,
        "test_error": analysis.test_error,
        "edges": analysis.network.edges.to_dict("records"),
        "chance_edges": analysis.network.chance,
        "stocks": analysis.stocks,
        "fallbacks": analysis.fallbacks,
        "verdict": " ".join(on_leads(analysis.leads)),
        "leads": analysis.leads.found.to_dict("records"),
    }


def _print(analysis: Analysis) -> None:
    """The verdict on leads and its evidence, and then the forecasts beside their baselines."""
    leads = analysis.leads
    headline, *basis = on_leads(leads)
    output.print_sentences([headline, " ".join(basis)])
    if leads.claimed:
        output.print_table(lead_table(leads), _LEADS_LISTED)
    evidence = " ".join(on_evidence(leads, analysis.settings.threshold))
    output.print_sentences([evidence, data_in_use(analysis)])
    output.print_table(method_table(analysis))
    output.print_sentences([on_forecasts(analysis)])
