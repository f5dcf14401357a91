"""``varlp backtest``."""

from varlp.analysis.backtest import backtest
from varlp.analysis.settings import Settings
from varlp.commands import output
from varlp.commands.data import Inputs
from varlp.commands.options import RunOptions
from varlp.exports.track_record import track_record_files
from varlp.findings.track_record import in_brief, on_gains, record_cautions, summary_table, walk_in_use

_ANALYSIS_ONLY = ("test", "threshold", "fdr", "seed", "weighting")


def run_backtest(inputs: Inputs, settings: Settings, horizon: int, run: RunOptions) -> None:
    data = inputs.for_series(settings.series)
    ignored = [f"--{name}" for name in _ANALYSIS_ONLY if getattr(settings, name) != getattr(Settings, name)]
    if run.only_passing:
        ignored.append("--only-passing")
    if ignored:
        output.print_notes(
            [f"A backtest scores every row and draws no network, so it ignores {', '.join(ignored)}."]
        )
    output.make_folder(run.out)
    with output.progress_bar() as progress:
        record = backtest(
            data, settings, horizon, progress=progress, threads=run.threads, scheduler=run.scheduler
        )
    inputs.tell(record.notes)
    output.print_notes(record_cautions(record))
    if run.as_json:
        output.print_json({"rows": len(record.errors), "methods": record.summary.to_dict("index")})
    else:
        output.print_sentences([in_brief(record), f"{record.source}: {walk_in_use(record)}"])
        output.print_table(summary_table(record))
        output.print_sentences([on_gains(record)])
    if run.out is not None:
        output.write_files(run.out, track_record_files(record), run.bom)
