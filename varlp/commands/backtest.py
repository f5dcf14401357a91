"""``varlp backtest``."""

from varlp.analysis.backtest import backtest
from varlp.analysis.settings import Settings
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
from varlp.exports.track_record import track_record_files
from varlp.findings.track_record import on_gains, record_cautions, summary_table, walk_in_use


def run(options: Options, horizon: int) -> None:
    settings, loaded, out = settings_from(options), data_from(options), options["out"]
    idle = [
        name for name in ("test", "threshold", "fdr", "seed") if options[name] != getattr(Settings(), name)
    ]
    if idle := idle + ["only-passing"] * options["only_passing"]:
        print_notes(
            [f"A backtest scores every row and draws no network, so it ignores --{', --'.join(idle)}."]
        )
    make_folder(out)
    with progress_bar() as progress:
        record = backtest(
            loaded,
            settings,
            horizon,
            progress=progress,
            threads=options["threads"],
            scheduler=options["scheduler"],
        )
    tell(record.notes, options["all_notes"])
    print_notes(record_cautions(record))
    if options["as_json"]:
        print_json({"rows": len(record.errors), "methods": record.summary.to_dict("index")})
    else:
        print_sentences([f"{record.source}: {walk_in_use(record)}"])
        print_table(summary_table(record))
        print_sentences([on_gains(record)])
    if out is not None:
        write_files(out, track_record_files(record))
