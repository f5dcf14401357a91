"""The ``varlp`` command. Each subcommand imports its work only when it runs, so that --help is quick."""

import sys
from typing import Annotated

import typer
from typer import Argument, Option

from varlp import __version__
from varlp.commands import options
from varlp.commands.options import DataOptions, FileOptions, ModelOptions, RunOptions, with_option_groups
from varlp.errors import VarlpError

cli = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def main() -> None:
    """Run the command line. A user's mistake is one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        cli(prog_name="varlp")
    except VarlpError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"varlp {__version__}")
        raise typer.Exit


@cli.callback(no_args_is_help=True)
def varlp(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Lead-lag networks among stocks, from the linear-programming VAR of Han, Lu and Liu."""


@cli.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def app(context: typer.Context, port: Annotated[int | None, Option(help="8501 by default.")] = None) -> None:
    """Start the dashboard. Other options go to `streamlit run`."""
    from varlp.ui.launch import launch

    launch([*([] if port is None else [f"--server.port={port}"]), *context.args])


@cli.command()
@with_option_groups
def analyze(model: ModelOptions, run: RunOptions, data: DataOptions) -> None:
    """Find which stocks lead which, and test the models' forecasts."""
    from varlp.commands.analysis import run_analysis
    from varlp.commands.data import Inputs

    run_analysis(Inputs.of(data), model.settings(), run)


@cli.command()
@with_option_groups
def leads(
    source: Annotated[str, Argument(help="The stock that may lead, or several with commas between them.")],
    target: Annotated[str, Argument(help="The stock that may follow.")],
    pair: options.PairOptions,
    data: DataOptions,
    as_json: options.Json = False,
) -> None:
    """Test whether one stock leads another."""
    from varlp.commands.data import Inputs
    from varlp.commands.leads import run_leads

    only_top = pair.top is not None
    run_leads(Inputs.of(data), pair.settings(), source, target, only_top=only_top, as_json=as_json)


@cli.command()
@with_option_groups
def backtest(
    model: ModelOptions,
    run: RunOptions,
    data: DataOptions,
    horizon: Annotated[int, Option(help="Forecast the mean of this many rows, from 1 to 22.")] = 1,
) -> None:
    """Score each method's forecasts through the whole history."""
    from varlp.commands.backtest import run_backtest
    from varlp.commands.data import Inputs

    run_backtest(Inputs.of(data), model.settings(), horizon, run)


@cli.command()
@with_option_groups
def risk(
    holdings: options.HoldingsOptions,
    printing: options.OutputOptions,
    data: DataOptions,
    horizon: Annotated[int, Option(help="The trading days ahead, from 1 to 22.")] = 5,
    market: Annotated[
        str | None, Option(metavar="TICKER", help="A loaded index fund, for betas and the hedge.")
    ] = None,
) -> None:
    """Forecast volatility, and a portfolio's risk and hedge."""
    from varlp.commands.data import Inputs
    from varlp.commands.risk import run_risk

    run_risk(Inputs.of(data), holdings, horizon, market, printing)


@cli.command()
@with_option_groups
def prices(files: options.Files, reading: FileOptions, bom: options.Bom = False) -> None:
    """Print price files as one clean wide CSV."""
    from varlp.commands import data

    data.print_prices(data.Inputs(reading, files).prices(), bom)


@cli.command()
def fetch(
    tickers: Annotated[list[str] | None, Argument(help="The S&P 100 by default.", show_default=False)] = None,
    listed: Annotated[str | None, Option("--list", help="Ready-made: sp100, world or sector-funds.")] = None,
    start: Annotated[str | None, Option(help="Such as 2020-01-31; five years back by default.")] = None,
    end: Annotated[str | None, Option(help="The last date, included; today by default.")] = None,
    adjusted: Annotated[bool, Option(help="Adjust for dividends as well as splits.")] = True,
    refresh: Annotated[bool, Option("--refresh", help="Ask again, whatever the cache holds.")] = False,
    as_csv: Annotated[bool, Option("--csv", help="Print the prices as a wide CSV.")] = False,
    bom: options.Bom = False,
    all_notes: options.Notes = False,
) -> None:
    """Fill the cache from Yahoo Finance."""
    from varlp.commands import data

    fetched = data.download(tickers, listed, start=start, end=end, adjusted=adjusted, refresh=refresh)
    data.Inputs(FileOptions(all_notes=all_notes)).tell(fetched.notes)
    if as_csv:
        data.print_prices(fetched, bom)
    else:
        data.print_cached(fetched)


@cli.command()
@with_option_groups
def replay(
    reading: FileOptions,
    files: options.Files = None,
    convention: Annotated[str | None, Option(help="standardized or paper; both by default.")] = None,
    lags: Annotated[int, Option(help="The largest lag order.")] = 9,
    end: Annotated[str | None, Option(help="Make this date the final day.")] = None,
    as_json: options.Json = False,
    threads: options.Threads = None,
) -> None:
    """Run the paper's equity study (Table 14) again."""
    from varlp.commands import data, studies

    own = data.Inputs(reading, files).prices() if files else None
    studies.run_replay(own, end=end, convention=convention, max_lag=lags, as_json=as_json, threads=threads)


@cli.command()
@with_option_groups
def simulate(
    scenario: options.ScenarioOptions,
    table: Annotated[int | None, Option(help="Use the settings of the paper's table, 1 to 12.")] = None,
    replicates: Annotated[int, Option(help="Series to draw for each setting. Finished ones are kept.")] = 10,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run one of the paper's simulations, or a whole table."""
    from varlp.commands.studies import run_simulations, scenarios_from
    from varlp.parallel import Workers

    run_simulations(scenarios_from(table, scenario), replicates, seed, Workers(threads, scheduler), as_json)
