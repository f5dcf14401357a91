"""``varlp analyze``."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from varlp.analysis.pipeline import Analysis, analyze
from varlp.analysis.settings import Settings
from varlp.commands.data import tell
from varlp.commands.output import print_json, print_notes, print_sentences, print_table, progress_bar
from varlp.data.folders import write_atomically
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.findings.cautions import cautions
from varlp.findings.data import data_in_use
from varlp.findings.forecasts import method_table, on_forecasts
from varlp.findings.networks import on_network

_EDGES_LISTED = 10


def parse_lags(text: str) -> int | list[int]:
    """``3`` is the largest lag order; ``2-4`` and ``1,3,5`` name the orders to try."""
    compact = re.sub(r"\s*([,-])\s*", r"\1", text.strip())
    if re.fullmatch(r"\d{1,9}", compact):
        return int(compact)
    runs = [
        range(int(first), int(last or first) + 1)
        for first, last in re.findall(r"(\d{1,4})(?:-(\d{1,4}))?", compact)
    ]
    if not (re.fullmatch(r"(\d{1,4}(-\d{1,4})?(,|$))+", compact) and all(runs)):
        raise VarlpError(
            f"--lags is {text!r}; give the largest order, such as 3, or a list such as 2-4 or 1,3,5."
        )
    return [lag for run in runs for lag in run]


def run(
    prices: Prices,
    settings: Settings,
    only_passing: bool,
    out: Path | None,
    as_json: bool,
    threads: int | None,
    scheduler: str | None,
    all_notes: bool,
) -> None:
    if out is not None:
        with _writing(out):
            out.mkdir(parents=True, exist_ok=True)  # before the wait, in case it cannot be done
    with progress_bar() as progress:
        analysis = analyze(prices, settings, progress=progress, threads=threads, scheduler=scheduler)
    if only_passing:
        analysis = replace(analysis, network=analysis.network.keep(settings.threshold, settings.fdr))
    tell(analysis.panel.notes, all_notes)
    print_notes(cautions(analysis))
    if as_json:
        print_json(_summary(analysis))
    else:
        _print(analysis)
    if out is not None:
        _export(analysis, out)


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
    print_sentences([f"{analysis.source}: {data_in_use(analysis)}"])
    print_table(method_table(analysis))
    network, settings = analysis.network, analysis.settings
    print_sentences([on_forecasts(analysis), on_network(network, settings.fdr, analysis.panel)])
    if not network.edges.empty:
        print("The strongest edges (the source leads the target):")
        print_table(network.edges.head(_EDGES_LISTED))


def _export(analysis: Analysis, folder: Path) -> None:
    from varlp.exports.files import export_files  # brings in Plotly

    for name, make in (files := export_files(analysis, analysis.network)).items():
        with _writing(folder):
            write_atomically(folder / name, make().encode())
    print_notes([f"Wrote {', '.join(files)} in {folder}."])


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise VarlpError(
            f"Cannot write in {folder} ({error.strerror}); give --out a writable folder."
        ) from error
