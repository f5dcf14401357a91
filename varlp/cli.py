"""The ``varlp`` command. Each subcommand imports its work only when it runs, so that --help is quick."""

import sys
from collections.abc import Callable
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from varlp import __version__
from varlp.errors import VarlpError

cli = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

Files = Annotated[list[Path] | None, Argument(help="Price files: CSV, Excel or Parquet.", show_default=False)]
DateOrder = Annotated[str | None, Option(help="day-first or month-first, where a file leaves it open.")]
PriceColumn = Annotated[str | None, Option(help="The header of the price, where a file leaves it open.")]
Decimal = Annotated[str | None, Option(help='"." or ",", where a file leaves it open.')]
Encoding = Annotated[str | None, Option(help="Such as cp1252, where a file leaves it open.")]
Repair = Annotated[bool, Option("--repair-splits", help="Repair the clear splits in the files.")]
Notes = Annotated[bool, Option("--notes", help="Print every note on the data, in place of a summary.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of text.")]
Seed = Annotated[int, Option(help="The same seed gives the same figures.")]
Threads = Annotated[int | None, Option(help="Local threads; one a core by default.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run at this Dask scheduler.")]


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
def analyze(
    files: Files = None,
    sample: Annotated[str, Option(help="sp100 or sp500, when no file is named.")] = "sp100",
    series: Annotated[
        str, Option(help="prices, returns, volatility, daily-volatility; for any table, as-given or logs.")
    ] = "prices",
    top: Annotated[int, Option(help="How many of the most variable stocks to keep.")] = 50,
    sector: Annotated[list[str] | None, Option(help="Keep this sector only; may be repeated.")] = None,
    stock: Annotated[list[str] | None, Option(help="Use exactly this stock; repeat for each.")] = None,
    include: Annotated[list[str] | None, Option(help="Keep this stock as well; may be repeated.")] = None,
    lags: Annotated[str, Option(help="3 tries lag orders 1 to 3; 2-4 or 1,3,5 tries just those.")] = "3",
    window: Annotated[int | None, Option(help="Rows in each fit; the default suits the series.")] = None,
    validation: Annotated[int | None, Option(help="Rows that choose the lag and penalty.")] = None,
    test: Annotated[int | None, Option(help="The last rows, which score that choice.")] = None,
    convention: Annotated[str, Option(help="standardized or paper.")] = "standardized",
    toward: Annotated[str, Option(help="Shrink toward zero or random-walk.")] = "zero",
    given: Annotated[str | None, Option(help="What edges must add to: nothing, own or market.")] = None,
    memory: Annotated[str | None, Option(help="The rows in each trailing mean, such as 1,5,22.")] = None,
    rule: Annotated[str, Option(help="Choose the penalty by least-error or one-se.")] = "least-error",
    threshold: Annotated[float, Option(help="The least weight of an edge.")] = 0.05,
    fdr: Annotated[float, Option(help="The false discovery rate that edges are judged by.")] = 0.1,
    only_passing: Annotated[bool, Option("--only-passing", help="List only the edges within --fdr.")] = False,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the results as files here.")] = None,
    as_json: Json = False,
    repair: Repair = False,
    date_order: DateOrder = None,
    price_column: PriceColumn = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    all_notes: Notes = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Tune and test the models, and find the network."""
    options = dict(locals())
    from varlp.commands import analysis

    analysis.run(options)


def _with_options_of(command: Callable[..., None]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a subcommand all the options of another, which it receives as keywords, before its own."""

    def extend(function: Any) -> Any:
        own = [each for each in signature(function).parameters.values() if each.kind != each.VAR_KEYWORD]
        function.__signature__ = Signature([*signature(command).parameters.values(), *own])
        function.__annotations__ |= command.__annotations__
        return function

    return extend


@cli.command()
@_with_options_of(analyze)
def backtest(
    horizon: Annotated[int, Option(help="Forecast the mean of this many rows, from 1 to 22.")] = 1,
    **options: Any,
) -> None:
    """Walk forward through the whole history, and score each method against own history."""
    from varlp.commands import backtest

    backtest.run(options, horizon)


@cli.command()
def prices(
    files: Annotated[list[Path], Argument(help="Price files: CSV, Excel or Parquet.")],
    repair: Repair = False,
    date_order: DateOrder = None,
    price_column: PriceColumn = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    all_notes: Notes = False,
) -> None:
    """Print price files as one clean wide CSV."""
    from varlp.commands import data

    data.write(data.read(files, repair, date_order, price_column, decimal, encoding, all_notes))


@cli.command()
def fetch(
    tickers: Annotated[list[str] | None, Argument(help="The S&P 100 by default.", show_default=False)] = None,
    listed: Annotated[str | None, Option("--list", help="Ready-made: sp100, world or sector-funds.")] = None,
    start: Annotated[str | None, Option(help="Such as 2020-01-31; five years back by default.")] = None,
    end: Annotated[str | None, Option(help="The last date, included; today by default.")] = None,
    adjusted: Annotated[bool, Option(help="Adjust for dividends as well as splits.")] = True,
    refresh: Annotated[bool, Option("--refresh", help="Ask again, whatever the cache holds.")] = False,
    as_csv: Annotated[bool, Option("--csv", help="Print the prices as a wide CSV.")] = False,
    all_notes: Notes = False,
) -> None:
    """Fill the cache from Yahoo Finance."""
    from varlp.commands import data

    data.fetch(tickers, listed, start, end, adjusted, refresh, as_csv, all_notes)


@cli.command()
def replay(
    files: Files = None,
    convention: Annotated[str | None, Option(help="standardized or paper; both by default.")] = None,
    lags: Annotated[int, Option(help="The largest lag order.")] = 9,
    end: Annotated[str | None, Option(help="Make this date the final day.")] = None,
    as_json: Json = False,
    repair: Repair = False,
    date_order: DateOrder = None,
    price_column: PriceColumn = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    all_notes: Notes = False,
    threads: Threads = None,
) -> None:
    """Run the paper's equity study (Table 14) again."""
    from varlp.commands import data, studies

    loaded = (
        data.read(files, repair, date_order, price_column, decimal, encoding, all_notes) if files else None
    )
    studies.run_replay(loaded, end, convention, lags, as_json, threads)


@cli.command()
def simulate(
    pattern: Annotated[str | None, Option(help="band (default), cluster, hub, random or scale-free.")] = None,
    dim: Annotated[int | None, Option(help="The number of series; 50 by default.")] = None,
    length: Annotated[int | None, Option(help="The rows in each; 100 by default.")] = None,
    lags: Annotated[int | None, Option(help="The true lag order; 1 by default.")] = None,
    norm: Annotated[float | None, Option(help="Each lag's spectral norm; 0.5, or 0.1 for more lags.")] = None,
    covariance: Annotated[str | None, Option(help="diagonal, toeplitz or identity-noise.")] = None,
    rho: Annotated[float | None, Option(help="The Toeplitz correlation; 0.5 by default.")] = None,
    table: Annotated[int | None, Option(help="Use the settings of the paper's table, 1 to 12.")] = None,
    replicates: Annotated[int, Option(help="Series to draw for each setting. Finished ones are kept.")] = 10,
    seed: Seed = 0,
    as_json: Json = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Run one of the paper's simulations, or a whole table."""
    from varlp.commands import studies
    from varlp.parallel import Workers

    scenarios = studies.scenarios(
        table, pattern=pattern, dim=dim, length=length, lags=lags, norm=norm, covariance=covariance, rho=rho
    )
    studies.run_simulations(scenarios, replicates, seed, as_json, Workers(threads, scheduler))
