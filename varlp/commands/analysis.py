"""``varlp analyze``."""

from collections.abc import Callable
from dataclasses import replace

from varlp.analysis.backtest import Backtest, backtest
from varlp.analysis.pipeline import Analysis, analyze
from varlp.analysis.same_day import links_of
from varlp.commands.data import tell
from varlp.commands.options import Options, data_from, settings_from
from varlp.commands.output import (
    make_folder,
    print_json,
    print_notes,
    print_sentences,
    print_table,
    progress_bar,
    write_files,
)
from varlp.data.frames import Dated
from varlp.errors import VarlpError
from varlp.exports.same_day import link_files
from varlp.exports.spillovers import Files, spillover_files
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import method_table, on_forecasts
from varlp.findings.networks import on_network
from varlp.networks.same_day.links import doubts

_EDGES_LISTED = 10


def run(options: Options) -> None:
    settings, loaded, out = settings_from(options), data_from(options), options["out"]
    where = {name: options[name] for name in ("threads", "scheduler")}
    make_folder(out)
    with progress_bar() as progress:
        analysis = analyze(loaded, settings, progress=progress, **where)
    if options["only_passing"]:
        analysis = replace(analysis, network=analysis.network.keep(settings.threshold, settings.fdr))
    tell(analysis.panel.notes, options["all_notes"])
    print_notes(cautions(analysis))
    if options["as_json"]:
        print_json(_summary(analysis))
    else:
        _print(analysis)
    if out is not None:
        from varlp.exports.files import export_files  # brings in Plotly

        def record() -> Backtest:
            with progress_bar() as progress:
                return backtest(loaded, settings, progress=progress, **where)

        files = export_files(analysis, analysis.network, record) | _link_files(loaded, settings.fdr)
        write_files(out, files | _connectedness(analysis))


def _link_files(data: Dated, fdr: float) -> dict[str, Callable[[], str]]:
    """Data too few for same-day links still get their other files."""
    try:
        links = links_of(data, fdr)
    except VarlpError as error:
        print_notes([f"No same-day files are written. {error}"])
        return {}
    print_notes(doubts(links))
    return link_files(links)


def _connectedness(analysis: Analysis) -> Files:
    """A model that has no shocks to follow costs none of the other files."""
    try:
        with progress_bar() as progress:
            return spillover_files(analysis, progress)
    except VarlpError as error:
        print_notes([f"No connectedness files are written. {error}"])
        return {}


def _summary(analysis: Analysis) -> dict[str, object]:
    return {
        "selected": analysis.selected,
        "test_error": analysis.test_error,
        "edges": analysis.network.edges.to_dict("records"),
        "chance_edges": analysis.network.chance,
        "stocks": analysis.stocks,
        "fallbacks": analysis.fallbacks,
    }


def _print(analysis: Analysis) -> None:
    print_sentences([data_in_use(analysis)])
    print_table(method_table(analysis))
    network, settings = analysis.network, analysis.settings
    print_sentences([on_forecasts(analysis), on_network(network, settings.fdr)])
    if not network.edges.empty:
        print("The strongest edges (the source leads the target):")
        print_table(network.edges.head(_EDGES_LISTED))
